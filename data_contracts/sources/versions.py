"""What a source yields, whether it is a folder of files or anything else."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data_contracts.findings import Finding
from data_contracts.tables import SALES, UNTIMED, Table
from mpdr_core.months import Month

CELL = ["month", "item", "field"]
ROW_TYPES = {"month": int, "day": int, "item": object, "field": object, "value": float, "line": int}


@dataclass(frozen=True)
class Version:
    """A table as one input gave it, once understood: a row for each date, item and field.

    It replaces what earlier versions of that `name` said from the date `replaces_from` on. What
    they said of earlier dates stays, so an export of a rolling window loses no history. Versions
    that arrive together count in the order in which they were `saved`.
    """

    table: str
    name: str
    digest: str
    by_day: bool
    roster_through: Month | None
    replaces_from: int
    rows: pd.DataFrame
    saved: int = 0
    remarks: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Input:
    """Something that a run has read, for the record."""

    table: str
    name: str
    sha256: str


@dataclass(frozen=True)
class Delivery:
    """All that a source holds now."""

    inputs: tuple[Input, ...]
    versions: tuple[Version, ...]
    findings: tuple[Finding, ...]


def dates(rows: pd.DataFrame) -> pd.Series:
    """Month and day as one number that sorts."""
    return (rows["month"] + 1970 * 12) * 32 + rows["day"]


def first_date(rows: pd.DataFrame) -> int:
    return int(dates(rows).min()) if len(rows) else 0


def as_rows(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A reading's frame, one figure to a row. A blank in sales is no sale."""
    if table is SALES:
        frame = frame.fillna({"quantity": 0.0})
    fields = [field for field in (*table.figures, UNTIMED) if field in frame]
    rows = frame.melt(["month", "day", "item", "line"], fields, "field")
    return rows.dropna(subset="value")[list(ROW_TYPES)].astype(ROW_TYPES).reset_index(drop=True)


def standing(versions: list[Version]) -> list[Version]:
    """Each version, with only the rows that no later version of its file has replaced."""
    replaced_from: dict[str, float] = {}
    left = []
    for version in reversed(versions):
        limit = replaced_from.get(version.name, np.inf)
        left.append(replace(version, rows=version.rows[dates(version.rows) < limit]))
        replaced_from[version.name] = min(limit, version.replaces_from)
    return left[::-1]
