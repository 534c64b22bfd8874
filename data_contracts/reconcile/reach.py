"""The dates of which a file's next version speaks, and so replaces what earlier ones said."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.reconcile.closing import WEEKEND_AND_HOLIDAY
from data_contracts.reconcile.overlaps import DAY, LINE, MOST, STRAGGLERS, among, is_late
from data_contracts.settings.databases import is_query
from data_contracts.sources.versions import (
    CELL,
    Span,
    Version,
    dates,
    first_date,
    onward,
    standing,
    whole_month,
    within,
)
from data_contracts.tables import Table
from mpdr_core.months import Month, last_day

FEW_LINES, FEW_DAYS = 5, 3


def with_reach(table: Table, version: Version, known: Sequence[Version]) -> Version:
    """A plan, a list of staff, and a file with only its header each speak of all dates."""
    if table.looks_ahead or version.rows.empty or version.roster_through is not None:
        return version
    rows, own = version.rows, standing([v for v in known if v.name == version.name])
    stored = pd.concat((v.rows for v in own), ignore_index=True)
    if version.by_day and not is_query(version.name) and _only_goes_on(rows, stored):
        since = _full_from(rows, stored)
        if first_date(rows) < since <= dates(stored).max():  # read it as without the strays
            rest = replace(version, rows=rows[dates(rows) >= since])
            return replace(version, replaces=with_reach(table, rest, known).replaces)
        if not among(rows, stored, LINE).any():
            since = first_date(rows[dates(rows) > dates(stored).max()])
            return replace(version, replaces=((since, whole_month(int(rows["month"].max()))[1]),))
    months = _exported_months(version, own, stored)
    exported = rows[rows["month"].isin(months)]
    if is_query(version.name):  # it answers for every date from its first
        is_dated = months and version.by_day and not table.levels
        return replace(version, replaces=onward(first_date(exported if is_dated else rows)))
    if not months:
        days = dates(rows)[(rows["day"] > 0) & ~is_late(rows, stored)].unique()
        return replace(version, replaces=tuple((day, day) for day in sorted(days.tolist())))
    spans = [whole_month(month) for month in months]
    if version.by_day or dates(rows).nunique() == 1:
        spans[0] = _first_date(exported, stored), spans[0][1]
        spans[-1] = spans[-1][0], _last_date(exported, stored)
    return replace(version, replaces=_joined(spans))


def _only_goes_on(rows: pd.DataFrame, stored: pd.DataFrame) -> bool:
    """Whether it begins where the stored lines end, but for a few that reach back."""
    back = rows[dates(rows) <= dates(stored).max()]
    theirs = stored[dates(stored) >= first_date(rows)]
    is_few = 0 < len(back) <= len(rows) / 2 and len(back) < MOST * len(theirs)
    return is_few and not _comes_near(back, theirs)


def _full_from(rows: pd.DataFrame, stored: pd.DataFrame) -> int:
    """The first of its days from which it has about as many lines as are stored."""
    own, theirs = np.sort(dates(rows)), np.sort(dates(stored))
    again = np.searchsorted(own, theirs[-1], "right") - np.searchsorted(own, own)
    return int(own[np.argmax(again >= MOST * (len(theirs) - np.searchsorted(theirs, own)))])


def _comes_near(rows: pd.DataFrame, stored: pd.DataFrame) -> bool:
    """Whether they have most of the stored units. Credit notes do not pass for sales."""
    units, theirs = rows["value"].sum(), stored["value"].sum()
    return bool(units * np.sign(theirs) >= MOST * abs(theirs))


def _exported_months(version: Version, own: list[Version], stored: pd.DataFrame) -> list[Month]:
    """All but those with a few stray lines, which add to their month and do not replace it."""
    rows = version.rows
    lines, units = _size(rows)
    months: list[Month] = lines.index.tolist()
    if own[-1].by_day and not version.by_day:
        return months
    before, units_before = (each.reindex(months, fill_value=0) for each in _size(stored))
    main = months[-1] if before.iloc[-1] == 0 else lines[::-1].idxmax()
    is_full, has_most = lines > lines.max() / 2, lines > before / 2

    # Where a month has few lines, two strays are a large share. They are not its own lines again.
    exported = pd.concat(v.rows[within(v.rows, v.replaces)] for v in own)

    def repeats(keys: list[str]) -> pd.Series:
        again = pd.Series(among(rows, exported, keys), rows.index)
        return again.groupby(rows["month"]).mean() > 1 / 2

    if version.by_day:
        as_many = lines >= (MOST * before).clip(FEW_LINES)
        is_alike = repeats(LINE) | (repeats(DAY) & has_most) | as_many
    else:
        is_alike = repeats([*CELL, "value"]) | (lines >= before)
    is_export = (lines >= STRAGGLERS * before) & (is_alike | (before == 0) | (lines.index == main))
    # Its lines may be others, redated or summed by week, but they come to about as much.
    is_export |= (has_most | (is_full & (lines >= FEW_LINES))) & (units > units_before / 2)
    is_export |= np.isclose(units, units_before)
    body = is_export & is_full
    is_export |= body.cummax() & body[::-1].cummax()

    ends = {months[0]: months[0] + 1, months[-1]: months[-1] - 1}
    return [
        month
        for month in months
        if is_export[month]
        or (version.by_day and _is_a_window(version, stored, month, ends.get(month)))
    ]


def _size(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The lines and the units of each month."""
    by_month = rows["value"].abs().groupby(rows["month"])
    return by_month.size(), by_month.sum()


