"""Dates that stand for a week, a quarter or an accounting period, and not for one day."""

import re
from dataclasses import replace

import numpy as np

from data_contracts.reading.cells import Integers
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import choices
from data_contracts.reading.usual_headers import PERIOD_END, PERIOD_START
from data_contracts.reading.values.dates import PERIODS, Dates, looks_like_dates, read_dates
from data_contracts.reading.values.periods import Days, as_days, month_and_day
from data_contracts.reading.values.weeks import WEEK_WORD
from data_contracts.reading.words import key, plain, says
from data_contracts.tables import Table

_WEEK, _LONGEST_PERIOD, _MONTH_END = 7, 42, 4
_FEW_WEEKS = 6
"""So many dates can be a week apart by chance."""
_OF_WEEKS = re.compile(rf"{WEEK_WORD.pattern}|\bweekly|\bw/[ce]\b")
_BEGINNING = re.compile(r"start|begin|commenc|anfang|inicio|debut|시작|\bw/c\b|week of")
_ENDING = re.compile(r"(?<![a-z])end(?:ing|ed|e)?(?![a-z])|nende\b|\bfi[nm]\b|종료|\bw/e\b")


def as_periods(dates: Dates, matcher: Matcher, table: Table, label: str, *, spread: bool) -> Dates:
    """`label` is what the file calls the dates. It is `spread` if they head its columns."""
    mark = matcher.settings.dates_mark
    if not table.over_time or dates.days is not None or mark == "day" or not dates.known.any():
        if mark in ("start", "end") and dates.known.any():
            matcher.report.warn("date", "`dates_mark` does not apply to these dates.")
        return dates
    if not (mark or spread) and (bounded := _between_columns(dates, matcher)):
        return bounded
    label = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label))
    days = as_days(dates.month, dates.day)
    distinct = np.unique(days[dates.known])
    steps = np.diff(distinct).astype(np.int64)
    is_weekly = bool(_OF_WEEKS.search(label)) and dates.day.any() and not (steps % _WEEK).any()
    sides = [side for side, word in (("start", _BEGINNING), ("end", _ENDING)) if word.search(label)]
    if is_weekly and not sides and np.is_busday(distinct, weekmask="Mon").all():
        sides = ["start"]
    side = mark or (sides[0] if is_weekly and len(sides) == 1 else None)
    if side is None:
        _ask(dates, matcher, table, distinct, label, sides, is_weekly or spread)
        return dates
    if not len(steps) and not is_weekly:
        text = "one date does not tell how long its period is. Export its first and its last day."
        matcher.object("month", text)
        return dates

    at = np.searchsorted(distinct, days).clip(max=len(distinct) - 1)
    matcher.report.note(f"Each date is the {side} of a period, which is shared among its days.")
    if _are_months(dates, distinct):
        months = _lengths(np.diff(month_and_day(distinct)[0]), side)[at]
        first = dates.month - (months - 1) * (side == "end")
        return replace(dates, month=first).lasting(months)
    length = np.full(len(days), _WEEK) if is_weekly else _lengths(steps, side)[at]
    return _from(dates, days - (length - 1) * (side == "end"), length, matcher)


def _from(dates: Dates, first: Days, length: Integers, matcher: Matcher) -> Dates:
    matcher.report.aspects[PERIODS] = "shared among their days"
    month, day = month_and_day(first)
    return replace(dates, month=month, day=day, days=length)


def _lengths(steps: Integers, side: str) -> Integers:
    """Of each period. One that no date bounds is like the third from it, as in 4-4-5 weeks."""
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    steps = np.where(steps > 1.5 * usual, usual, steps)
    if side == "end":
        return np.append(steps[2] if len(steps) > 2 else usual, steps)
    return np.append(steps, steps[-3] if len(steps) > 2 else usual)


def _are_months(dates: Dates, distinct: Days) -> bool:
    is_first, is_last = (month_and_day(distinct + on)[1] == 1 for on in (0, 1))
    return bool(is_first.all() or is_last.all()) and len(set(dates.month[dates.known])) > 1


def _between_columns(dates: Dates, matcher: Matcher) -> Dates | None:
    """If another column has the other end of each period. Calendar months are left as they are."""
    name, sheet = dates.sources[0].name, matcher.sheet
    is_end = says(PERIOD_END, name)
    if not (is_end or says(PERIOD_START, name)):
        return None
    found = [
        at
        for at in matcher.free()
        if says(PERIOD_START if is_end else PERIOD_END, sheet.headers[at])
    ]
    if len(found) != 1 or not looks_like_dates(column := sheet.column(found[0])):
        return None
    other = read_dates(column, matcher.settings.date_format, matcher.report.aside())
    first, last = (as_days(d.month, d.day) for d in ((other, dates) if is_end else (dates, other)))
    length = (last - first).astype(np.int64) + 1
    is_sound = other.known & (dates.day > 0) & (length > 0) & (length <= 366)
    if not is_sound[dates.known].all():
        return None
    if (dates.month == other.month)[dates.known].all() and not dates.by_day(dates.known):
        return dates
    matcher.report.note(
        f'Each period is shared among the days between "{column.name}" and "{name}".'
    )
    return _from(dates, first, np.where(dates.known, length, 1), matcher)


def _ask(
    dates: Dates,
    matcher: Matcher,
    table: Table,
    distinct: Days,
    label: str,
    sides: list[str],
    is_bucket: bool,
) -> None:
    """Where nothing but their steps says that the dates are weeks, they may be days of shipping."""
    steps, (months, days) = np.diff(distinct).astype(np.int64), month_and_day(distinct)
    is_named = "period" in key(label) and bool(sides)
    what, is_sure = "", True
    if len(steps) and (np.diff(months) == 3).all() and _are_months(dates, distinct):
        if len(distinct) >= (3 if table.looks_ahead else 4) or "quart" in label:
            what = "a quarter"
    elif not dates.day.any() or dates.timed:
        return
    elif len(steps) and not (steps % _WEEK).any() and np.median(steps) <= _LONGEST_PERIOD:
        is_regular = len(distinct) > _FEW_WEEKS and steps.max() <= 1.5 * steps.min()
        is_lumped = bool(steps.min() >= 4 * _WEEK) and len(set(months)) < len(months)
        is_sure = is_bucket or is_named or is_lumped
        if (is_regular or is_bucket or is_named) and dates.by_day(dates.known):
            what = "a period of several weeks" if steps.min() > _WEEK else "a week"
    elif not len(steps) and is_named:
        to_the_end = (as_days(months + 1) - distinct).astype(np.int64)
        if (days if sides == ["start"] else to_the_end)[0] > _MONTH_END + 1:
            what = "a period"
    if what:
        text = f"each date may stand for {what}, whose figures belong to all of its days."
        offers = choices("dates_mark", dict.fromkeys([*sides, "start", "end", "day"]))
        if is_sure:
            matcher.object("month", f"{text} Say whether it is the start or the end.", offers)
        else:
            matcher.report.warn("date", f"{text} It was read as that one day.", offers=offers)
