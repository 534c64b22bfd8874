"""The planner's own figures, for items and for families, as figures for items."""

from collections.abc import Mapping

import numpy as np

from mpdr_core.arrays import Dated, ItemMonths, whole_by_running_total
from mpdr_core.forecast.seasons import YEAR
from mpdr_core.months import Month
from mpdr_core.plant.items import Items
from mpdr_core.plant.situation import Situation


def of_items(items: Items, forecast: Dated, first_month: Month, months: int) -> ItemMonths:
    """NaN where there is none. A replaced item's passes to its successor, unless it is 0."""
    given = forecast.over(first_month, months)
    if not items.successions:
        return given
    given = np.broadcast_to(given, (len(items), months))
    passed = items.passed_on(np.nan_to_num(given), first_month)
    return np.where(np.isnan(given) & (passed == 0), np.nan, passed)


def with_families(
    situation: Situation, given: ItemMonths, families: Mapping[str, Dated], statistical: Dated
) -> ItemMonths:
    """Items keep what they are `given`, and the others share the rest of their family's figure.

    They share it as their statistical forecast does, or else their last year's sales, or equally.
    """
    if not families:
        return given
    items, span = situation.plant.items, (statistical.first_month, given.shape[1])
    sold = np.nansum(situation.actuals.sales[:, -YEAR:], axis=1, keepdims=True).clip(0)
    sold = items.passed_on(np.broadcast_to(sold, given.shape), statistical.first_month)
    is_open, shared = np.isnan(given) & items.on_sale(*span), given.copy()
    for family in families.keys() & items.members.keys():
        rows = items.members[family]
        rest = (families[family].over(*span) - np.nansum(given[rows], axis=0)).clip(0)
        takes = is_open[rows] & ~np.isnan(rest)
        weights = takes * 1.0
        for better in sold[rows] * takes, np.nan_to_num(statistical.values[rows]) * takes:
            weights = np.where(better.sum(axis=0) > 0, better, weights)
        shares = np.nan_to_num(rest) * weights / weights.sum(axis=0).clip(1e-300)
        if situation.plant.settings.plan.whole_numbers:
            shares = _in_whole_units(shares)
        shared[rows] = np.where(takes, shares, given[rows])
    return shared


def foreseen(situation: Situation, statistical: ItemMonths) -> ItemMonths:
    """Of the closed months, as they stood before each one's sales were known."""
    first_month, months = situation.actuals.first_month, situation.actuals.months
    given = of_items(situation.plant.items, situation.foreseen, first_month, months)
    given = np.broadcast_to(given, statistical.shape)
    families = situation.foreseen_by_family
    return with_families(situation, given, families, Dated(first_month, statistical))


def _in_whole_units(shares: ItemMonths) -> ItemMonths:
    """Each month keeps its total. What rounding takes from an item, later months give back."""
    units, due = np.zeros_like(shares), np.zeros(len(shares))
    for t, total in enumerate(whole_by_running_total(shares.sum(axis=0))):
        due += shares[:, t]
        weights = due.clip(1e-9) * (shares[:, t] > 0)
        units[:, t] = whole_by_running_total(total * weights / max(weights.sum(), 1e-300))
        due -= units[:, t]
    return units
