"""Months in which sales show what there was to sell, and not what customers wanted."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mpdr_core.arrays import Flags, Integers, Monthly
from mpdr_core.forecast.one_offs import spells
from mpdr_core.forecast.seasons import YEAR
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Items

FEWEST_COUNTS = 3
LONGEST_OUTAGE = 3
"""An item that has had no stock for longer, and still has none, is no longer kept in stock."""
CATCHING_UP = 2
"""Customers who wait are served within so many months of the stock's return."""
RECOVERED = 1 / 3
"""If its sales win back less of the gap in those months, it was demand that had fallen."""


def out_of_stock(items: Items, actuals: Actuals) -> Flags:
    """Where an item that mostly has stock was counted at 0, and its shipments are not recorded.

    A count below 0 shows that the sales hold what is owed, and one of 0 at the same time of
    another year shows a season. A line of replacements has one stock.
    """
    is_counted = items.by_line(~np.isnan(actuals.stock)) > 0
    stock = items.by_line(np.abs(np.nan_to_num(actuals.stock)))
    is_empty, is_stocked = is_counted & (stock == 0), stock > 0
    stocked, empty = _in_the_year_before(is_stocked), _in_the_year_before(is_empty)
    is_usually_stocked = (stocked >= FEWEST_COUNTS) & (stocked > empty)
    around = np.pad(is_empty, ((0, 0), (YEAR, YEAR)))
    is_seasonal = around[:, : -2 * YEAR] | around[:, 2 * YEAR :]
    has_one_series = items.by_line(~np.isnan(actuals.recorded_shipments)) == 0

    was_out = is_empty & ~is_seasonal & has_one_series
    for row in np.flatnonzero(is_empty.any(axis=1)):
        for start, end in spells(is_empty[row]):
            is_given_up = (
                actuals.months - start > LONGEST_OUTAGE and not is_stocked[row, end:].any()
            )
            was_out[row, start:end] &= is_usually_stocked[row, start] and not is_given_up
    return np.asarray(was_out)


def made_good(sales: Monthly, expected: Monthly, was_out: Flags, customers_wait: bool) -> Monthly:
    """What to add to an item's sales, so that no month without stock is below what was `expected`.

    If customers wait, the next months' sales beyond that are the same demand, served late.
    """
    surplus, added = np.nan_to_num(sales - expected), np.zeros_like(sales)
    for start, end in spells(was_out):
        after = [t for t in range(end, min(end + CATCHING_UP, len(sales))) if not was_out[t]]
        gap = min(surplus[start:end].mean(), 0)
        if after and surplus[after].max() < (1 - RECOVERED) * gap:
            continue
        added[start:end] = (-surplus[start:end]).clip(0)
        if customers_wait:
            late = np.minimum(surplus[after].clip(0).cumsum(), added[start:end].sum())
            added[after] = -np.diff(late, prepend=0)
    return added


def _in_the_year_before(holds: Flags) -> Integers:
    padded = np.pad(holds[:, :-1], ((0, 0), (YEAR, 0)))
    return np.asarray(sliding_window_view(padded, YEAR, axis=1).sum(axis=2))
