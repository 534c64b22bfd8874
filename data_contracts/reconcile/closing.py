"""Which months are over and complete, so that a part of one is never read as a collapse."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import cast

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reading.values.dates import is_by_week
from data_contracts.settings.databases import is_query
from data_contracts.sources.versions import Version
from data_contracts.tables import Table
from mpdr_core.months import Month, label, last_day, month_of, spans
from mpdr_core.wording import IN_THE_SETTINGS

WEEKEND_AND_HOLIDAY = 4
"""Days at the edge of a month that may pass without a line in any plant."""

Doubt = tuple[Iterable[Month], str]
"""Months that are not closed, and why."""


def closed(
    table: Table,
    rows: pd.DataFrame,
    today: date,
    closed_through: Month | None = None,
    in_parts: bool = False,
    versions: Sequence[Version] = (),
    stored: Collection[Month] = (),
) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows of closed months, with a warning for each that is left out or looks incomplete.

    `in_parts` says that several files add up to each month. `versions` are those behind the rows,
    and `stored` the table's months in the ledger.
    """
    weekly = [version.name for version in versions if is_by_week(version.aspects)]
    flows = table.closes == "transactions"
    tests: list[Callable[[pd.DataFrame], Doubt]] = []
    if weekly:
        tests.append(lambda r: _lacks_a_week(r[~r["field"].isin(table.levels)], weekly))
    if flows:
        tests += [lambda r: (r["month"][r["month"] >= month_of(today)], "has not ended")]
        tests += [
            _only_zeros,
            _stops_early,
            _lists_few_items,
            lambda r: _saved_early(r, versions, stored),
        ]
    if table.closes == "count":
        tests.append(_never_counted)
    if in_parts and not table.looks_ahead:
        tests.append(_lacks_a_part)

    findings = []
    for test in tests:
        months, why = test(rows) if len(rows) else ((), "")
        if months := {m for m in months if closed_through is None or m > closed_through}:
            left_out = rows["month"].isin(months)
            detail = (
                f"{rows['file'][left_out].iloc[-1]}: {spans(months)} {why}, so it is left out. "
                "If it is complete, say so in the plant's checks."
                f'{IN_THE_SETTINGS}set closed_through = "{label(min(months))}" '
                "under [checks]."
            )
            findings.append(warning(table.name, "closed month", detail))
            rows = rows[~left_out]
    if flows and weekly:
        findings += [warning(table.name, "closed month", each) for each in _holes(rows, weekly)]
    if flows and len(rows):
        rows, doubts = _without_part_months(table, rows)
        findings += [warning(table.name, "closed month", doubt) for doubt in doubts]
    return rows, findings


def _lacks_a_week(rows: pd.DataFrame, weekly: Collection[str]) -> Doubt:
    """Weeks seldom begin or end with a month, so the first and last months may lack some days."""
    days = rows.groupby("month")["day"].agg(["min", "max"])
    months = [month for month in days.index[:1] if days["min"][month] > 1]
    months += [month for month in days.index[-1:] if days["max"][month] < last_day(month).day]
    of_weeks = set(rows["month"][rows["file"].isin(weekly)])
    return of_weeks.intersection(months), "has days that no week or period covers"


def _holes(rows: pd.DataFrame, weekly: Collection[str]) -> Iterator[str]:
    """In the last year. A missing week cannot be told from one in which the plant was shut."""
    recent = rows[rows["month"] > rows["month"].max() - 12]
    covered = recent.groupby("month")["day"].nunique()
    for month, name in recent[recent["file"].isin(weekly)].groupby("month")["file"].last().items():
        own = recent["file"][recent["month"] == month].isin(weekly).all()
        if own and (missing := last_day(cast(Month, month)).day - covered[month]):
            yield (
                f"{name}: {label(cast(Month, month))} is taken as complete, though no week or "
                f"period covers {missing} of its days. Add them if they are missing."
            )


