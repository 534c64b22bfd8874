"""The layout with a column for each month."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.columns.date_columns import take_year
from data_contracts.reading.layouts.columns.dated import dating_offers, stated_year
from data_contracts.reading.layouts.columns.figure_columns import measured_figures
from data_contracts.reading.layouts.columns.fiscal_years import in_calendar_months
from data_contracts.reading.layouts.columns.item_column import label_columns
from data_contracts.reading.layouts.columns.layout import Layout, check_captions, mention_passed
from data_contracts.reading.layouts.columns.period_dates import as_periods
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.layouts.lines.orders import refuse_undated_overdue
from data_contracts.reading.report import choices
from data_contracts.reading.usual_headers import usual_header
from data_contracts.reading.values.date_spellings import month_number, parse_date, year_number
from data_contracts.reading.values.dates import (
    Dates,
    join_dates,
    read_dates,
    refuse_weeks_as_months,
)
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.values.periods import parse_quarter
from data_contracts.reading.values.weeks import FORMATS, parse_week
from data_contracts.reading.words import (
    MONEY,
    MONTH_NAMES,
    QUARTER,
    TOTAL,
    key,
    phrase,
    plain,
    says,
)
from data_contracts.tables import BY_QUARTER, Table
from mpdr_core.wording import listed

_SUMMARY = re.compile(
    r"(fy|cy)?(\d\d|\d{4})?년?([qth][1-4]|[1-4](q|분기))?(\d\d|\d{4})?"
    r"|.*(total|summe|gesamt|ergebnis|요약|합계|소계|ytd|average|avg|평균).*"
)


def column_per_month(matcher: Matcher, table: Table, months: list[int]) -> Layout:
    sheet, report, times = matcher.sheet, matcher.report, len(months)
    report.aspects["the column of month"] = "one for each month"
    report.note(
        f'There is a column for each month, from "{sheet.headers[months[0]]}" '
        f'to "{sheet.headers[months[-1]]}".'
    )
    if dates := _header_dates(matcher, months):
        label = " ".join([*sheet.captions[-20:], *sheet.headers[: months[0]]])
        dates = as_periods(in_calendar_months(dates, matcher), matcher, table, label, spread=True)
    free = sheet.others([*matcher.taken.values(), *months, *matcher.passed])
    _refuse_stray_months(matcher, months, free)
    if table.name in BY_QUARTER:
        _refuse_later_quarters(matcher, months, free)
    check_captions(matcher, months, spread=True)
    if table.has_items:
        _take_row_labels(matcher, free, months[0])
    if sheet.measures.keys() >= set(months):
        figures = measured_figures(matcher, table, months)
    else:
        cells = Column.stacked([sheet.column(at) for at in months])
        figures = {"quantity": cells} if table.has_items else _by_row(matcher, table, free, cells)
    if table.is_book:
        refuse_undated_overdue(matcher)
    matcher.settle()
    assert dates is not None

    others = sheet.others([*matcher.taken.values(), *months])
    mention_passed(matcher, others)
    item = matcher.taken.get("item")
    labels = [at for at in others if at < months[-1] or not is_numeric(sheet.column(at))]
    labels = [at for at in labels if at not in sheet.measures]
    labels = [at for at in labels if at < months[0] or not _is_summary(sheet, at)]
    totals = [at for at in others if says(TOTAL, sheet.headers[at])]
    read = [column.name for column in figures.values()]
    totals = [at for at in totals if at not in sheet.measures] + [
        at for group in totals for name, at in sheet.measures.get(group, {}).items() if name in read
    ]
    return Layout(
        dates,
        None if item is None else sheet.column(item).repeated(times),
        figures,
        [sheet.column(at).repeated(times) for at in labels],
        spread=True,
        indents=sheet.indents(item if item is not None else min(labels, default=0)),
        row_totals=sheet.column(totals[0]) if len(totals) == 1 else None,
    )


def with_quarters(sheet: Sheet, table: Table, months: list[int]) -> list[int]:
    """And a forecast's quarters, unless they only sum up months that have their own columns."""
    if table.name not in BY_QUARTER:
        return months
    given = {when.month for at in months if (when := parse_date(sheet.headers[at], "dmy"))}
    quarters = {
        at: when.month for at, text in enumerate(sheet.headers) if (when := parse_quarter(text))
    }
    if months and not given:
        return months
    return sorted(
        months + [at for at, first in quarters.items() if given.isdisjoint(range(first, first + 3))]
    )


