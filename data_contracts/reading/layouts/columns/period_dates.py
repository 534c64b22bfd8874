"""Dates that stand for a week, a quarter or an accounting period, and not for one day."""

import re
from dataclasses import replace

import numpy as np

from data_contracts.reading.cells import Integers, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import choices
from data_contracts.reading.usual_headers import EDGE_OF_PERIOD, PERIOD_END, PERIOD_START
from data_contracts.reading.values.dates import PERIODS, Dates, looks_like_dates, read_dates
from data_contracts.reading.values.periods import Days, as_days, month_and_day
from data_contracts.reading.values.weeks import WEEK_WORD
from data_contracts.reading.words import key, says, spaced
from data_contracts.tables import PRODUCTION, Table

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
    if not spread and (bounded := _between_columns(dates, matcher)):
        return bounded
    label = spaced(label)
    days = as_days(dates.month, dates.day)
    names_weeks = bool(_OF_WEEKS.search(label)) and dates.day.any()
    if names_weeks and _are_cut_at_months(np.unique(days[dates.known]), matcher):
        return dates
    weeks = _as_weeks(days, dates.known) if names_weeks else None
    days, is_weekly = (days, False) if weeks is None else (weeks, True)
    distinct = np.unique(days[dates.known])
    sides = [side for side, word in (("start", _BEGINNING), ("end", _ENDING)) if word.search(label)]
    if is_weekly and not sides and np.is_busday(distinct, weekmask="Mon").all():
        sides = ["start"]
    side = mark or (sides[0] if is_weekly and len(sides) == 1 else None)
    if side is None:
        flows = (name for name in table.figures if name not in table.levels)
        if table.has_items or spread or any(map(matcher.candidates, flows)):
            _ask(dates, matcher, table, distinct, label, sides, is_weekly or spread)
        return dates

    at = np.searchsorted(distinct, days).clip(max=len(distinct) - 1)
    matcher.report.note(f"Each date is the {side} of a period, which is shared among its days.")
    if not is_weekly and _are_months(dates, distinct):
        steps = np.diff(month_and_day(distinct)[0]).clip(max=3)
        months = (np.append(steps[0], steps) if side == "end" else np.append(steps, steps[-1]))[at]
        return replace(dates, month=dates.month - (months - 1) * (side == "end")).lasting(months)
    lengths = np.full(len(distinct), _WEEK) if is_weekly else _lengths(distinct, side)
    if lengths is None:
        text = (
            "so few dates do not tell how long each period is. Export the first and the last day "
            "of each, or four periods at least."
        )
        matcher.object("month", text)
        return dates
    return _from(dates, days - (lengths[at] - 1) * (side == "end"), lengths[at], matcher)


def _are_cut_at_months(distinct: Days, matcher: Matcher) -> bool:
    """Whether each month begins a new week. Whole weeks from a month's first day do not tell."""
    months = month_and_day(distinct)[0]
    is_first = distinct <= np.busday_offset(as_days(months), 0, "forward")
    is_last = distinct >= np.busday_offset(as_days(months + 1) - 1, 0, "backward")
    begun, ended = set(months[is_first]), set(months[is_last])
    every = sorted(set(months))
    if not ((begun and begun >= set(every[1:])) or (ended and ended >= set(every[:-1]))):
        return False
    at_an_edge = is_first | is_last
    is_odd = (np.diff(distinct).astype(np.int64) % _WEEK > 0) & (at_an_edge[1:] | at_an_edge[:-1])
    if len(every) > 2 and is_odd.any() and not is_odd[1:-1].any():
        text = "the first or last week may be cut short, but was taken to be whole."
        matcher.report.warn("date", f"{text} Export whole weeks.")
    elif is_odd.any():
        matcher.report.note("The weeks are cut at each month's end, so each counts in its month.")
        return True
    if len(every) == 1 and len(distinct) == 5 and not matcher.settings.dates_mark:
        text = "each of the five weeks was taken to be whole, so one reaches into another month."
        offers = choices("dates_mark", ("start" if begun else "end", "day"))
        matcher.report.warn("date", text, offers=offers)
    return False


