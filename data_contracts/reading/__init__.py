"""Reads a planner's file as one of our tables, or says why it cannot. Start at table.py."""

from data_contracts.reading.formats.file_types import SUFFIXES
from data_contracts.reading.formats.size_limits import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_ROWS,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
)
from data_contracts.reading.item_list import read_item_answer, read_item_list
from data_contracts.reading.layouts.columns.dated import date_in_name
from data_contracts.reading.result import Reading
from data_contracts.reading.routings import read_routing_answer, read_routings
from data_contracts.reading.table import read_answer, read_table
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
    "date_in_name",
    "read_answer",
    "read_item_answer",
    "read_item_list",
    "read_routing_answer",
    "read_routings",
    "read_table",
]
