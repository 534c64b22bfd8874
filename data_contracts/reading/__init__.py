"""Reads a planner's file as one of our tables, or says why it cannot."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data_contracts.file_settings import FileSettings
from data_contracts.findings import Finding
from data_contracts.tables import ITEM_FIGURES, ITEM_MONTHS, ITEM_TEXTS, TABLES, Table
from mpdr_core.months import parse_month

SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"})
MAX_FILE_BYTES = 500 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 5_000_000
MAX_COLUMNS = 5_000
_DEFAULTS = FileSettings()


@dataclass(frozen=True)
class Reading:
    frame: pd.DataFrame
    findings: tuple[Finding, ...]
    understood: tuple[str, ...]
    by_day: bool
    roster: bool = False


def column_names(table_name: str) -> tuple[str, ...]:
    if table_name == "items":
        return (*ITEM_TEXTS, *ITEM_MONTHS, *ITEM_FIGURES)
    table = TABLES[table_name]
    return (*table.keys, "year", *table.figures)


def _cells(path: Path, settings: FileSettings) -> pd.DataFrame:
    cells = pd.read_csv(path, dtype=str, keep_default_na=False)
    return cells.rename(columns={theirs: ours for ours, theirs in settings.columns.items()})


def read_table(
    path: Path, table: Table, settings: FileSettings = _DEFAULTS, *, shown_as: str | None = None
) -> Reading:
    cells = _cells(path, settings).reindex(columns=["month", "item", *table.figures], fill_value="")
    rows = cells[list(table.figures)].apply(pd.to_numeric).astype(float)
    rows = rows.assign(
        month=cells["month"].map(parse_month).astype("int64"),
        day=0,
        item=cells["item"],
        line=cells.index + 2,
    )
    groups = rows.groupby(["month", "day", "item"])
    frame = groups[list(table.figures)].sum(min_count=1)
    frame = frame.assign(line=groups["line"].min(), lines=groups.size())
    return Reading(frame.reset_index(), (), (), by_day=False)


def read_item_list(
    path: Path, settings: FileSettings = _DEFAULTS, *, shown_as: str | None = None
) -> Reading:
    frame = _cells(path, settings).reindex(columns=column_names("items"), fill_value="")
    for name in ITEM_MONTHS:
        frame[name] = [parse_month(text) if text else float("nan") for text in frame[name]]
    for name in (*ITEM_MONTHS, *ITEM_FIGURES):
        frame[name] = pd.to_numeric(frame[name]).astype(float)
    return Reading(frame.assign(line=frame.index + 2), (), (), by_day=False)
