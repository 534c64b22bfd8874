"""Recognises the shape of a table: a row for each entry, or a column for each month or item."""

from difflib import get_close_matches

import numpy as np

from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.column_matching import Matcher
from data_contracts.reading.layouts.date_columns import holds_dates, take_dates
from data_contracts.reading.layouts.header import month_headers
from data_contracts.reading.layouts.layout import Layout, check_captions, mention_passed
from data_contracts.reading.layouts.mixed_series import names_a_series
from data_contracts.reading.layouts.month_columns import column_per_month
from data_contracts.reading.usual_headers import ANY_QUANTITY, PLAIN_QUANTITY, REMARK, usual_header
from data_contracts.reading.values.date_spellings import month_number
from data_contracts.reading.values.dates import Dates
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import MONEY, SALES_OR_MONEY, TOTAL, key, says
from data_contracts.tables import Table
from mpdr_core.wording import listed


def find_layout(matcher: Matcher, table: Table, date_format: str | None) -> Layout:
    sheet = matcher.sheet
    if table.by_item:
        matcher.take_item()
    months = [at for at in month_headers(sheet.headers) if at not in matcher.taken.values()]
    if months and not _dated_by_row(matcher, table, months, date_format):
        return column_per_month(matcher, table, months, date_format)

    dates = take_dates(matcher, date_format)
    for name, found in _figure_candidates(matcher, table).items():
        matcher.take(name, found)
    figures = {name: matcher.taken[name] for name in table.figures if name in matcher.taken}
    if table.by_item and dates and not figures and (items := _item_columns(matcher)):
        return _column_per_item(matcher, dates, items)

    _require_columns(matcher, table)
    check_captions(matcher, list(figures.values()), spread=False)
    matcher.settle()
    assert dates is not None
    item = sheet.column(matcher.taken["item"]) if "item" in matcher.taken else None
    if table.by_item and item is None:
        matcher.report.note("There is no item column, so the file is one series.")
    others = [sheet.column(at) for at in matcher.free()]
    _mention_unused(matcher, table, others)
    return Layout(dates, item, {name: sheet.column(at) for name, at in figures.items()}, others)


def _dated_by_row(
    matcher: Matcher, table: Table, months: list[int], date_format: str | None
) -> bool:
    """Whether a column of dates outweighs the headers that look like months."""
    if not any(holds_dates(matcher, at, date_format) for at in matcher.candidates("month")):
        return False
    yearless = all(month_number(matcher.sheet.headers[at]) for at in months)
    return len(months) == 1 or yearless or bool(_figure_candidates(matcher, table))


def _label_columns(matcher: Matcher, free: list[int]) -> list[int]:
    """The free columns of text that could name items."""
    sheet = matcher.sheet
    worded = [at for at in free if not is_numeric(sheet.column(at))]
    return [
        at
        for at in worded
        if not sheet.column(at).blank.all() and not says(REMARK, sheet.headers[at])
    ]


def _figure_candidates(matcher: Matcher, table: Table) -> dict[str, list[int]]:
    sheet = matcher.sheet
    candidates = {}
    for name in table.figures:
        found = matcher.candidates(name)
        if name == "quantity" and name not in matcher.mapped and found:
            if not any(says(PLAIN_QUANTITY, sheet.headers[at]) for at in found):
                found = sorted({*found, *matcher.candidates(name, ANY_QUANTITY)})
            found = matcher.prefer(found, lambda at: is_numeric(sheet.column(at)))
        if found or matcher.mapped.get(name):
            candidates[name] = found
    return candidates


def _require_columns(matcher: Matcher, table: Table) -> None:
    sheet = matcher.sheet
    if table.by_item and "quantity" not in matcher.taken:
        doubtful = [h for h in sheet.headers if says(MONEY, h) or says(SALES_OR_MONEY, h)]
        advice = f" {listed(doubtful)} may be money, which is never taken for units unasked."
        matcher.missing("quantity", advice if doubtful else "")
    elif not matcher.taken.keys() & table.figures and not _figure_candidates(matcher, table):
        matcher.missing(table.figures[0])
    if table.by_item and "item" not in matcher.taken and "item" not in matcher.mapped:
        free = matcher.free()
        labels = [at for at in _label_columns(matcher, free) if sheet.column(at).varies]
        if labels or (free and _repeats_dates(matcher)):
            example = max(map(sheet.column, labels or free), key=lambda c: len(c.texts)).name
            matcher.missing("item", ' If the file is all one item, set item = "".', example)


def _repeats_dates(matcher: Matcher) -> bool:
    keys = [matcher.taken[name] for name in ("year", "month", "day") if name in matcher.taken]
    codes = np.array([matcher.sheet.column(at).codes for at in keys])
    return bool(keys) and np.unique(codes, axis=1).shape[1] < codes.shape[1]


def _mention_unused(matcher: Matcher, table: Table, others: list[Column]) -> None:
    absent = {key(name): name for name in table.figures if name not in matcher.taken}
    for column in others:
        near = get_close_matches(key(column.name), absent, n=1, cutoff=0.8)
        if near and absent[near[0]] not in matcher.mapped:
            ours = absent[near[0]]
            matcher.report.warn(
                "columns",
                f'"{column.name}" was not read. If it is the {ours}, '
                f"set {matcher.report.setting(ours, column.name)}.",
            )
    mention_passed(matcher, matcher.free())


def _item_columns(matcher: Matcher) -> list[int]:
    """The columns that each hold one item, if that is all that the file has beside its dates."""
    sheet, free = matcher.sheet, matcher.free()
    if "item" in matcher.taken or matcher.mapped.keys() & {"item", "quantity"}:
        return []
    ignored = (TOTAL, REMARK, usual_header("", "year"))
    items = [at for at in free if not any(says(word, sheet.headers[at]) for word in ignored)]
    headers = [sheet.headers[at] for at in items]
    if any(
        not header or names_a_series(header) or says(ANY_QUANTITY, header) for header in headers
    ):
        return []
    return items if len(items) > 1 and not _label_columns(matcher, items) else []


def _column_per_item(matcher: Matcher, dates: Dates, items: list[int]) -> Layout:
    sheet = matcher.sheet
    check_captions(matcher, items, spread=True)
    matcher.settle()
    matcher.report.note(
        f"There is a column for each item: {listed(sheet.headers[i] for i in items)}."
    )
    mention_passed(matcher, [at for at in matcher.free() if at not in items])
    names = [Column.constant("item", sheet.headers[at], sheet.grid.lines) for at in items]
    quantity = Column.stacked([sheet.column(at) for at in items])
    return Layout(
        dates.repeated(len(items)), Column.stacked(names), {"quantity": quantity}, spread=True
    )
