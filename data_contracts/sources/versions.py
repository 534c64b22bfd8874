"""What a source yields, whether it is a folder of files or anything else."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import TypeAlias

import numpy as np
import pandas as pd

from data_contracts.findings import Finding
from data_contracts.reading import Reading
from data_contracts.tables import LEADS, REMARKS, SALES, SHIPMENTS, UNTIMED, Table
from mpdr_core.arrays import Flags
from mpdr_core.months import Month, month_of

CELL = ["month", "item", "field"]
ROW_TYPES = {"month": int, "day": int, "item": object, "field": object, "value": float, "line": int}
NEVER = 2**30
"""Later than any date."""

Span: TypeAlias = tuple[int, int]
"""A first and a last date, as `dates` numbers them."""


@dataclass(frozen=True)
class Version:
    """A table as one input gave it, once understood: a row for each date, item and field.

    It `replaces` what earlier versions of that `name` said of some dates. What they said of others
    stays, unless it `corrects` them: then nothing of them counts. `is_correction` is the planner's
    word on that, if there is one. Versions that arrive together count in the order in which they
    were `saved`. `aspects` say how it was understood, and are empty for a version that a ledger of
    format 1 stored. Months were `closed_through` that one when it was stored as `source_id`.
    """

    table: str
    name: str
    digest: str
    by_day: bool
    roster_through: Month | None
    replaces: tuple[Span, ...]
    rows: pd.DataFrame
    saved: int = 0
    remarks: tuple[Finding, ...] = ()
    aspects: Mapping[str, str] = field(default_factory=dict)
    closed_through: Month | None = None
    source_id: int = 0
    corrects: tuple[int, ...] = ()
    is_correction: bool | None = None
    units: Mapping[str, tuple[str, int]] = field(default_factory=dict)

    @property
    def saved_on(self) -> date:
        return date.fromtimestamp(self.saved / 1e9)

    @property
    def counts_for_nothing(self) -> bool:
        return self.rows.empty and not self.replaces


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

    def without(self, tables: Collection[str]) -> "Delivery":
        return Delivery(
            tuple(each for each in self.inputs if each.table not in tables),
            tuple(each for each in self.versions if each.table not in tables),
            tuple(each for each in self.findings if each.table not in tables),
        )


def version_of(reading: Reading, table: Table, source: Input, saved: int) -> Version:
    """`saved` is in nanoseconds since 1970."""
    rows = as_rows(reading.frame, table)
    # A roster shows no line for a month in which nobody came or left. Such months count as
    # complete up to the day it was saved.
    last_month = month_of(date.fromtimestamp(saved / 1e9) + timedelta(days=1)) - 1
    through = last_month if reading.roster else None
    understood = pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes()
    start = 0 if table.looks_ahead else first_date(rows)
    # Each export of open orders is kept whole, as the book of its day.
    replaces = () if table.is_book else onward(start)
    return Version(
        table.name,
        source.name,
        hashlib.sha256(f"{source.sha256} {through}".encode() + understood).hexdigest(),
        reading.by_day,
        through,
        replaces,
        _with_remarks(rows, reading.frame),
        saved,
        reading.findings,
        reading.aspects,
        units=reading.units,
    )


def _with_remarks(rows: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """They are no part of the digest, so a file that is stored without them is not new."""
    said = [
        frame.dropna(subset=[name, "quantity"]).assign(
            field=f"{name}: " + frame[name].dropna(), value=1.0
        )
        for name in REMARKS
        if name in frame
    ]
    said = [each[list(ROW_TYPES)] for each in said if len(each)]
    return pd.concat([rows, *said], ignore_index=True).astype(ROW_TYPES) if said else rows


def dates(rows: pd.DataFrame) -> pd.Series:
    """Month and day as one number that sorts."""
    return whole_month(rows["month"])[0] + rows["day"]


def whole_month(month: Month) -> Span:
    start = (month + 1970 * 12) * 32
    return start, start + 31


def onward(start: int) -> tuple[Span, ...]:
    return ((start, NEVER),)


def within(rows: pd.DataFrame, spans: Collection[Span]) -> Flags:
    days, each = np.unique(dates(rows), return_inverse=True)
    first, last = np.reshape(list(spans), (-1, 2, 1)).transpose(1, 0, 2)
    return np.asarray(((first <= days) & (days <= last)).any(axis=0)[each])


def first_date(rows: pd.DataFrame) -> int:
    return int(dates(rows).min()) if len(rows) else 0


def as_rows(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A reading's frame, one figure to a row. A blank in sales is no sale."""
    if table in (SALES, SHIPMENTS):
        frame = frame.fillna({"quantity": 0.0})
    fields = [name for name in (*table.figures, UNTIMED, *LEADS) if name in frame]
    rows = frame.melt(["month", "day", "item", "line"], fields, "field")
    return rows.dropna(subset="value")[list(ROW_TYPES)].astype(ROW_TYPES).reset_index(drop=True)


def standing(versions: Sequence[Version]) -> list[Version]:
    """Each version, with only the rows that no later version of its file has replaced."""
    replaced: dict[str, set[Span]] = {}
    left = []
    for version in reversed(versions):
        spans = replaced.setdefault(version.name, set())
        is_touched = spans and len(version.rows)
        rows = version.rows[~within(version.rows, spans)] if is_touched else version.rows
        left.append(replace(version, rows=rows))
        spans.update(version.replaces)
    return left[::-1]
