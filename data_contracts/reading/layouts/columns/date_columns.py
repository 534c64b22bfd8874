"""Finds the column, or the columns, that date each row."""

import re
from dataclasses import replace
from itertools import pairwise

import pyarrow as pa

from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.columns.dated import dating_offers, stated_date, stated_year
from data_contracts.reading.layouts.columns.fiscal_years import in_calendar_months
from data_contracts.reading.layouts.columns.period_dates import as_periods
from data_contracts.reading.layouts.grid.headings import headings_of
from data_contracts.reading.usual_headers import (
    EDGE_OF_PERIOD,
    FISCAL_PERIOD,
    FISCAL_YEAR,
    usual_header,
)
from data_contracts.reading.values import weeks
from data_contracts.reading.values.date_spellings import fiscal_year_number, month_number
from data_contracts.reading.values.dates import (
    Dates,
    join_dates,
    lacks_year,
    read_dates,
    refuse_weeks_as_months,
)
from data_contracts.reading.values.time_zones import at_the_plant
from data_contracts.reading.words import phrase, words
from data_contracts.settings.files import HEADINGS
from data_contracts.tables import STOCK, Table

_WEEK = phrase(
    words("week, wk, kw, cw, woche, semana, semaine, 주차"),
    words("iso, calendar, kalender, year, no, number"),
)


def take_dates(matcher: Matcher, table: Table) -> Dates | None:
    """A stock count may have its one date in its title or name."""
    sheet, report, date_format = matcher.sheet, matcher.report, matcher.settings.date_format
    found, days = _candidates(matcher)
    if not found and not matcher.mapped.get("month"):
        return _one_date(matcher, snapshot=table == STOCK)
    if (at := matcher.take("month", found)) is None:
        return None
    months = sheet.column(at)
    in_quarters = _numbers_quarters(months)
    if not (lacks_year(months) or in_quarters or _numbers_weeks(months, date_format)):
        dates = read_dates(months, date_format, report)
        dates = at_the_plant(dates, matcher.settings.time_zone, report)
    elif (years := take_years(matcher, months)) is None:
        return None
    elif in_quarters:
        dates = read_dates(_with_year(years, "Q", months), None, report)
        dates = replace(dates, sources=(years, months)) if dates.known.any() else dates
    elif weeks.is_weekly(date_format):
        dates = read_dates(_with_year(years, "W", months), date_format, report)
    else:
        day = matcher.take("day", None if "day" in matcher.mapped else days)
        dates = join_dates(years, months, None if day is None else sheet.column(day))
    refuse_weeks_as_months(dates, [months.name], report)
    dates = in_calendar_months(dates, matcher)
    return as_periods(dates, matcher, table, months.name, spread=False)


def take_year(matcher: Matcher) -> int | None:
    return matcher.take(
        "year", matcher.candidates("year") or matcher.candidates("year", FISCAL_YEAR)
    )


def take_years(matcher: Matcher, months: Column) -> Column | None:
    if (at := take_year(matcher)) is not None:
        return matcher.sheet.column(at)
    if not (stated := stated_year(matcher)):
        matcher.missing(
            "year",
            f' "{months.name}" has no year. Put that in the file\'s name, or say it.',
            [*matcher.offers("month"), *dating_offers(matcher)],
        )
        return None
    if (12, 1) in pairwise(map(month_number, months.values)) and not matcher.settings.year_starts:
        matcher.object("month", f'"{months.name}" runs past December, so one year cannot date it.')
    matcher.report.note(f"The year is {stated[:4]}.")
    return Column.constant("dated", stated[:4], months.lines)


def _candidates(matcher: Matcher) -> tuple[list[int], list[int]]:
    """The columns that may be the month, and the day. Of several that agree, the finest stays."""
    sheet, report, date_format = matcher.sheet, matcher.report, matcher.settings.date_format
    found = (
        matcher.candidates("month")
        or matcher.candidates("month", usual_header("", "day"))
        or ([] if weeks.is_weekly(date_format) else _edges(matcher))
        or matcher.candidates("month", _WEEK)
        or matcher.candidates("month", FISCAL_PERIOD)
    )
    if not found and "month" not in matcher.mapped and not sheet.headers[0]:
        found = [at for at in matcher.free()[:1] if matcher.holds_dates(at)]
    days = [at for at in matcher.candidates("day") if at not in found or len(found) > 1]
    days = [at for at in days if sheet.column(at).mostly(r"^\d\d?(\.0|일)?$")]
    found = matcher.prefer([at for at in found if at not in days], matcher.holds_dates)
    years = matcher.candidates("year")
    if not years:
        found = matcher.prefer(found, lambda at: not lacks_year(sheet.column(at)))
    if len(found) > 1:
        trials = {
            at: join_dates(sheet.column(years[0]), sheet.column(at))
            if years and lacks_year(sheet.column(at))
            else read_dates(sheet.column(at), date_format, report.aside())
            for at in found
        }
        finest = max(found, key=lambda at: (trials[at].known.sum(), trials[at].day.any()))
        best = trials[finest]
        if all(
            (best.month == t.month)[t.known].all() and not t.undecided.any()
            for t in trials.values()
        ):
            found = [finest]
    return found, days


def _edges(matcher: Matcher) -> list[int]:
    """The first or the last day of a week or period. The other is found later."""
    return list(filter(matcher.holds_dates, matcher.candidates("month", EDGE_OF_PERIOD)))[:1]


def _one_date(matcher: Matcher, snapshot: bool) -> Dates | None:
    stated = stated_date(matcher, snapshot=snapshot)
    if stated and len(stated) > len("2025"):
        matcher.report.note(f"It has no column of dates, and is taken to be of {stated}.")
        column = Column.constant("dated", stated, matcher.sheet.grid.lines)
        return read_dates(column, None, matcher.report.aside())
    under_headings = [{"month": HEADINGS}] if headings_of(matcher.sheet) else []
    matcher.missing(
        "month",
        " If it is all of one month, put that in its name, as in 2025-03, or say it.",
        [*dating_offers(matcher), *under_headings],
    )
    return None


def _numbers_weeks(column: Column, date_format: str | None) -> bool:
    said = weeks.is_weekly(date_format) or weeks.WEEK_WORD.search(column.name.casefold())
    return bool(said) and column.mostly(r"^\D{0,6}\d\d?\D{0,2}$")


def _numbers_quarters(column: Column) -> bool:
    is_named = bool(re.search("quart|qtr|trimest|분기", column.name.casefold()))
    return column.mostly(r"^(q|qtr|t) ?[1-4]$|^[1-4] ?(q|분기)$" + r"|^[1-4](\.0)?$" * is_named)


def _with_year(years: Column, mark: str, numbers: Column) -> Column:
    """Like 2025-W5."""
    both = years.codes.astype("int64") * len(numbers.texts) + numbers.codes
    pairs = pa.array(both).dictionary_encode()
    named = [fiscal_year_number(text) or text for text in years.values]
    texts = [
        f"{named[year]}-{mark}{re.sub('[^0-9]', '', numbers.values[number].removesuffix('.0'))}"
        for year, number in (
            divmod(pair, len(numbers.texts)) for pair in pairs.dictionary.to_pylist()
        )
    ]
    cells = pa.chunked_array([pa.array(texts, pa.string()).take(pairs.indices)])
    return Column.of(numbers.name, cells, numbers.lines)
