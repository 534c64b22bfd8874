"""Groups and totals that no word marks: a tree, a compact pivot table, or another language."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.entries import Entries
from data_contracts.reading.layouts.sums import Rows, Tree, agree
from data_contracts.reading.report import Offer, Report
from data_contracts.settings.files import HEADINGS
from mpdr_core.wording import listed

_MOST_DATES = 36
"""Later dates are added onto the first ones, which keeps every sum a sum."""
_COMPLETE_BITS = 4
"""Enough where the totals take in every row, which chance all but never does."""
_DOUBTFUL_BITS, _CERTAIN_BITS = 5, 8
"""For one total among other rows, beyond the bits that it takes to pick one of so many rows."""
_MOST_NAMED = 30


def tree_totals(
    entries: Entries, among: Mask, stated: Floats, indents: Integers | None, report: Report
) -> tuple[Mask, Column | None]:
    """The entries that are totals; and, if there are any, the total that each entry is in.

    `stated` are the file's own totals. A table with a column for each month has `indents`, and is
    compared row by row. Any other is compared item by item.
    """
    series = entries.row if indents is not None else _items_in_order(entries)
    rows = _rows(entries, among, series)
    present = np.bincount(series[among], minlength=len(rows.values)) > 0

    def comes_to_its_total(tree: Tree) -> bool:
        ours = rows.values.sum() - rows.values[list(tree.parts)].sum()
        return bool(agree(stated, np.array(ours), among.sum(), rows.step).any())

    if len(rows.filled) < 2 or comes_to_its_total(Tree([])):
        return np.zeros_like(among), None
    trees = list(rows.trees())
    drawn = None if indents is None else rows.indented(np.where(present, indents, 10**6))
    tree = drawn or max(filter(comes_to_its_total, trees), key=lambda t: t.bits, default=None)
    is_certain, is_confirmed = True, tree is not None
    if tree is None:
        tree, is_certain = _likeliest(rows, trees)

    totals = among & np.isin(series, list(tree.parts))
    if not totals.any():
        return totals, None
    labels = _labels(entries)
    if not is_confirmed and (totals & entries.wanted).any():
        _tell(entries, labels, totals, report, is_certain=is_certain)
    return totals, _parents(tree, series, labels)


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


def _rows(entries: Entries, among: Mask, series: Integers) -> Rows:
    dates = np.unique(entries.stamp[among], return_inverse=True)[1] % _MOST_DATES
    shape = int(series.max(initial=0)) + 1, int(dates.max(initial=0)) + 1
    values = np.bincount(series[among] * shape[1] + dates, entries.amounts[among], np.prod(shape))
    barred = np.bincount(series, entries.not_totals, shape[0]) > 0
    return Rows(values.reshape(shape).astype(np.float64), barred)


def _items_in_order(entries: Entries) -> Integers:
    """A number for each item. One that first shows in a later month follows the item above it."""
    codes = entries.item.codes
    following: dict[int, int | None] = {-1: None}
    for at in np.sort(np.unique(codes, return_index=True)[1]):
        before = int(codes[at - 1]) if at else -1
        following[int(codes[at])], following[before] = following[before], int(codes[at])
    numbers, code = np.zeros(len(entries.item.texts), dtype=np.int64), following[-1]
    for number in range(len(following) - 1):
        assert code is not None
        numbers[code], code = number, following[code]
    return numbers[codes]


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
    outcome = "and was left out as a total" if is_certain else "which may be a total, or chance"
    (report.warn if is_certain else report.error)(
        "totals",
        f"{'each of ' * (len(names) > 1)}{listed(names)} equals the sum of the rows beside it, "
        f"{outcome}.",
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
    return replace(
        labels,
        names=(HEADINGS,),
        texts=pa.concat_arrays([labels.texts, pa.array([""])]),
        typed=np.append(labels.typed, False),
        codes=parent_of[series],
    )
