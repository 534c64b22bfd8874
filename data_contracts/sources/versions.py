"""What a source yields, whether it is a folder of files or anything else."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from data_contracts.findings import Finding
from data_contracts.reading import Reading
from data_contracts.reading.words import MONTH_NAMES, plain
from data_contracts.tables import LEADS, OPEN_ORDERS, SALES, UNTIMED, Table
from mpdr_core.months import Month, month_of

CELL = ["month", "item", "field"]
ROW_TYPES = {"month": int, "day": int, "item": object, "field": object, "value": float, "line": int}
NEVER = 2**30
"""Later than any date. Each export of open orders is kept whole, as the book of its day."""


@dataclass(frozen=True)
class Version:
    """A table as one input gave it, once understood: a row for each date, item and field.

    It replaces what earlier versions of that `name` said from the date `replaces_from` on. What
    they said of earlier dates stays, so an export of a rolling window loses no history. Versions
    that arrive together count in the order in which they were `saved`. `aspects` say how it
    was understood, and are empty for a version that a ledger of format 1 stored. Months were
    `closed_through` that one when it was stored.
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
    aspects: Mapping[str, str] = field(default_factory=dict)
    closed_through: Month | None = None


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

    def __add__(self, other: "Delivery") -> "Delivery":
        return Delivery(
            self.inputs + other.inputs,
            self.versions + other.versions,
            self.findings + other.findings,
        )


def version_of(reading: Reading, table: Table, source: Input, saved: int) -> Version:
    """`saved` is in nanoseconds since 1970."""
    rows = as_rows(reading.frame, table)
    # A roster shows no line for a month in which nobody came or left. Such months count as
    # complete up to the day it was saved.
    last_month = month_of(date.fromtimestamp(saved / 1e9) + timedelta(days=1)) - 1
    through = last_month if reading.roster else None
    understood = pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes()
    return Version(
        table.name,
        source.name,
        hashlib.sha256(f"{source.sha256} {through}".encode() + understood).hexdigest(),
        reading.by_day,
        through,
        NEVER if table == OPEN_ORDERS else 0 if table.looks_ahead else first_date(rows),
        rows,
        saved,
        reading.findings,
        reading.aspects,
    )


def dates(rows: pd.DataFrame) -> pd.Series:
    """Month and day as one number that sorts."""
    return (rows["month"] + 1970 * 12) * 32 + rows["day"]


def first_date(rows: pd.DataFrame) -> int:
    return int(dates(rows).min()) if len(rows) else 0


def as_rows(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A reading's frame, one figure to a row. A blank in sales is no sale."""
    if table is SALES:
        frame = frame.fillna({"quantity": 0.0})
    fields = [name for name in (*table.figures, UNTIMED, *LEADS) if name in frame]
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


def kind_of(name: str) -> tuple[str, ...]:
    """What the names of one export share from month to month."""
    return tuple(w for w in re.findall(r"[^\W\d_]+", plain(name)) if w not in MONTH_NAMES)
