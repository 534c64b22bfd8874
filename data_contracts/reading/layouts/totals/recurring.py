"""Subtotals that all have one label, in whatever language, at one level or at several."""

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Floats, Mask
from data_contracts.reading.layouts.lines.entries import Entries

_MOST_LABELS, _FEWEST_MATCHES, _MATCHING = 20, 3, 0.75


def recurring_totals(entries: Entries, among: Mask) -> Mask:
    """Where most labels come once a date: the others, if they add up the rows beside them."""
    rows = np.flatnonzero(among & (entries.amounts != 0))
    codes = entries.item.codes[rows]
    recurs = np.isin(codes, codes[pd.Series(entries.key[rows]).duplicated()])
    labels, totals = np.unique(codes[recurs]), np.zeros_like(among)
    if len(labels) > min(_MOST_LABELS, len(np.unique(codes)) / 2):
        return totals
    amounts = entries.amounts[rows]
    is_worded = entries.item.says_total()[rows]
    for order in np.arange(len(rows)), np.argsort(entries.stamp[rows], kind="stable"):
        for way in order, order[::-1]:
            parts = np.where(recurs | is_worded, 0, amounts)[way]
            for label in labels:
                if _adds_up(amounts[way], parts, codes[way] == label):
                    totals |= among & (entries.item.codes == label)
    return totals & ~entries.not_totals


def _adds_up(amounts: Floats, parts: Floats, own: Mask) -> bool:
    """Whether nearly all of the `own` are the sum of some parts just before, and many of two."""
    running, at = np.append(0, np.cumsum(np.abs(parts))), np.flatnonzero(own)
    wanted = running[at] - np.abs(amounts[at])
    first = np.searchsorted(running, wanted + 0.011, side="right") - 1
    matched = (np.abs(running[first] - wanted) < 0.011) & (first >= np.append(0, at[:-1]))
    counts = np.append(0, np.cumsum(parts != 0))
    several = np.count_nonzero(matched & (counts[at] - counts[first] > 1))
    return bool(matched.mean() >= _MATCHING and several >= max(_FEWEST_MATCHES, len(at) / 3))
