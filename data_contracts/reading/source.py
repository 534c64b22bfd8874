"""A file or a query's answer, taken apart once however many settings are tried on it."""

from contextlib import suppress
from pathlib import Path

from data_contracts.findings import InputRefused
from data_contracts.reading.cells import Grid
from data_contracts.reading.formats.file_types import open_grid
from data_contracts.reading.layouts.grid.header import (
    HeaderScore,
    find_sheet,
    month_headers,
    read_as_records,
)
from data_contracts.reading.layouts.grid.headings import filled_down, headings_of, with_headings
from data_contracts.reading.layouts.grid.outline import unfolded
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.report import Report
from data_contracts.reading.words import kind_of
from data_contracts.settings.files import HEADINGS, FileSettings


class Source:
    def __init__(self, content: Path | Grid) -> None:
        self._content = content
        self._last: tuple[object, Sheet, Report] | None = None

    @property
    def rows(self) -> int:
        """As it was last opened; if it could not be, a guess from its size."""
        if self._last:
            return len(self._last[1].grid)
        return self._content.stat().st_size // 50 if isinstance(self._content, Path) else 0

    def sheet(self, settings: FileSettings, report: Report) -> Sheet:
        """`report` has nothing in it yet."""
        if isinstance(self._content, Grid):
            return read_as_records(self._content)
        shape = settings.sheet, settings.encoding, settings.header_row, settings.date_format
        if self._last and self._last[0] == shape:
            _, sheet, told = self._last
            vars(report).update(vars(told.copy()))
        else:
            sheet = _opened(self._content, settings, report)
            self._last = shape, sheet, report.copy()
        named = {*settings.columns.values(), *settings.keep, *settings.drop}
        if HEADINGS in named and not sheet.named(HEADINGS) and (headings := headings_of(sheet)):
            sheet = with_headings(sheet, headings, report)
        return filled_down(sheet, settings.fill_down, report)

    def has_same_header(self, settings: FileSettings, table: str) -> bool:
        """Whether a new opening has it too: naming a column can make another row the header."""
        try:
            kept, new = (
                x.sheet(settings, Report(table, "")) for x in (self, Source(self._content))
            )
        except InputRefused:
            return False
        return (kept.header_line, kept.headers) == (new.header_line, new.headers)


def _opened(path: Path, settings: FileSettings, report: Report) -> Sheet:
    score = HeaderScore(report.table, settings)
    grid = open_grid(path, settings, score, report)
    sheet = find_sheet(grid, score, report, settings.header_row)
    return sheet if month_headers(sheet.headers) else unfolded(sheet, report)


def headers_of(path: Path, table: str, settings: FileSettings) -> list[str]:
    """Those that stay from one export to the next, and so no months. Empty if it has none."""
    with suppress(InputRefused):
        sheet = _opened(path, settings, Report(table, path.name))
        lasting = {kind_of(header): header for header in reversed(sheet.headers)}
        return [header for kind, header in reversed(lasting.items()) if kind]
    return []


def has_headers(path: Path, table: str, settings: FileSettings) -> bool:
    found = headers_of(path, table, settings)
    return set(map(kind_of, settings.headers)) == set(map(kind_of, found))
