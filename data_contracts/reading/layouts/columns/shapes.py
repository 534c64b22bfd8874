"""Recognises the shape of a table: a row for each entry, or a column for each month or item."""

from dataclasses import replace
from difflib import get_close_matches

from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.columns.date_columns import take_dates
from data_contracts.reading.layouts.columns.figure_columns import (
    figure_candidates,
    measured_figures,
    require_figures,
    take_figures,
)
from data_contracts.reading.layouts.columns.item_column import (
    label_columns,
    require_item,
    take_item,
)
from data_contracts.reading.layouts.columns.layout import Layout, check_captions, mention_passed
from data_contracts.reading.layouts.columns.month_columns import column_per_month, with_quarters
from data_contracts.reading.layouts.grid.header import month_headers
from data_contracts.reading.layouts.grid.measures import with_levels
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.layouts.lines.mixed_series import names_a_series
from data_contracts.reading.layouts.lines.orders import ask_which_date_is_due, take_ordered_on
from data_contracts.reading.usual_headers import ANY_FIGURE, ANY_QUANTITY, REMARK, usual_header
from data_contracts.reading.values.date_spellings import month_number
from data_contracts.reading.values.dates import Dates
from data_contracts.reading.values.periods import parse_period, parse_quarter
from data_contracts.reading.words import TOTAL, key, says
from data_contracts.tables import Table
from mpdr_core.wording import listed

_LONGEST_HEADER = 60


def find_layout(matcher: Matcher, table: Table) -> Layout:
    had_levels = bool(matcher.sheet.levels)
    if not matcher.sheet.named(matcher.mapped.get("quantity", "")):
        matcher = matcher.within(with_levels(matcher.sheet))
    if matcher.sheet.levels:
        matcher = matcher.within(_grouped(matcher, table))
    sheet = matcher.sheet
    months = month_headers(sheet.headers, matcher.settings.date_format)
    months = [at for at in with_quarters(sheet, table, months) if at not in matcher.passed]
    by_month = bool(months) and not _dated_by_row(matcher, table, months)
    if table.has_items:
        take_item(matcher, by_month=by_month)
    elif table.crews and matcher.take("crew") is not None:
        matcher.taken["item"] = matcher.taken.pop("crew")
    if by_month and (months := [at for at in months if at != matcher.taken.get("item")]):
        layout = column_per_month(matcher, table, months)
        return replace(layout, blank_is_zero=had_levels or not sheet.levels)

    ordered = take_ordered_on(matcher) if table.is_book else None
    dates = take_dates(matcher, table)
    figures = {} if sheet.measures and table.has_items else take_figures(matcher, table)
    if table.has_items and dates and not figures and (items := _item_columns(matcher)):
        return _column_per_item(matcher, table, dates, items)

    require_figures(matcher, table)
    if table.is_book:
        ask_which_date_is_due(matcher, dates)
    if table.has_items:
        require_item(matcher)
    check_captions(matcher, list(figures.values()), spread=False)
    matcher.settle()
    assert dates is not None
    item = sheet.column(matcher.taken["item"]) if "item" in matcher.taken else None
    if table.has_items and item is None:
        matcher.report.note("There is no item column, so the file is one series.")
    others = [sheet.column(at) for at in sheet.others(matcher.taken.values())]
    _mention_unused(matcher, table)
    columns = {name: sheet.column(at) for name, at in figures.items()}
    return Layout(dates, item, columns, others, ordered=ordered)


def _grouped(matcher: Matcher, table: Table) -> Sheet:
    """Of a header's two levels, the one of months or of items groups the columns."""
    sheet, date_format = matcher.sheet, matcher.settings.date_format
    assert sheet.levels
    upper, lower = sheet.levels
    if len(month_headers(lower, date_format)) > len(month_headers(upper, date_format)):
        upper, lower = lower, upper
    elif not month_headers(upper, date_format):
        if not table.has_items or matcher.candidates("item") or not matcher.candidates("month"):
            return sheet
        if sum(says(ANY_FIGURE, a) for a in upper) > sum(says(ANY_FIGURE, b) for b in lower):
            upper, lower = lower, upper

    headers, measures, leads = list(sheet.headers), dict[int, dict[str, int]](), dict[str, int]()
    for at, (group, label) in enumerate(zip(upper, lower, strict=True)):
        is_key = any(says(usual_header("", ours), label) for ours in ("item", "month", "year"))
        if group and label and label != group and not is_key:
            if group not in leads or label in measures[leads[group]]:
                leads[group], measures[at] = at, {}
            measures[leads[group]][label] = at
            headers[at] = group if leads[group] == at else ""
    return replace(sheet, headers=headers, measures=measures)


def _dated_by_row(matcher: Matcher, table: Table, months: list[int]) -> bool:
    """Whether a column of dates outweighs the headers that look like months."""
    if not any(map(matcher.holds_dates, matcher.candidates("month"))):
        return False
    headers = [matcher.sheet.headers[at] for at in months]
    may_be_items = all(map(month_number, headers)) or (
        not matcher.candidates("item")
        and "".join(headers).isalnum()
        and all(month_number(text) or parse_period(text) or parse_quarter(text) for text in headers)
    )
    return len(months) == 1 or may_be_items or bool(figure_candidates(matcher, table))


def _mention_unused(matcher: Matcher, table: Table) -> None:
    absent = {key(name): name for name in table.figures if name not in matcher.taken}
    for column in map(matcher.sheet.column, matcher.free()):
        near = get_close_matches(key(column.name)[:_LONGEST_HEADER], absent, n=1, cutoff=0.8)
        if near and (ours := absent[near[0]]) not in matcher.mapped:
            matcher.report.warn(
                "columns",
                f'"{column.name}" was not read, though it may be the {ours}.',
                offers=[{ours: column.name}, {ours: ""}],
            )
    mention_passed(matcher, matcher.free())


def _item_columns(matcher: Matcher) -> list[int]:
    """The columns that each hold one item, if that is all that the file has beside its dates."""
    sheet, free = matcher.sheet, matcher.free()
    if "item" in matcher.taken or "item" in matcher.mapped:
        return []
    ignored = (TOTAL, REMARK, usual_header("", "year"))
    items = [at for at in free if not any(says(word, sheet.headers[at]) for word in ignored)]
    if sheet.measures:
        return items if set(items) <= sheet.measures.keys() else []
    headers = [sheet.headers[at] for at in items]
    if "quantity" in matcher.mapped or any(
        not header or names_a_series(header) or says(ANY_QUANTITY, header) for header in headers
    ):
        return []
    by_row = matcher.taken.keys() & {"month", "year"}
    return items if by_row and len(items) > 1 and not label_columns(matcher, items) else []


def _column_per_item(matcher: Matcher, table: Table, dates: Dates, items: list[int]) -> Layout:
    sheet = matcher.sheet
    check_captions(matcher, items, spread=True)
    if sheet.measures:
        figures = measured_figures(matcher, table, items)
    else:
        figures = {"quantity": Column.stacked([sheet.column(at) for at in items])}
    matcher.settle()
    matcher.report.aspects["the column of item"] = "one for each item"
    matcher.report.note(
        f"There is a column for each item: {listed(sheet.headers[i] for i in items)}."
    )
    mention_passed(matcher, sheet.others([*matcher.taken.values(), *items]))
    names = [Column.constant("item", sheet.headers[at], sheet.grid.lines) for at in items]
    return Layout(dates.repeated(len(items)), Column.stacked(names), figures, spread=True)
