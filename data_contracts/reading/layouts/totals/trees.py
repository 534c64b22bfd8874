"""Groups and totals that no word marks: a tree, a compact pivot table, or another language."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.layouts.lines.repeats import tells_apart
from data_contracts.reading.layouts.totals import own_totals
from data_contracts.reading.layouts.totals.recurring import recurring_totals
from data_contracts.reading.layouts.totals.sums import Rows, Tree, agree
from data_contracts.reading.report import Offer, Report
from data_contracts.settings.files import HEADINGS
from mpdr_core.wording import listed

_MOST_PLACES = 36
"""Later figures of a series are added onto its first ones, which keeps every sum a sum."""
_MOST_COLUMNS, _MOST_LABELS = 6, 1_000
_COMPLETE_BITS = 4
"""Enough where the totals take in every row, which chance all but never does."""
_DOUBTFUL_BITS, _CERTAIN_BITS = 5, 8
"""For one total among other rows, beyond the bits that it takes to pick one of so many rows."""
_MOST_NAMED = 30


def tree_totals(
    entries: Entries, among: Mask, stated: Mask, indents: Integers | None, report: Report
) -> tuple[Mask, Column | None]:
    """The entries that are totals; and, if some items are, the total that each item is in.

    `stated` are the file's own totals. A table with a column for each month has `indents`, and is
    compared row by row. In any other, the labels of each column are compared: items, then regions
    or departments.
    """
    totals, parents = np.zeros_like(among), None
    for column in [_labels(entries)] if indents is not None else _branching(entries):
        parts = among & ~totals
        if own_totals.is_confirmed(entries, stated, parts):
            break
        series = entries.row if indents is not None else _in_order(column)
        is_items = indents is not None or column is entries.item
        places = entries.stamp_number if is_items else entries.key_number
        rows = _rows(entries, parts, series, places)
        if len(rows.filled) < 2:
            continue
        present = np.bincount(series[parts], minlength=len(rows.values)) > 0
        drawn = None if indents is None else rows.indented(np.where(present, indents, 10**6))
        trees = list(rows.trees())
        confirmed = drawn or _confirmed(entries, stated, parts, rows, trees)
        tree, is_certain = (confirmed, True) if confirmed else _likeliest(rows, trees)
        found = parts & np.isin(series, list(tree.parts))
        if not confirmed and (found & entries.wanted).any():
            is_certain &= not rows.has_fixed_shares(tree)
            _tell(entries, column, found, report, is_certain=is_certain)
        if is_items and found.any():
            parents = _parents(tree, series, column)
        totals |= found
    return totals, parents


def subtotals_of_one_name(entries: Entries, among: Mask, report: Report) -> Mask:
    if ((found := recurring_totals(entries, among)) & entries.wanted).any():
        _tell(entries, entries.item, found, report, is_certain=True)
    return found


def ask_which_level(entries: Entries, among: Mask, parents: Column, report: Report) -> None:
    """Items under regions look just like customers under items."""
    pairs = np.unique(np.column_stack([entries.item.codes, parents.codes])[among], axis=0)
    if len(pairs) > len(np.unique(pairs[:, 0])):
        report.error(
            "item",
            f"the same names stand under {listed(parents.distinct(among), 3)}, so either level "
            "could be the items.",
            offers=[{"item": entries.item.name}, {"item": HEADINGS}],
        )


def _branching(entries: Entries) -> list[Column]:
    others = (c for c in entries.others if 1 < len(c.texts) <= _MOST_LABELS and tells_apart(c))
    return [entries.item, *islice(others, _MOST_COLUMNS)]


def _rows(entries: Entries, among: Mask, series: Integers, places: Integers) -> Rows:
    """The figures of each series, side by side where their places are the same."""
    places = places[among] % _MOST_PLACES
    shape = int(series.max(initial=0)) + 1, int(places.max(initial=0)) + 1
    values = np.bincount(series[among] * shape[1] + places, entries.amounts[among], np.prod(shape))
    barred = np.bincount(series, entries.not_totals, shape[0]) > 0
    return Rows(values.reshape(shape).astype(np.float64), barred)


def _in_order(labels: Column) -> Integers:
    """A number for each label. One that first shows in a later month follows the one above it."""
    codes = labels.codes
    following: dict[int, int | None] = {-1: None}
    for at in np.flatnonzero(~pd.Series(codes).duplicated()):
        before = int(codes[at - 1]) if at else -1
        following[int(codes[at])], following[before] = following[before], int(codes[at])
    numbers, code = np.zeros(len(labels.texts), dtype=np.int64), following[-1]
    for number in range(len(following) - 1):
        assert code is not None
        numbers[code], code = number, following[code]
    return numbers[codes]


def _confirmed(
    entries: Entries, stated: Mask, parts: Mask, rows: Rows, trees: list[Tree]
) -> Tree | None:
    """The best tree whose leaves come to a total that the file states."""
    if not any(tree.parts for tree in trees):
        return None
    sums = own_totals.unexplained_sums(entries, stated, parts)

    def comes_to_one(tree: Tree) -> bool:
        ours = rows.values.sum() - rows.values[list(tree.parts)].sum()
        return bool(agree(sums, ours, parts.sum(), rows.step).any())

    return max(filter(comes_to_one, trees), key=lambda tree: tree.bits, default=None)


def _likeliest(rows: Rows, trees: list[Tree]) -> tuple[Tree, bool]:
    """With no total or indent to confirm one: the best tree, and whether it is beyond doubt."""
    complete = [tree for tree in trees if tree.is_complete and tree.bits >= _COMPLETE_BITS]
    if best := max(complete, key=lambda tree: tree.bits, default=None):
        if best.unlike_months > 1:
            return best, True
        if len(rows.filled) - len(best.parts) > 2:
            return best, False
    picking = np.log2(len(rows.filled))
    if not any(tree.bits >= picking + _DOUBTFUL_BITS for tree in trees):
        return Tree([]), True
    doubtful = rows.striking(picking + _DOUBTFUL_BITS)
    is_certain = rows.striking(picking + _CERTAIN_BITS).parts
    return doubtful, bool(is_certain)


def _labels(entries: Entries) -> Column:
    return entries.item if not entries.item.blank.all() or not entries.others else entries.others[0]


def _tell(entries: Entries, labels: Column, totals: Mask, report: Report, is_certain: bool) -> None:
    names, settings = labels.distinct(totals), entries.selection.settings
    offers: list[Offer] = [
        {"totals": (*settings.totals, *names)},
        {"not_totals": (*settings.not_totals, *names)},
    ]
    if "" in names:  # as a label, a blank would be any column's
        offers[0] = entries.selection.dropping(labels, names)
    which = "each of " * (len(names) > 1) + listed(names)
    which += f' in "{labels.name}"' * (labels is not entries.item)
    outcome = "and was left out as a total" if is_certain else "which may be a total, or chance"
    (report.warn if is_certain else report.error)(
        "totals",
        f"{which} equals the sum of the rows beside it, {outcome}.",
        int(entries.lines[totals.argmax()]),
        offers if len(names) <= _MOST_NAMED else [],
    )


def _parents(tree: Tree, series: Integers, labels: Column) -> Column:
    """The label of the total right over each entry; blank where there is none."""
    blank = len(labels.texts)
    label_of, parent_of = np.full((2, series.max() + 1), blank)
    label_of[series] = labels.codes
    for total, parts in tree.parts.items():
        parent_of[parts] = label_of[total]
    return replace(labels.recoded(parent_of[series]), names=(HEADINGS,))