def _as_weeks(days: Days, known: Mask) -> Days | None:
    """All on the usual weekday, though a holiday has moved one. None unless they are weeks."""
    distinct = np.unique(days[known]).astype(np.int64)
    weekdays = np.bincount(distinct % _WEEK)
    is_long = len(distinct) > 1 and np.diff(distinct).min() >= 4 * _WEEK
    if is_long or weekdays.max() < 0.7 * len(distinct):
        return None
    return np.asarray(days - ((days.astype(np.int64) - weekdays.argmax() + 3) % _WEEK - 3))


def _from(dates: Dates, first: Days, length: Integers, matcher: Matcher) -> Dates:
    matcher.report.aspects[PERIODS] = "shared among their days"
    month, day = month_and_day(first)
    return replace(dates, month=month, day=day, days=length)


def _lengths(distinct: Days, side: str) -> Integers | None:
    """Of each period. One that no date bounds is like the third from it, as in 4-4-5 weeks."""
    steps, (months, days) = np.diff(distinct).astype(np.int64), month_and_day(distinct)
    if len(steps) and len(set(days)) == 1 and (np.diff(months) == 1).all():  # the 26th to the 25th
        months = months - (side == "end")
        return (as_days(months + 1) - as_days(months)).astype(np.int64)
    usual = np.sort(steps)[(len(steps) - 1) // 2] if len(steps) else _LONGEST_PERIOD
    if len(steps) < 3 and usual >= 4 * _WEEK:
        return None
    steps = np.where(steps > 1.5 * usual, usual, steps)
    if side == "end":
        return np.append(steps[2] if len(steps) > 2 else usual, steps)
    return np.append(steps, steps[-3] if len(steps) > 2 else usual)


def _are_months(dates: Dates, distinct: Days) -> bool:
    is_first, is_last = (month_and_day(distinct + on)[1] == 1 for on in (0, 1))
    return bool(is_first.all() or is_last.all()) and len(set(dates.month[dates.known])) > 1


def _between_columns(dates: Dates, matcher: Matcher) -> Dates | None:
    """If another column has the other end of each period. It may be the next one's first day."""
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
    known, is_named = dates.known, any(says(EDGE_OF_PERIOD, each) for each in (name, column.name))
    if not (other.known & (dates.day > 0) & (last >= first))[known].all():
        return None
    spans = np.unique(np.column_stack([first, last])[known].astype(np.int64), axis=0)
    gaps = spans[1:, 0] - spans[:-1, 1]
    is_one_period = np.ptp(spans) % _WEEK == 6 and matcher.report.table != PRODUCTION.name
    follow_on = gaps.min() == 1 and gaps.max() <= 3 if len(gaps) else is_one_period
    if not (is_named or follow_on):
        return None  # orders have a first and a last day too
    on_the_first = (dates.day == 1) & (other.day == 1) & (last > first)
    after = last + (0 if (gaps == 0).any() or on_the_first[known].all() else 1)
    (month, day), (next_month, next_day) = month_and_day(first), month_and_day(after)
    if ((day == 1) & (next_day == 1))[known].all():
        return replace(dates, month=month).lasting(np.where(known, next_month - month, 1))
    if (dates.month == other.month)[known].all() and not dates.by_day(known):
        return dates
    matcher.report.note(f'Each period runs between "{column.name}" and "{name}".')
    return _from(
        dates, first, np.where(known, (after - first).astype(np.int64), 1).clip(1, 366), matcher
    )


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
    is_named = bool(sides) and ("period" in key(label) or bool(_OF_WEEKS.search(label)))
    what, is_sure = "", True
    if len(steps) and months[-1] - months[-2] == 3 and _are_months(dates, distinct):
        quarters = int(np.count_nonzero(np.diff(months) == 3))
        is_sure = quarters >= 2 if table.looks_ahead else 3 <= quarters == len(steps)
        is_sure |= "quart" in label
        what = "a quarter" if is_sure or (table.looks_ahead and len(steps) > 1) else ""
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
            ask = "Say whether it is the start or the end."
            if what == "a period" or (len(distinct) < 4 and what.endswith("weeks")):
                ask = "If so, export the first and the last day of each."
            matcher.object("month", f"{text} {ask}", offers)
        else:
            matcher.report.warn("date", f"{text} It was read as that one day.", offers=offers)
