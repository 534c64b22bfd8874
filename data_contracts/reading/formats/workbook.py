"""Reads the one sheet of a workbook that holds the table."""

import io
import zlib
from collections.abc import Callable, Sequence
from datetime import date
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

from data_contracts.reading.cells import TYPED, Grid
from data_contracts.reading.formats.size_limits import (
    MAX_COLUMNS,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
)
from data_contracts.reading.formats.workbook_parts import error_cells, xlsx_extent
from data_contracts.reading.report import Report
from data_contracts.reading.words import SHEET_NAMES, key
from mpdr_core.wording import did_you_mean, listed

_DAMAGE = (CalamineError, BadZipFile, ParseError, zlib.error, EOFError, RuntimeError, ValueError)


def read_workbook(
    data: bytes, stated: str | None, score: Callable[[Sequence[str]], int], report: Report
) -> Grid:
    """`score` says how much like the table's header a row is, to find the sheet by."""
    try:
        if data.startswith(b"PK"):
            _require_modest(ZipFile(io.BytesIO(data)), report)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        report.sheet = _named(book, stated, report) if stated else _find(book, score, report)
        report.note(f'Sheet: "{report.sheet}".')
        return _grid(book, report.sheet, data, report)
    except PasswordError:
        raise report.refusal("format", "it has a password. Save a copy without one.") from None
    except _DAMAGE:
        raise report.refusal(
            "format", "it is damaged, or is not a workbook. Save it again as xlsx or CSV."
        ) from None


def _require_modest(archive: ZipFile, report: Report) -> None:
    unpacked = sum(part.file_size for part in archive.infolist())
    report.require_within(unpacked, MAX_UNPACKED_BYTES, "bytes when unpacked")
    for rows, columns in xlsx_extent(archive, MAX_SHEET_CELLS):
        if rows * columns > MAX_SHEET_CELLS:
            raise report.refusal(
                "size",
                f"a sheet spans {rows:,} rows and {columns:,} columns, and at most "
                f"{MAX_SHEET_CELLS:,} cells can be read. Delete stray cells, or save it as CSV.",
            )


def _named(book: CalamineWorkbook, stated: str, report: Report) -> str:
    for name in book.sheet_names:
        if name.strip().casefold() == stated.strip().casefold():
            return name
    raise report.refusal(
        "sheet",
        f'it has no sheet "{stated}", only {listed(book.sheet_names, 12)}.'
        + did_you_mean(stated, book.sheet_names),
    )


def _find(book: CalamineWorkbook, score: Callable[[Sequence[str]], int], report: Report) -> str:
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    if len(visible) == 1:
        return visible[0]

    def top(name: str) -> list[list[str]]:
        rows = book.get_sheet_by_name(name).to_python(nrows=30)
        return [[_text(cell).strip() for cell in row] for row in rows]

    scores = {name: max(map(score, rows)) for name in visible if (rows := top(name))}
    tables = [name for name in scores if scores[name]]
    words = SHEET_NAMES[report.table]
    alike = [name for name in tables if any(word in key(name) for word in words)]
    exact = [name for name in scores if key(name) in words]
    likely = exact or alike or tables or list(scores)
    if not likely:
        raise report.refusal("empty", "it is empty. Export it again.")
    if len(likely) > 1:
        raise report.refusal(
            "sheet",
            f"the sheets {listed(likely, 12)} could each be meant. "
            f"Name one, as in {report.setting('sheet', likely[0])}.",
        )
    chosen = likely[0]
    rivals = alike if exact else tables
    if unread := [name for name in rivals if name != chosen and scores[name] >= scores[chosen]]:
        report.warn(
            "sheet",
            f'sheet "{chosen}" was read, and not {listed(unread)}. '
            f"To confirm this, set {report.setting('sheet', chosen)}.",
        )
    return chosen


def _grid(book: CalamineWorkbook, name: str, data: bytes, report: Report) -> Grid:
    sheet = book.get_sheet_by_name(name)
    report.require_within(sheet.width, MAX_COLUMNS, "columns")
    rows = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    leftmost = sheet.start[1] if sheet.start else 0
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            label = rows[top][left]
            is_figure = label.startswith(TYPED) and "-" not in label[2:] and left > leftmost
            for row in () if is_figure else rows[top : bottom + 1]:
                row[left] = label
    for at, column, text in error_cells(data, name, book.sheet_names.index(name)):
        rows.extend([] for _ in range(at + 1 - len(rows)))
        rows[at].extend([""] * (column + 1 - len(rows[at])))
        rows[at][column] = text
    return Grid.of_rows(rows, max(map(len, rows), default=0))


def _text(cell: object) -> str:
    if isinstance(cell, str | bool):
        return str(cell)
    if isinstance(cell, float):
        return f"{TYPED}{cell:.15g}"
    return f"{TYPED}{cell}" if isinstance(cell, int | date) else str(cell)
