"""Opens a file as what its first bytes say it is: many an ERP's ".xls" is plain text."""

from pathlib import Path

import pyarrow as pa
from pyarrow.parquet import ParquetFile

from data_contracts.findings import READABLE
from data_contracts.reading.cells import Grid, Score
from data_contracts.reading.formats import markup
from data_contracts.reading.formats.delimited import read_delimited
from data_contracts.reading.formats.encoding import as_utf8
from data_contracts.reading.formats.records import as_text, grid_of_records
from data_contracts.reading.formats.size_limits import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
)
from data_contracts.reading.formats.workbook import read_workbook
from data_contracts.reading.report import Report
from data_contracts.settings.files import FileSettings

SUFFIXES = frozenset(
    {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".mhtml", ".parquet"}
)

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_grid(path: Path, settings: FileSettings, score: Score, report: Report) -> Grid:
    try:
        report.require_within(path.stat().st_size, MAX_FILE_BYTES, "bytes")
        data = path.read_bytes()
    except OSError as problem:
        raise report.refusal(
            READABLE, f"it cannot be opened ({problem.strerror}). Is another program using it?"
        ) from None
    if data.startswith(_WORKBOOK_STARTS):
        report.unit = "row"
        return read_workbook(data, settings, score, report)
    if data.startswith(b"PAR1"):
        report.unit = "row"
        return _read_parquet(data, report)
    if data.startswith(b"%PDF"):
        raise report.refusal("format", "it is a PDF. Export it as xlsx or CSV.")
    if markup.WEB_ARCHIVE.match(data):
        page = markup.page_in_archive(data, settings.encoding, report)
        return markup.read_markup(page, settings.sheet, score, report)
    data = as_utf8(data, settings.encoding or markup.declared_encoding(data), report)
    if not data or data.isspace():
        raise report.refusal("empty", "it is empty. Export it again.")
    if markup.MARKUP.match(data):
        return markup.read_markup(data, settings.sheet, score, report)
    return read_delimited(data, score, report)


def _read_parquet(data: bytes, report: Report) -> Grid:
    try:
        file = ParquetFile(pa.BufferReader(data))
        about = file.metadata
        unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        report.require_within(about.num_rows, MAX_ROWS, "rows")
        report.require_within(about.num_columns, MAX_COLUMNS, "columns")
        report.require_within(unpacked, MAX_UNPACKED_BYTES, "bytes when unpacked")
        records = file.read()
        records.validate(full=True)
    except (pa.ArrowException, OSError, UnicodeError):
        raise report.refusal("format", "it is a damaged Parquet file. Export it again.") from None
    return grid_of_records(records.column_names, [as_text(c).chunks for c in records.columns])
