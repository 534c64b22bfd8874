"""Periods that are numbered from another month than January."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import Offer
from data_contracts.reading.values.date_spellings import TWO_YEARS
from data_contracts.reading.values.dates import Dates, is_by_week
from data_contracts.reading.words import MONTH_NAMES, key, plain

_FISCAL = re.compile(
    r"(?<!nota )(?<!notas )fiscal|fisc(\.|per)|financial (year|period)"
    r"|(?<![a-z])(fy|gj)(?![a-z])|gesch.{1,2}ftsj|wirtschaftsj|ejercicio|exercic|esercizio"
    r"|boekjaar|회계|4-4-5|4-5-4|5-4-4"
)
_PERIOD = re.compile(r"period|^per$|^p\W?\d|기간|기수")
_MONTH = re.compile("(calendar)?(month|monat|mes|mois|월)(no|number|id)?")
"""Beside a fiscal year, such a column has the calendar's months."""
_NUMBERED = r"^\D{0,8}\d{1,3}(\.0)?$|^\d{4}\W?\d{1,3}$|^\d{1,3}\W\d{4}$|\dp|\bp(er\w*)?\W*\d"
_THIRTEENTH = r"^\D{0,8}0?13(\.0)?$|^\d{4}\W?0?13$|^0?13\W\d{4}$|p(er\w*)?\W*13\b"
_NOT_MONTHS = re.compile(r"4-4-5|4-5-4|5-4-4|\b13.period|four.week|\b4.week")
_ENDING = re.compile(r"\b(end(s|ed|ing)?|endet|clos|결산)")
_USUAL_STARTS = (4, 7, 10)


def in_calendar_months(dates: Dates, matcher: Matcher) -> Dates:
    """`dates` have been read as if period 1 were January of the year that is named."""
    settings, report, (*years, periods) = matcher.settings, matcher.report, dates.sources[:2]
    numbered = dates.in_quarters | periods.matches(_NUMBERED) & ~periods.matches("월")
    shifted = dates.known & (dates.day == 0) & (numbered | bool(years))
    if not shifted.any():
        if is_by_week(report.aspects):
            _doubt_weeks(dates, matcher)
        elif (settings.year_starts or settings.year_named) and dates.known.any():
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

    is_month = bool(_MONTH.fullmatch(key(periods.name))) and not _is_named_otherwise(dates, matcher)
    by_name = ~numbered | (is_month and (any(map(_names_a_fiscal_year, years)) or _wraps(dates)))
    later = np.where(by_name, 12 * (dates.month % 12 < starts - 1), starts - 1)
    later -= 12 * (named == "end" and starts > 1)
    report.aspects["the fiscal year"] = f"from month {starts}"
    report.note(f"The year begins with month {starts}, and is named for its {named or 'start'}.")
    moved = replace(dates, month=dates.month + later * shifted)
    return moved.lasting(1 + 2 * dates.in_quarters) if dates.in_quarters.any() else moved


def _doubt_weeks(dates: Dates, matcher: Matcher) -> None:
    """Once a format is set for them, this is only a warning."""
    settings, names = matcher.settings, plain(" ".join(each.name for each in dates.sources))
    if settings.year_starts != 1 and (settings.year_starts or _FISCAL.search(names)):
        text = (
            f'"{dates.sources[-1].name}" is read as ISO weeks, which are counted from January. If '
            "they are those of a fiscal year, export the first day of each."
        )
        tell = matcher.report.warn if settings.date_format else matcher.report.error
        tell("date", text, offers=[{"year_starts": 1}])


def _wraps(dates: Dates) -> bool:
    """Whether January follows December within one year."""
    months = pd.unique(dates.month[dates.known])
    return bool(((months[:-1] % 12 == 11) & (np.diff(months) == -11)).any())


def _is_named_otherwise(dates: Dates, matcher: Matcher) -> bool:
    """Whether another column calls month 1 April."""
    for column in map(matcher.sheet.column, matcher.free()):
        named = [MONTH_NAMES.get(key(text), 0) for text in column.values[:13]]
        if all(named) and len(named) <= 12:
            return bool((np.array(named)[column.codes] != dates.month % 12 + 1)[dates.known].any())
    return False


def _ask(dates: Dates, matcher: Matcher, titles: str, is_numbered: bool) -> None:
    """A bare "Period" beside a year is most often a month, so that is only warned of."""
    *years, periods = dates.sources[:2]
    said = plain(" ".join([*(c.name for c in dates.sources), *(c.text(0) for c in dates.sources)]))
    is_fiscal = bool(_FISCAL.search(said)) or any(map(_names_a_fiscal_year, years))
    is_fiscal |= matcher.report.table == "budget" and bool(dates.in_quarters.any())
    is_period = is_numbered and _is_a_period(periods)
    is_coded = "account" in said or periods.mostly(r"p|^\d{7}$|^\d{3}\W|\W\d{3}$")
    is_period &= bool(years) or is_coded
    months = [MONTH_NAMES[word] for word in re.findall("[a-z]+", titles) if word in MONTH_NAMES]
    if _FISCAL.search(titles) and is_numbered:
        is_fiscal |= _is_a_period(periods) or dates.days is not None or _wraps(dates)
        is_period |= bool(years) and months[:1] != [dates.month[dates.known][0] % 12 + 1]
    is_fiscal |= is_period and _is_a_period(periods) and len(months) > 1 and months[0] > 1
    given = matcher.settings.year_starts
    if not (is_fiscal or is_period or given or matcher.settings.year_named):
        return

    hinted = [month % 12 + 1 for month in months[:1] if _ENDING.search(titles)] or months[:1]
    starts = [given] if given else list(dict.fromkeys([*hinted, 1, *_USUAL_STARTS]))
    if _is_named_otherwise(dates, matcher):
        starts.sort(key=lambda start: start == 1)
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


def _names_a_fiscal_year(years: Column) -> bool:
    return bool(_FISCAL.search(plain(f"{years.name} {years.text(0)}"))) or years.mostly(TWO_YEARS)
