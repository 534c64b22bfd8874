"""How versions that overlap combine into one figure for each month."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, error
from data_contracts.sources.versions import CELL, ROW_TYPES, Version, dates, standing
from data_contracts.tables import UNTIMED, Table
from mpdr_core.months import label
from mpdr_core.wording import figure

ROW_KEY = ["file", "day", *CELL]


def repeated(table: Table, rows: pd.DataFrame, row: Any) -> str:
    """What to say of a row whose key its file holds more than once."""
    same = (rows[ROW_KEY] == [getattr(row, column) for column in ROW_KEY]).all(axis=1)
    lines = " and ".join(map(str, rows["line"][same][:5]))
    what = f'"{row.item}" in {label(row.month)}' if row.item else label(row.month)
    return (
        f"{row.file}, lines {lines}: {what} is there more than once. Keep one line, or under "
        f'[files.{table.name}] set overlap = "add" if they add up.'
    )


def combine(
    table: Table, known: list[Version], arrivals: list[Version], overlap: str
) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows in force, each with its file. Later files win; simultaneous ones must agree."""
    kept = pd.DataFrame(columns=[*ROW_TYPES, "file", "new"]).astype(ROW_TYPES | {"new": bool})
    findings = []
    versions = _with_lone_days(standing(known + arrivals))
    for position, version in enumerate(versions):
        new = position >= len(known)
        rows = version.rows.assign(file=version.name, new=new)
        if not version.by_day:
            rows["day"] = 0
        earlier = kept[kept["month"].isin(rows["month"].unique())]
        own = earlier["file"] == version.name
        if own.any():  # a back-dated line that an earlier version has brought already
            rows = rows[~among(rows, earlier[own], [*ROW_KEY, "value"])]
        if overlap != "add":
            covered = _covered(earlier[~own | (earlier["day"] == 0)], rows)
            if new and overlap == "refuse" and len(covered):
                doubtful = covered["new"] | _cut_short(table, covered, rows)
                doubtful &= covered["field"] != UNTIMED
                findings += _disagreements(table, covered[doubtful], rows)
            kept = kept.drop(covered.index)
        if len(rows):
            kept = pd.concat([kept, rows], ignore_index=True) if len(kept) else rows
    return kept, findings


def monthly(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Sums over each month's days; of a level, the last day's."""
    day = rows["day"].replace(0, 31)
    last_day = day.groupby([rows[key] for key in CELL]).transform("max")
    rows = rows[~rows["field"].isin(table.levels) | (day == last_day)]
    # Each figure points to the first line of the last file behind it.
    rows = rows.assign(line=rows.groupby([*CELL, "file"])["line"].transform("min"))
    return rows.groupby(CELL, as_index=False).agg(
        value=("value", "sum"), file=("file", "last"), line=("line", "last"), day=("day", "last")
    )


def with_names(version: Version, names: dict[str, str], ignored: Collection[str]) -> Version:
    """The version without ignored codes, and with each alias counted as its item."""
    rows = version.rows[~version.rows["item"].isin(ignored)]
    if rows["item"].isin([old for old, new in names.items() if old != new]).any():
        rows = rows.assign(item=[names.get(item, item) for item in rows["item"]])
        rows = rows.groupby(["day", *CELL], as_index=False).agg({"value": "sum", "line": "min"})
    return replace(version, rows=rows)


def _with_lone_days(versions: list[Version]) -> list[Version]:
    """A file of one date could be a month's total. Small beside months of days, it is a day."""
    if not (by_day := [version.rows for version in versions if version.by_day]):
        return versions
    totals = pd.concat(by_day).groupby("month")["value"].sum()

    def is_a_day(rows: pd.DataFrame) -> bool:
        lone = dates(rows).nunique() == 1 and rows["day"].iloc[0] > 0
        return bool(lone and rows["value"].sum() < totals.tail(6).max() / 2)

    return [v if v.by_day else replace(v, by_day=is_a_day(v.rows)) for v in versions]


def among(rows: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> np.ndarray:
    found = pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(others[keys]))
    return np.asarray(found)


def _covered(earlier: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A month's total covers its month. Transactions cover their file's items on its days."""
    if earlier.empty:
        return earlier
    same_cell = among(earlier, rows, CELL)
    if not rows["day"].any():
        return earlier[same_cell]
    same_day = dates(earlier).isin(dates(rows)) & among(earlier, rows, ["item", "field"])
    return earlier[same_day | (same_cell & (earlier["day"] == 0))]


def _cut_short(table: Table, covered: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """Month totals that would give way to transactions from only a part of the month."""
    ends = rows.loc[[dates(rows).idxmin(), dates(rows).idxmax()], ["month", "day"]].to_numpy()
    partial = ends[[ends[0, 1] > 7, 0 < ends[1, 1] < 22], 0]
    return (covered["day"] == 0) & covered["month"].isin(partial) & (not table.levels)


def _disagreements(table: Table, covered: pd.DataFrame, rows: pd.DataFrame) -> list[Finding]:
    findings = []
    for file, theirs in covered.groupby("file"):
        by_day = theirs["day"].any() and rows["day"].any()
        ours = rows[dates(rows).isin(dates(theirs))] if by_day else rows
        first, second = (monthly(table, each).set_index(CELL)["value"] for each in (theirs, ours))
        second = second.reindex(first.index, fill_value=0)
        differing = first.index[~np.isclose(first, second, rtol=1e-9)]
        if len(differing):
            month, item, field = cell = differing[0]
            what = f'"{item}"' if item else field
            more = f", and {len(differing) - 1:,} more figures differ" * (len(differing) > 1)
            detail = (
                f"{file} and {rows['file'].iloc[0]} disagree: {what} in {label(month)} is "
                f"{figure(first[cell])} in one and {figure(second[cell])} in the other{more}. "
                f'Remove the wrong one, or under [files.{table.name}] set overlap = "add" if they '
                'are parts of a whole, or "newest" if the later one corrects the earlier.'
            )
            findings.append(error(table.name, "files agree", detail))
    return findings