def _only_zeros(rows: pd.DataFrame) -> Doubt:
    last_figure = rows["month"][rows["value"] != 0].max()
    return rows["month"][rows["month"] > last_figure], "has only zeros"


def _never_counted(rows: pd.DataFrame) -> Doubt:
    """One item can run out. All of several at once is a template that was not filled in."""
    months, why = _only_zeros(rows)
    before = rows[(rows["month"] == min(months, default=0) - 1) & (rows["value"] != 0)]
    return months if before["item"].nunique() > 1 or len(set(months)) > 2 else (), why


def _stops_early(rows: pd.DataFrame) -> Doubt:
    last = rows["month"].max()
    why = _odd_edges(rows).get(last)
    return [last] if why else (), f"looks unfinished ({why})"


def _saved_early(
    rows: pd.DataFrame, versions: Sequence[Version], stored: Collection[Month]
) -> Doubt:
    """Totals for a month so far. A query is asked anew, and a month that is `stored` stays."""
    totals, early = rows[rows["day"] == 0], {}
    for name, day in {x.name: x.saved_on for x in versions if not is_query(x.name)}.items():
        month = month_of(day)
        is_early = (last_day(month) - day).days > WEEKEND_AND_HOLIDAY and month not in stored
        if is_early and ((totals["month"] == month) & (totals["file"] == name)).any():
            early[month] = day.day
    return (
        early,
        f"looks unfinished (its total was saved on day {early.get(max(early, default=0))})",
    )


def _lists_few_items(rows: pd.DataFrame) -> Doubt:
    last = rows["month"].max()
    latest, recent = rows[rows["month"] == last], rows[rows["month"].between(last - 6, last - 1)]
    months_listed = recent.groupby("item")["month"].nunique()
    regular = months_listed.index[months_listed >= max(recent["month"].nunique(), 3)]
    listed = regular.isin(latest["item"]).sum()
    why = f"looks unfinished (it lists {listed} of the {len(regular)} items that other months do)"
    return [last] if listed < len(regular) / 2 and not latest["day"].any() else (), why


def _lacks_a_part(rows: pd.DataFrame) -> Doubt:
    files = rows.groupby("month")["file"].nunique()
    usual = files.iloc[-4:-1].min()
    why = f"comes from {files.iloc[-1]} of the usual {usual} files"
    return files.index[-1:] if files.iloc[-1] < usual else (), why


def _without_part_months(table: Table, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A first month that begins late is left out. A hole in later history can only be named."""
    odd, first, doubts = _odd_edges(rows), rows["month"].min(), []
    if odd.get(first, "").startswith("its lines begin") and rows["month"].max() > first:
        doubts.append(f"The first month of {table.name} is left out: {odd.pop(first)}.")
        rows = rows[rows["month"] > first]
    for month in [month for month in odd if month > rows["month"].max() - 3]:
        doubts.append(
            f"{rows['file'][rows['month'] == month].iloc[-1]}: {label(month)} is taken as "
            f"complete, though {odd[month]}. Add the other days if they are missing."
        )
    return rows, doubts


def _odd_edges(rows: pd.DataFrame) -> dict[Month, str]:
    """Months of transactions that begin later or stop earlier than this plant's other months."""
    days = rows.groupby("month")["day"].agg(["min", "max"]).query("min > 0")
    lengths = [last_day(month).day for month in days.index]
    odd = {}
    for quiet, day, how in (
        (lengths - days["max"], days["max"], "stop"),
        (days["min"] - 1, days["min"], "begin"),
    ):
        for month in quiet.index[quiet > WEEKEND_AND_HOLIDAY]:
            others = quiet.drop(month)
            usual = np.quantile(others, 0.9, method="lower") if len(others) else 0
            if quiet[month] > max(usual, quiet.get(month - 12, 0)) + 2:
                odd[month] = f"its lines {how} on day {day[month]}"
    return odd
