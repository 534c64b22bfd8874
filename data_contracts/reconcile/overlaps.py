"""How versions that overlap combine into one figure for each month."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.findings import FILES_AGREE, Finding, error
from data_contracts.sources.versions import CELL, ROW_TYPES, Version, dates, standing
from data_contracts.tables import UNTIMED, Table
from mpdr_core.months import label
from mpdr_core.wording import IN_THE_SETTINGS, figure

ROW_KEY = ["file", "day", *CELL]
DAY = [*CELL, "day"]
LINE = [*DAY, "value"]
STRAGGLERS = 0.25
"""A month with under this share of its stored lines is a late posting, not a new export of it."""
MOST = 1 - STRAGGLERS


def repeated(table: Table, rows: pd.DataFrame, row: Any) -> str:
    """What to say of a row whose key its file holds more than once."""
    same = (rows[ROW_KEY] == [getattr(row, column) for column in ROW_KEY]).all(axis=1)
    lines = " and ".join(map(str, rows["line"][same][:5]))
    what = f'"{row.item}" in {label(row.month)}' if row.item else label(row.month)
    return (
        f"{row.file}, lines {lines}: {what} is there more than once. Keep one line, unless they "
        f'add up.{IN_THE_SETTINGS}under [files.{table.name}], set overlap = "add".'
    )


def combine(
    table: Table, known: list[Version], arrivals: list[Version], overlap: str
) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows in force, each with its file. Later files win; simultaneous ones must agree."""
    kept = pd.DataFrame(columns=[*ROW_TYPES, "file", "new"]).astype(ROW_TYPES | {"new": bool})
    findings = []
    as_they_came = known + arrivals
    versions = _with_lone_days(standing(as_they_came))
    for position, version in enumerate(versions):
        new = position >= len(known)
        rows = version.rows.assign(file=version.name, new=new)
        if not version.by_day:
            rows["day"] = 0
        earlier = kept[kept["month"].isin(rows["month"].unique())]
        own = earlier["file"] == version.name
        if own.any() and version.by_day:  # a back-dated line that has come before, and is held
            came = pd.concat(v.rows for v in as_they_came[:position] if v.name == version.name)
            rows = rows[~(among(rows, came, LINE) & among(rows, earlier[own], ROW_KEY))]
        own_totals = own & (earlier["day"] == 0)
        rivals = own_totals & (not version.by_day) if overlap == "add" else own_totals | ~own
        covered = _covered(earlier[rivals], rows)
        if new and overlap == "refuse" and len(covered):
            doubtful = covered["new"] | _cut_short(table, covered, rows)
            doubtful &= covered["field"] != UNTIMED
            findings += _disagreements(table, covered[doubtful], rows)
        if len(covered):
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


def is_late(rows: pd.DataFrame, stored: pd.DataFrame) -> pd.Series:
    """The lines that only add to their month: too few to be its export, or that of their days."""
    ours = rows[dates(rows) <= dates(stored).max()]
    share = ours["month"].value_counts() / stored["month"].value_counts()
    theirs = stored[dates(stored).between(dates(rows).min(), dates(rows).max())]
    again = pd.Series(among(theirs, rows, DAY), theirs.index).groupby(theirs["month"]).mean()
    return ~((rows["month"].map(share) >= MOST) | (rows["month"].map(again) > 1 / 2))


def _covered(earlier: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A month's total covers its month. Transactions cover their file's items on its days."""
    if earlier.empty:
        return earlier
    same_cell = among(earlier, rows, CELL)
    if not rows["day"].any():
        return earlier[same_cell]
    days = dates(rows)[~is_late(rows, earlier)]
    same_day = dates(earlier).isin(days) & among(earlier, rows, ["item", "field"])
    same_line = among(earlier, rows, DAY)
    return earlier[same_day | same_line | (same_cell & (earlier["day"] == 0))]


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
                f"Remove the wrong one, unless they are parts of a whole.{IN_THE_SETTINGS}under "
                f'[files.{table.name}], set overlap = "add" for parts, or "newest" if the later '
                "one corrects the earlier."
            )
            findings.append(error(table.name, FILES_AGREE, detail))
    return findings
