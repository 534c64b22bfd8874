"""Opens a file as what its first bytes say it is: many an ERP's ".xls" is plain text."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetFile

from data_contracts.reading.cells import TYPED, Grid
from data_contracts.reading.formats.delimited import read_delimited
from data_contracts.reading.formats.encoding import as_utf8
from data_contracts.reading.formats.size_limits import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
)
from data_contracts.reading.formats.workbook import read_workbook
from data_contracts.reading.report import Report
from data_contracts.settings.files import FileSettings

SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"})

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKUP = re.compile(rb"\s*(<(\?xml|!doctype|html|table|head|meta)|mime-version|%pdf)", re.I)


def open_grid(
    path: Path, settings: FileSettings, score: Callable[[Sequence[str]], int], report: Report
) -> Grid:
    """The file's cells. `score` says how much like the table's header a row is."""
    try:
        report.require_within(path.stat().st_size, MAX_FILE_BYTES, "bytes")
        data = path.read_bytes()
    except OSError as problem:
        raise report.refusal(
            "format", f"it cannot be opened ({problem.strerror}). Is another program using it?"
        ) from None
    if data.startswith(_WORKBOOK_STARTS):
        report.unit = "row"
        return read_workbook(data, settings.sheet, score, report)
    if data.startswith(b"PAR1"):
        report.unit = "row"
        return _read_parquet(data, report)
    data = as_utf8(data, settings.encoding, report)
    if not data or data.isspace():
        raise report.refusal("empty", "it is empty. Export it again.")
    if _MARKUP.match(data):
        raise report.refusal(
            "format", "it is a web page, XML or PDF. Open it in Excel and save it as xlsx."
        )
    return read_delimited(data, score, report)


def _read_parquet(data: bytes, report: Report) -> Grid:
    """The column names become row 0, so that the first record is row 1."""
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
    columns = {
        str(at): pa.chunked_array([[name], *_as_text(records.column(at)).chunks], pa.string())
        for at, name in enumerate(records.column_names)
    }
    return Grid(pa.table(columns), np.arange(len(records) + 1))


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    fractional = pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    if fractional:
        with suppress(pa.ArrowException):
            column = column.cast(pa.int64())
    try:
        texts = column.cast(pa.string())
    except pa.ArrowException:
        return pa.chunked_array([pa.repeat("?", len(column))])
    if fractional or pa.types.is_temporal(column.type):
        texts = pc.binary_join_element_wise(TYPED, texts, "")
    return texts.fill_null("")
