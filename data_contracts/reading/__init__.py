"""Reads a planner's file as one of our tables, or says why it cannot.

formats   bytes to cells          encoding, delimited, workbook
header    cells to rows of data   titles, footers and lines that do not fit
shapes    columns to entries      matching, date_columns, month_columns, roster
table     entries to sums         dates, numbers, totals, series, repeats
"""

from data_contracts.reading.formats import SUFFIXES
from data_contracts.reading.item_list import read_item_list
from data_contracts.reading.limits import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_ROWS,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
)
from data_contracts.reading.result import Reading
from data_contracts.reading.table import read_table
from data_contracts.reading.usual_headers import column_names

__all__ = [
    "MAX_COLUMNS",
    "MAX_FILE_BYTES",
    "MAX_ROWS",
    "MAX_SHEET_CELLS",
    "MAX_UNPACKED_BYTES",
    "SUFFIXES",
    "Reading",
    "column_names",
    "read_item_list",
    "read_table",
]
