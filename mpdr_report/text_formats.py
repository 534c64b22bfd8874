"""Rows as CSV and JSON."""

import csv
import json
import math
import re
from dataclasses import is_dataclass
from datetime import date
from decimal import Decimal
from typing import Any, TextIO

from mpdr_ledger.reporting.audit import Rows

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NOISE = 1e-8
"""Less is what is left over from subtracting equal figures."""


def write_csv(table: Rows, file: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading strips."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerows(map(_csv_cell, row) for row in (table.columns, *table.rows))


def to_json(value: Any) -> str:
    return json.dumps(_plain(value), ensure_ascii=False, indent=2)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(FORMULA_STARTS) else value
    if isinstance(value, list | dict):
        return json.dumps(_plain(value), ensure_ascii=False)
    if isinstance(value, float) and (value.is_integer() or abs(value) < NOISE):
        return int(value)
    if isinstance(value, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", str(value)):
        return f"{value}0"  # 1.234 could be read as a thousand and more
    return _plain(value)


def _plain(value: Any) -> Any:
    match value:
        case Rows():
            return _plain(value.records())
        case tuple() if hasattr(value, "_asdict"):
            return _plain(value._asdict())
        case dict():
            return {str(key): _plain(each) for key, each in value.items()}
        case list() | tuple():
            return [_plain(each) for each in value]
        case float() if abs(value) < NOISE:
            return 0.0
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case date():
            return value.isoformat()
        case None | str() | int():
            return value
    return _plain(vars(value)) if is_dataclass(value) else str(value)