def _is_a_window(
    version: Version, stored: pd.DataFrame, month: Month, beside: Month | None
) -> bool:
    """Whether a month at one end is short only because it is cut off: it has those days again."""
    if is_query(version.name):
        return True
    if beside is None or not (version.rows["month"] == beside).any():
        return False
    rows, stored = (each[each["month"] == month] for each in (version.rows, stored))
    since, until = (rows["day"].min(), 31) if beside > month else (0, rows["day"].max())
    is_lone = len(rows) == 1 < STRAGGLERS * len(stored)
    stored = stored[stored["day"].between(since, until)]
    is_alike = _comes_near(rows, stored) or rows["day"].nunique() >= FEW_DAYS
    is_edited = among(rows, stored, DAY).all() and is_alike
    is_again = among(rows, stored, LINE).any() or (is_edited and not is_lone)
    return bool(is_again and len(rows) >= MOST * len(stored))


def _first_date(rows: pd.DataFrame, stored: pd.DataFrame) -> int:
    """Where the export begins, after any back-dated lines among the days that are stored."""
    month = int(rows["month"].min())
    rows, stored = (each[each["month"] == month] for each in (rows, stored))
    if len(rows) < STRAGGLERS * len(stored):
        is_all = np.isclose(rows["value"].sum(), stored["value"].sum())
        return whole_month(month)[0] if is_all else first_date(rows)
    days = np.unique(dates(rows))
    own, theirs = (np.searchsorted(np.sort(dates(each)), days) for each in (rows, stored))
    return int(days[np.argmin(own - STRAGGLERS * theirs)])


def _last_date(rows: pd.DataFrame, stored: pd.DataFrame) -> int:
    """An export of a whole month reaches to its end, though its last days may have no line."""
    month, last = int(rows["month"].max()), int(dates(rows).max())
    start, end = whole_month(month)
    begins_it = first_date(rows) <= start + 1 + WEEKEND_AND_HOLIDAY
    ends_it = last >= start + last_day(month).day - WEEKEND_AND_HOLIDAY
    is_a_total = last == start
    goes_on = dates(stored).between(last + 1, end).any()
    return last if goes_on and not is_a_total and not (begins_it and ends_it) else end


def _joined(spans: list[Span]) -> tuple[Span, ...]:
    joined: list[Span] = []
    for first, last in spans:
        if joined and joined[-1][1] + 1 == first:
            first, _ = joined.pop()
        joined.append((first, last))
    return tuple(joined)
