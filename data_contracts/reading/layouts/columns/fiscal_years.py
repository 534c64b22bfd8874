"""Periods that are numbered from another month than January."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import Offer
from data_contracts.reading.values.date_spellings import TWO_YEARS
from data_contracts.reading.values.dates import Dates
from data_contracts.reading.words import MONTH_NAMES, key, plain

_FISCAL = re.compile(
    r"fiscal|fisc\.|financial (year|period)|(?<![a-z])(fy|gj|wj)(?![a-z])|gesch.{1,2}ftsj"
    r"|wirtschaftsj|ejercicio|exercic|esercizio|boekjaar|회계|4.4.5|4.5.4|5.4.4"
)
_PERIOD = re.compile(r"period|^per$|^p\W?\d|기간|기수")
_NUMBERED = r"^\D{0,8}\d{1,3}(\.0)?$|^\d{4}\W?\d{1,3}$|^\d{1,3}\W\d{4}$|\dp|\bp(er\w*)?\W*\d"
_THIRTEENTH = r"^\D{0,8}0?13(\.0)?$|^\d{4}\W?0?13$|^0?13\W\d{4}$|p(er\w*)?\W*13\b"
_NOT_MONTHS = re.compile(r"4\W?4\W?5\b|4\W5\W4|5\W4\W4|\b13.period|four.week|\b4.week")
_ENDING = re.compile(r"\b(end(s|ed|ing)?|endet|clos|결산)")
_USUAL_STARTS = (4, 7, 10)


def in_calendar_months(dates: Dates, matcher: Matcher) -> Dates:
    """`dates` have been read as if period 1 were January of the year that is named."""
    settings, report, (*years, periods) = matcher.settings, matcher.report, dates.sources[:2]
    numbered = dates.in_quarters | periods.matches(_NUMBERED) & ~periods.matches("월")
    shifted = dates.known & (dates.day == 0) & (numbered | bool(years))
    if not shifted.any():
        if (settings.year_starts or settings.year_named) and dates.known.any():
            report.warn("date", "a fiscal year is given, but the dates are the calendar's.")
        return dates
    titles = plain(" ".join(matcher.sheet.captions[-20:]))[:2_000]
    starts, named = settings.year_starts, settings.year_named
    if years and years[0].mostly(TWO_YEARS):
        named = "start"
    if _is_a_period(periods) and periods.matches(_THIRTEENTH).any():
        text = "there are 13 periods to a year. Export each period's first or last day."
        matcher.object("month", text)
    elif starts is None or (starts > 1 and named is None):
        _ask(dates, matcher, titles, is_numbered=bool(numbered.any()))
    if starts is None:
        return dates
    if _NOT_MONTHS.search(titles):
        report.warn("date", "each period was taken for a month. Their last days would be exact.")

    by_name = ~numbered | _counts_calendar_months(dates)
    later = np.where(by_name, 12 * (dates.month % 12 < starts - 1), starts - 1)
    later -= 12 * (named == "end" and starts > 1)
    report.aspects["the fiscal year"] = f"from month {starts}"
    report.note(f"The year begins with month {starts}, and is named for its {named or 'start'}.")
    moved = replace(dates, month=dates.month + later * shifted)
    return moved.lasting(1 + 2 * dates.in_quarters) if dates.in_quarters.any() else moved


def _ask(dates: Dates, matcher: Matcher, titles: str, is_numbered: bool) -> None:
    """A bare "Period" beside a year is most often a month, so that is only warned of."""
    *years, periods = dates.sources[:2]
    said = plain(" ".join([*(c.name for c in dates.sources), *(c.text(0) for c in dates.sources)]))
    is_fiscal = bool(_FISCAL.search(said)) or bool(years and years[0].mostly(TWO_YEARS))
    is_period = is_numbered and _is_a_period(periods)
    is_period &= bool(years) or periods.mostly(r"p|^\d{7}$|^\d{3}\W|\W\d{3}$")
    months = [MONTH_NAMES[word] for word in re.findall("[a-z]+", titles) if word in MONTH_NAMES]
    if _FISCAL.search(titles):
        is_fiscal |= is_numbered and (
            bool(years) or _is_a_period(periods) or dates.days is not None
        )
    is_fiscal |= is_period and len(months) > 1 and months[0] > 1
    given = matcher.settings.year_starts
    if not (is_fiscal or is_period or given or matcher.settings.year_named):
        return

    hinted = [month % 12 + 1 for month in months[:1] if _ENDING.search(titles)] or months[:1]
    starts = [given] if given else list(dict.fromkeys([*hinted, 1, *_USUAL_STARTS]))
    ends_first = bool(_ENDING.search(titles))
    names = ("end", "start") if ends_first else ("start", "end")
    offers: list[Offer] = [
        {"year_starts": start} | ({"year_named": name} if start > 1 else {})
        for start in starts
        for name in (names[:1] if start == 1 else names)
    ]
    text = (
        f"{periods.quoted(0)}, which may be of a fiscal year. Say in which month that starts, and "
        "whether it is named for the year of its start or of its end."
    )
    if is_fiscal or given or matcher.settings.year_named:
        matcher.object("month", text, offers)
    else:
        matcher.report.warn("date", f"{text} Period 1 was taken for January.", offers=offers)


def _is_a_period(periods: Column) -> bool:
    return bool(_PERIOD.search(key(periods.name))) or periods.mostly(r"(^|[^a-z])p(er\w*)?\W*\d")


def _counts_calendar_months(dates: Dates) -> bool:
    """By its header, or because January follows December within a year."""
    if "calendar" in key(dates.sources[-1].name) or _is_a_period(dates.sources[-1]):
        return "calendar" in key(dates.sources[-1].name)
    months = pd.unique(dates.month[dates.known])
    return any(earlier % 12 == 11 and later == earlier - 11 for earlier, later in pairwise(months))