def _header_dates(matcher: Matcher, months: list[int]) -> Dates | None:
    sheet, report = matcher.sheet, matcher.report
    lines = sheet.grid.lines

    def across(name: str, texts: list[str]) -> Column:
        stack = Column.stacked([Column.constant(name, text, lines) for text in texts])
        return replace(stack, lines=np.full(len(stack.lines), sheet.header_line))

    texts = [sheet.headers[at] for at in months]
    headers = across("the header", texts)
    years = [""] * len(months)
    if not len(lines):
        return join_dates(headers, headers)
    if not all(map(month_number, texts)):
        dates = read_dates(headers, matcher.settings.date_format, report)
    elif (year := take_year(matcher)) is not None:
        dates = join_dates(sheet.column(year).repeated(len(months)), headers)
    elif all(years := _years_above(sheet, months)) or all(years := _years_stated(matcher, texts)):
        dates = join_dates(across("the year", years), headers)
    else:
        advice = " Put it in the file's name, or say it."
        matcher.missing("year", advice, dating_offers(matcher))
        return None
    beside = [*sheet.above, *sheet.headers[: months[0]]]
    refuse_weeks_as_months(dates, beside, report)

    stamps = list(zip(texts, years, strict=True))
    if twice := [text for (text, _), count in Counter(stamps).items() if count > 1]:
        matcher.object("month", f'two columns are headed "{twice[0]}". Keep one for each month.')
    elif not matcher.settings.year_starts and any(
        (month_number(earlier), month_number(later), first) == (12, 1, second)
        for (earlier, first), (later, second) in pairwise(stamps)
    ):
        matcher.object(
            "month",
            "the months run past December within one year, as in a fiscal year. Write the "
            "calendar year into each header, or say which is the first or the last month.",
        )
    return dates


def _years_stated(matcher: Matcher, texts: list[str]) -> list[str]:
    """Months that run past December are dated by the first of them, or else by the last."""
    if not (stated := stated_year(matcher)):
        return [""]
    numbers = np.array([month_number(text) for text in texts])
    turns = np.cumsum([0, *((numbers[:-1] == 12) & (numbers[1:] == 1))])
    anchors = [at for at in (0, -1) if f"{numbers[at]:02}" == stated[5:7]]
    years_on = turns - turns[anchors[0]] if len(anchors) == 1 else np.zeros_like(turns)
    years = int(stated[:4]) + years_on
    matcher.report.note(f"The first month is in {years[0]}.")
    return list(map(str, years))


def _years_above(sheet: Sheet, months: list[int]) -> list[str]:
    """Each month's year, where a row above the header gives it over the first month or over all.

    A row of quarters may come between.
    """
    rows = [row for row in sheet.titles[-2:] if any(map(year_number, row))]
    years, latest = [], ""
    for at, cell in enumerate(rows[-1] if rows and _has_quarters(sheet.above) else sheet.above):
        latest = cell if year_number(cell) else latest
        if at in months:
            years.append(latest)
    return years


def _has_quarters(row: list[str]) -> bool:
    return any(says(QUARTER, cell) for cell in row)


def _is_summary(sheet: Sheet, at: int) -> bool:
    """A pivot table heads the total of a year or a quarter in a row above the months."""
    header = sheet.headers[at] or " ".join(row[at] for row in sheet.titles[-2:] if at < len(row))
    return bool(key(header)) and any(says(kind, header) for kind in (TOTAL, _SUMMARY, MONEY))


