"""Finds the columns that hold the table's figures."""

import re

import numpy as np

from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.columns.layout import check_captions
from data_contracts.reading.layouts.lines.orders import still_open
from data_contracts.reading.usual_headers import (
    ANY_QUANTITY,
    IN_STOCK_UNITS,
    PLAIN_QUANTITY,
    UNIT_OF_MEASURE,
    another_quantity,
)
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import MONEY, SALES_OR_MONEY, key, says
from data_contracts.tables import Table
from mpdr_core.wording import listed


def figure_candidates(matcher: Matcher, table: Table) -> dict[str, list[int]]:
    candidates = {}
    for name in table.figures:
        found = matcher.candidates(name)
        if name == "quantity" and name not in matcher.mapped and found:
            found = _quantities(matcher, table, found)
        if found or matcher.mapped.get(name):
            candidates[name] = found
    return candidates


def take_figures(matcher: Matcher, table: Table) -> dict[str, int]:
    for name, found in figure_candidates(matcher, table).items():
        matcher.take(name, found)
    return {name: matcher.taken[name] for name in table.figures if name in matcher.taken}


def require_figures(matcher: Matcher, table: Table) -> None:
    if table.has_items and "quantity" not in matcher.taken:
        doubtful = [h for h in matcher.sheet.headers if says(MONEY, h) or says(SALES_OR_MONEY, h)]
        advice = f" {listed(doubtful)} may be money, which is never taken for units unasked."
        bare = [{"quantity": header} for header in doubtful if key(header) in ("amount", "value")]
        last_resort = [] if matcher.offers("quantity") else bare
        matcher.missing("quantity", advice if doubtful else "", last_resort)
    elif not matcher.taken.keys() & table.figures and not figure_candidates(matcher, table):
        matcher.missing(table.figures[0])


def measured_figures(matcher: Matcher, table: Table, groups: list[int]) -> dict[str, Column]:
    """Under a header of two levels: each figure's columns of these groups, one below the other."""
    inner = matcher.within(matcher.sheet.of_measures(groups))
    figures = take_figures(inner, table)
    require_figures(inner, table)
    check_captions(inner, list(figures.values()), spread=False)
    return {name: inner.sheet.column(at) for name, at in figures.items()}


def _quantities(matcher: Matcher, table: Table, usual: list[int]) -> list[int]:
    """With every rival. Only one that says it is something else gives way to a plain "Qty"."""
    sheet = matcher.sheet
    rivals = [at for at in matcher.candidates("quantity", ANY_QUANTITY) if at not in usual]
    usual = [at for at in usual if not _is_a_volume(sheet.headers[at], sheet.headers)]
    found = sorted({*usual, *rivals}) if usual else []
    if table.is_book:
        found = still_open(matcher, found)
    elif plain := [at for at in usual if says(PLAIN_QUANTITY, sheet.headers[at])]:
        another, first = another_quantity(table.name), sheet.column(plain[0])
        unlike = (at for at in found if not _same(sheet.column(at), first))
        has_units = any(says(UNIT_OF_MEASURE, header) for header in sheet.headers)
        passed = {at for at in found if says(another, sheet.headers[at])}
        passed -= {at for at in found if has_units and says(IN_STOCK_UNITS, sheet.headers[at])}
        found = sorted({*plain, *(at for at in unlike if at not in passed)})
    return matcher.prefer(found, lambda at: is_numeric(sheet.column(at)))


def _is_a_volume(header: str, headers: list[str]) -> bool:
    """In litres or cubic metres, as a column for its unit shows."""
    return key(header) == "volume" and any(re.fullmatch("volumeu(nit|om)", key(h)) for h in headers)


def _same(one: Column, other: Column) -> bool:
    return bool(one.texts.equals(other.texts) and np.array_equal(one.codes, other.codes))
