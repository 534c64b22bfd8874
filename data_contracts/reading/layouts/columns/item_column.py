"""Finds what names each row's item: a column, or the heading that the row stands under."""

import numpy as np

from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.grid.header import month_headers
from data_contracts.reading.layouts.grid.headings import headings_of
from data_contracts.reading.layouts.lines.mixed_series import names_a_series
from data_contracts.reading.meanings.documents import is_of_documents
from data_contracts.reading.report import Offer
from data_contracts.reading.usual_headers import (
    ANY_TYPE,
    BARE_NAME,
    ITEM_NAME,
    NAME_OF_ITEM,
    PLACE,
    REMARK,
    UNIT_OF_MEASURE,
)
from data_contracts.reading.values.date_spellings import ORDERS, parse_date, year_number
from data_contracts.reading.values.dates import looks_like_dates
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import says
from data_contracts.settings.files import HEADINGS

_ONE_SERIES: Offer = {"item": ""}


def headings_are_items(matcher: Matcher) -> bool:
    """Whether every row stands under a heading, and nothing else could be its item."""
    if _is_plain(matcher) or month_headers(matcher.sheet.headers):
        return False
    headings = headings_of(matcher.sheet)
    customers = map(matcher.sheet.column, matcher.candidates("item", BARE_NAME))
    return (
        0 in headings
        and len(set(headings.values())) > 1
        and all(map(_may_be_an_item, headings.values()))
        and not _rivals(matcher, strictly=True)
        and not any(name.among(headings.values()).any() for name in customers)
    )


def take_item(matcher: Matcher, *, by_month: bool) -> None:
    """A mere "Name" or "Description" is taken only where there is no other way to read the file."""
    sheet, names = matcher.sheet, matcher.candidates("item", ITEM_NAME)
    if _is_plain(matcher) or not names:
        matcher.take_item()
        return
    rivals = [at for at in _rivals(matcher, strictly=False) if at not in names]
    is_bare = any(says(BARE_NAME, sheet.headers[at]) for at in names)
    if not by_month and (_under_headings(matcher) or (is_bare and _of_documents(matcher))):
        _ask(matcher)
    elif is_bare and rivals:
        matcher.take("item", sorted({*names, *rivals}))
    else:
        matcher.take_item()


def require_item(matcher: Matcher) -> None:
    """Unless the file is plainly one series."""
    if "item" in matcher.taken or "item" in matcher.mapped:
        return
    free = matcher.free()
    labelled = any(matcher.sheet.column(at).varies for at in label_columns(matcher, free))
    if labelled or (free and _repeats_dates(matcher)) or _under_headings(matcher):
        _ask(matcher)


def label_columns(matcher: Matcher, among: list[int]) -> list[int]:
    """The columns of text that could name items."""
    columns = ((at, matcher.sheet.column(at)) for at in among)
    return [
        at
        for at, column in columns
        if not (is_numeric(column) or column.blank.all() or says(REMARK, column.name))
    ]


def _ask(matcher: Matcher) -> None:
    if _under_headings(matcher):
        advice = " Some lines look like the heading of another item."
        matcher.missing("item", advice, [{"item": HEADINGS}, _ONE_SERIES])
    else:
        matcher.missing("item", also=[_ONE_SERIES])


def _under_headings(matcher: Matcher) -> bool:
    """Whether there is a heading before the last row. One after it is a remark."""
    headings, last = headings_of(matcher.sheet), len(matcher.sheet.grid) - 1
    while last in headings:
        last -= 1
    return any(at < last and _may_be_an_item(text) for at, text in headings.items())


def _is_plain(matcher: Matcher) -> bool:
    named = matcher.candidates("item") or matcher.candidates("item", NAME_OF_ITEM)
    return "item" in matcher.mapped or bool(named)


def _may_be_an_item(heading: str) -> bool:
    is_date = not heading.isdecimal() and any(parse_date(heading, order) for order in ORDERS)
    return not (is_date or year_number(heading) or names_a_series(heading))


def _of_documents(matcher: Matcher) -> bool:
    """In a list of invoices, "Name" is the customer's."""
    return any(is_of_documents(matcher.sheet.column(at)) for at in matcher.free())


def _rivals(matcher: Matcher, *, strictly: bool) -> list[int]:
    """The columns of text that vary among the full rows. `strictly` omits a customer's name."""
    sheet = matcher.sheet
    filled = np.sum([~sheet.column(at).blank for at in sheet.others()], axis=0)
    full = 3 * filled > 2 * filled.max(initial=0)
    other_kinds = [PLACE, ANY_TYPE, UNIT_OF_MEASURE]
    other_kinds += [BARE_NAME] if strictly and _of_documents(matcher) else []
    return [
        at
        for at in matcher.free()
        if (says(ITEM_NAME, (column := sheet.column(at)).name) or label_columns(matcher, [at]))
        and not any(says(kind, column.name) for kind in other_kinds)
        and not looks_like_dates(column)
        and len(np.unique(column.codes[full & ~column.blank])) > 1
    ]


def _repeats_dates(matcher: Matcher) -> bool:
    keys = [matcher.taken[name] for name in ("year", "month", "day") if name in matcher.taken]
    codes = np.array([matcher.sheet.column(at).codes for at in keys])
    if not keys:
        return len(matcher.sheet.grid) > 1
    return bool(np.unique(codes, axis=1).shape[1] < codes.shape[1])