def _refuse_stray_months(matcher: Matcher, months: list[int], free: list[int]) -> None:
    """A column of figures among the months, or headed much like one, must not be lost."""
    sheet = matcher.sheet
    for at in free:
        header = sheet.headers[at]
        if _is_summary(sheet, at) or not is_numeric(sheet.column(at)):
            continue
        named = any(word in MONTH_NAMES for word in re.findall(r"[a-z]+", plain(header)))
        beside = at in (months[0] - 1, months[-1] + 1)
        if months[0] < at < months[-1] or (beside and (named or re.search(r"\d\d", header))):
            matcher.object(
                f"column {at}",
                f'"{sheet.column(at).name}" stands among the months, but is not a month. '
                "Write it like 2025-06, or delete the column.",
                choices("date_format", [f for f in FORMATS if parse_week(header, f)])
                or [{"ignore": (*matcher.settings.ignore, sheet.name_for(at))}],
            )


def _refuse_later_quarters(matcher: Matcher, months: list[int], free: list[int]) -> None:
    """After the last month, a quarter that does not end with it is no sum of the months."""
    sheet, last = matcher.sheet, matcher.sheet.headers[months[-1]]
    when = parse_date(last, "dmy")
    number = when.month % 12 + 1 if when else month_number(last)
    for at in (at for at in free if at > months[-1] and says(QUARTER, sheet.headers[at])):
        quarter = int(re.sub(r"\D", "", sheet.headers[at]))
        if number and 3 * quarter - 2 > number and is_numeric(sheet.column(at)):
            text = f'"{sheet.headers[at]}" would be passed over. Write each header with its year.'
            matcher.object(
                f"column {at}", text, [{"ignore": (*matcher.settings.ignore, sheet.name_for(at))}]
            )


def _take_row_labels(matcher: Matcher, free: list[int], first_month: int) -> None:
    if "item" in matcher.taken or "item" in matcher.mapped:
        return
    sheet = matcher.sheet
    free = [at for at in free if not (_is_summary(sheet, at) and is_numeric(sheet.column(at)))]
    before = [at for at in free if at < first_month]
    before = before or [at for at in label_columns(matcher, free) if sheet.column(at).varies]
    if len(before) == 1:
        matcher.take("item", before)
    elif before:
        text = f"{listed(matcher.sheet.column(at).name for at in before)} could each be the item."
        matcher.object("item", text, matcher.offers("item", before))


def _by_row(matcher: Matcher, table: Table, free: list[int], cells: Column) -> dict[str, Column]:
    """Each figure's cells, where a column of labels says which figure each row holds."""
    sheet = matcher.sheet

    def rows_of(name: str, labels: Column) -> Mask:
        theirs = matcher.mapped.get(name)
        pattern = (
            usual_header(table.name, name) if theirs is None else phrase(frozenset([key(theirs)]))
        )
        codes = [code for code, text in enumerate(labels.values) if text and says(pattern, text)]
        return np.isin(labels.codes, codes)

    for at in free:
        labels = sheet.column(at)
        rows = {name: found for name in table.figures if (found := rows_of(name, labels)).any()}
        if rows:
            matcher.taken["figure"] = at
            matcher.report.note(f'The rows of "{labels.name}" give {", ".join(rows)}.')
            unread = ~np.any(list(rows.values()), axis=0)
            matcher.report.left_out("rows of other figures", labels.lines[unread])
            return {
                name: _only(cells, np.tile(found, len(cells.names))) for name, found in rows.items()
            }
    captions = [*sheet.captions, *(sheet.headers[at] for at in free), matcher.report.sheet or ""]
    named = [
        n for n in table.figures if any(says(usual_header(table.name, n), c) for c in captions)
    ]
    if len(named) != 1:
        row_labels = sheet.column(free[0]).values[:8] if free else []
        matcher.object(
            "figure",
            "there is a column for each month, but nothing says what the figures are. "
            f'Label their rows in a column of their own, as in "{table.figures[0]}".',
            choices(table.figures[0], filter(None, row_labels)),
        )
    return dict.fromkeys(named, cells)


def _only(cells: Column, kept: Mask) -> Column:
    """The column, blank where it is not kept."""
    return cells.recoded(np.where(kept, cells.codes, len(cells.texts)))
