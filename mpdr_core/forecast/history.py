"""The sales that a forecast is made from: as customers would have bought in ordinary times."""

import pickle
from functools import lru_cache

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths, Monthly
from mpdr_core.forecast.projection import Projection, project
from mpdr_core.forecast.stock_outs import made_good, out_of_stock
from mpdr_core.plant.calendar import customer_days
from mpdr_core.plant.shocks import without_shocks
from mpdr_core.plant.situation import Situation

ESTABLISHED_MONTHS = 36


def history(situation: Situation) -> ItemMonths:
    """Unknown outside an item's life and under a passing shock, and with stock-outs made good.

    A line of replacements is one series, in the row of its original.
    """
    items = situation.plant.items
    sales = _ordinary(situation) + missed_sales(situation)
    borrowed, shares = sales.copy(), np.nan_to_num(items.like_share, nan=1)
    for row, like in enumerate(items.like):
        if like and not items.replaces[row]:
            own = sales[row].copy()
            if items.like_share[row] >= 0:  # which says more than a part of the first month does
                own[np.flatnonzero(own > 0)[:1]] = np.nan
            borrowed[row] = _spliced(own, shares[row] * sales[items.original[items.row[like]]])
    return borrowed


def missed_sales(situation: Situation) -> ItemMonths:
    """What would have sold but for a stock-out, less what then came later."""
    items, sales = situation.plant.items, _ordinary(situation)
    was_out, missed = (
        out_of_stock(items, situation.actuals) & ~np.isnan(sales),
        np.zeros_like(sales),
    )
    if (rows := was_out.sum(axis=1) > 0).any():
        expected = _projected(situation, np.where(was_out, np.nan, sales), 1, rows).past
        for row, usual in zip(np.flatnonzero(rows), expected, strict=True):
            missed[row] = made_good(
                sales[row], usual, was_out[row], np.isnan(items.lost_sale_cost[row])
            )
    return missed


def statistical_forecast(situation: Situation, months: int) -> Projection:
    return _projected(situation, history(situation), months, slice(None))


def _projected(
    situation: Situation, sales: ItemMonths, months: int, rows: Flags | slice
) -> Projection:
    plant, actuals = situation.plant, situation.actuals
    days = customer_days(plant.settings, actuals.first_month, actuals.months + months)
    return _remembered(pickle.dumps((sales[rows], months, plant.labour[rows], days)))


@lru_cache(maxsize=4)
def _remembered(arguments: bytes) -> Projection:
    """What-ifs share their history, and forecasting is most of their work."""
    return project(*pickle.loads(arguments))


def _ordinary(situation: Situation) -> ItemMonths:
    items, actuals = situation.plant.items, situation.actuals
    sales = without_shocks(actuals.sales, actuals.first_month, items, situation.shocks)
    is_alive = items.by_line(items.on_sale(actuals.first_month, actuals.months)) > 0
    return np.where(is_alive, items.by_line(sales), np.nan)


def _spliced(own: Monthly, like: Monthly) -> Monthly:
    """A young item's history, led up to by the like item's at the young one's scale."""
    launched = np.cumsum(own > 0) > 0
    if launched.sum() >= ESTABLISHED_MONTHS or not (like > 0).any():
        return own
    if not launched.any():
        return like
    together = launched & ~np.isnan(own) & (like > 0)
    if together.any():
        scale = own[together].sum() / like[together].sum()
    else:
        scale = np.nanmean(own[launched]) / like[like > 0][-12:].mean()
    return np.where(launched, own, max(scale, 0) * like)
