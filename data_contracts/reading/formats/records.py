"""Typed records, from Parquet or a database, as cells."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_contracts.reading.cells import TYPED, Grid


def grid_of_records(names: Sequence[str], columns: Sequence[Sequence[pa.Array]]) -> Grid:
    """Each column comes in pieces of text. The names become row 0, so the first record is row 1."""
    cells = pa.table(
        {
            str(at): pa.chunked_array([[name], *pieces], pa.string())
            for at, (name, pieces) in enumerate(zip(names, columns, strict=True))
        }
    )
    return Grid(cells, np.arange(len(cells)))


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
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
