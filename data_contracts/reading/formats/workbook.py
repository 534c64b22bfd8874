"""Reads the one sheet of a workbook that holds the table."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from zipfile import BadZipFile, ZipFile

from lxml.etree import XMLSyntaxError
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

from data_contracts.reading.cells import TYPED, Grid, Score
from data_contracts.reading.formats import xlsx
from data_contracts.reading.formats.sheets import TOP_ROWS, choose_sheet
from data_contracts.reading.formats.shown_cells import shown_cells
from data_contracts.reading.formats.size_limits import (
    MAX_COLUMNS,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
)
from data_contracts.reading.report import Report
from data_contracts.settings.files import FileSettings

_DAMAGE = (
    *(CalamineError, BadZipFile, XMLSyntaxError, zlib.error, EOFError, RuntimeError),
    *(ValueError, LookupError, OverflowError, OSError),
)


def read_workbook(data: bytes, settings: FileSettings, score: Score, report: Report) -> Grid:
    with _as_damage(report):
        readable = _checked_archive(data, report) if data.startswith(b"PK") else data
        book = CalamineWorkbook.from_filelike(io.BytesIO(readable))

    def top(name: str) -> list[list[str]]:
        with _as_damage(report):
            rows = book.get_sheet_by_name(name).to_python(nrows=TOP_ROWS)
        return [[_text(cell) for cell in row] for row in rows]

    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    name = choose_sheet(book.sheet_names, visible, settings.sheet, top, score, report)
    return _grid(book, name, data, settings.encoding, report)


@contextmanager
def _as_damage(report: Report) -> Iterator[None]:
    """Only for what takes the file apart, so that a fault of ours is not laid to the file."""
    try:
        yield
    except PasswordError:
        raise report.refusal("format", "it has a password. Save a copy without one.") from None
    except BaseException as problem:
        # A panic in calamine's Rust has no class to import, and is no Exception.
        if not isinstance(problem, _DAMAGE) and type(problem).__name__ != "PanicException":
            raise
        raise report.refusal(
            "format", "it is damaged, or is not a workbook. Save it again as xlsx or CSV."
        ) from None


def _checked_archive(data: bytes, report: Report) -> bytes:
    archive = ZipFile(io.BytesIO(data))
    unpacked = sum(part.file_size for part in archive.infolist())
    report.require_within(unpacked, MAX_UNPACKED_BYTES, "bytes when unpacked")
    for rows, columns in xlsx.extents(archive, MAX_SHEET_CELLS):
        if rows * columns > MAX_SHEET_CELLS:
            raise report.refusal(
                "size",
                f"a sheet spans {rows:,} rows and {columns:,} columns, and at most "
                f"{MAX_SHEET_CELLS:,} cells can be read. Delete stray cells, or save it as CSV.",
            )
    return xlsx.mended(archive) or data


def _grid(
    book: CalamineWorkbook, name: str, data: bytes, encoding: str | None, report: Report
) -> Grid:
    with _as_damage(report):
        sheet = book.get_sheet_by_name(name)
        report.require_within(sheet.width, MAX_COLUMNS, "columns")
        cells = sheet.to_python(skip_empty_area=False)
        shown = shown_cells(data, name, book.sheet_names.index(name), encoding, report)
    rows = [[_text(cell) for cell in row] for row in cells]
    for at, column, text in shown:
        rows.extend([] for _ in range(at + 1 - len(rows)))
        rows[at].extend([""] * (column + 1 - len(rows[at])))
        rows[at][column] = text
    leftmost = sheet.start[1] if sheet.start else 0
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            label = rows[top][left]
            is_figure = label.startswith(TYPED) and "-" not in label[2:] and left > leftmost
            for row in () if is_figure else rows[top : bottom + 1]:
                row[left : left + 1] = [label]
    return Grid.of_rows(rows, max(map(len, rows), default=0))


def _text(cell: object) -> str:
    if isinstance(cell, str | bool):
        return str(cell)
    if isinstance(cell, float):
        return f"{TYPED}{cell:.15g}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell).total_seconds()), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return f"{TYPED}{cell}" if isinstance(cell, int | date) else str(cell)
