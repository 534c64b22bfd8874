"""Whether a row that may be a total adds up the rows that it would be the total of."""

import numpy as np

from data_contracts.reading.cells import Floats, Integers, Mask
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.layouts.totals.sums import agree, last_digit

_MOST_UNITS = 12
_MOST_COLUMNS = 6


def rows_added(entries: Entries, rows: Mask, parts: Mask) -> Integers:
    """For each entry on these rows, how many rows of `parts` its row adds up; 0 if it does not.

    They can be those between it and another total or heading, above or below it; those of these
    that share a label with it, such as their unit; or all those of its date or item.
    """
    step = last_digit(entries.amounts[rows | parts])
    is_total, is_part = entries.by_row(rows) > 0, entries.by_row(parts) > 0
    stated, amounts = (entries.by_row(entries.amounts * which) for which in (rows, parts))
    terms = len(entries.row) / max(len(stated), 1)
    is_edge = ~(entries.by_row(parts & entries.filled) > 0)
    added = _between_edges(stated, amounts, is_part, is_edge, step, terms)

    shared = [c for c in entries.others if not c.blank[rows].all()]
    for column in [c for c in shared if len(c.texts) <= _MOST_UNITS][:_MOST_COLUMNS]:
        codes = column.codes[: len(stated)]
        for code in np.unique(codes[is_total & (added == 0)]):
            same = codes == code
            counts = _between_edges(stated, amounts * same, is_part & same, is_edge, step, terms)
            added = np.where(same, np.maximum(added, counts), added)

    for groups in entries.stamp, entries.dates.month, entries.item.codes:
        if (is_total & (added == 0)).any():
            added = np.maximum(added, _of_group(entries, rows, parts, groups, step))
    return np.where(rows, np.where(stated == 0, 1, added)[entries.row], 0)


def _between_edges(
    stated: Floats, amounts: Floats, is_part: Mask, is_edge: Mask, step: float, terms: float
) -> Integers:
    running, counts = np.cumsum(amounts), np.cumsum(is_part)
    edge_sums = np.concatenate([[0], running[is_edge], running[-1:]])
    edge_counts = np.concatenate([[0], counts[is_edge], counts[-1:]])
    order = np.argsort(edge_sums, kind="stable")
    added = np.zeros(len(stated), dtype=np.int64)
    at = np.flatnonzero(stated)
    for side in -1, 1:
        near = np.searchsorted(edge_sums[order], running[at] + side * stated[at])
        for edge in order[np.clip([near - 1, near], 0, len(order) - 1)]:
            summed = side * (edge_sums[edge] - running[at])
            between = np.maximum(side * (edge_counts[edge] - counts[at]), 0)
            added[at] = np.maximum(
                added[at], between * agree(stated[at], summed, between * terms, step)
            )
    return added


def _of_group(entries: Entries, rows: Mask, parts: Mask, groups: Integers, step: float) -> Integers:
    """For each row of the sheet, if every figure on it is the sum of its group."""
    codes = np.unique(groups, return_inverse=True)[1]
    summed, counts = (
        np.bincount(codes, w).astype(float)[codes] for w in (entries.amounts * parts, parts)
    )
    misses = entries.by_row(rows & entries.filled & ~agree(entries.amounts, summed, counts, step))
    most = np.zeros(len(misses), dtype=np.int64)
    np.maximum.at(most, entries.row[rows], counts[rows].astype(np.int64))
    return np.where(misses > 0, 0, most)
