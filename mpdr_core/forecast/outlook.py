"""The demand to plan for: the statistical forecast, the planner's own figures, and shocks."""

import pickle
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mpdr_core.arrays import (
    Flags,
    Floats,
    ItemMonths,
    Monthly,
    PerItem,
    log_spread,
    whole_by_running_total,
)
from mpdr_core.estimates import Estimate, demand_variation
from mpdr_core.estimates.variation import without_copies_of_sales
from mpdr_core.forecast import Projection, project
from mpdr_core.forecast.bands import Misses
from mpdr_core.forecast.bookings import bookings
from mpdr_core.forecast.notes import outlook_notes
from mpdr_core.months import Month
from mpdr_core.plant.calendar import customer_days
from mpdr_core.plant.items import Items
from mpdr_core.plant.shocks import with_shocks, without_shocks
from mpdr_core.plant.situation import Situation

ESTABLISHED_MONTHS = 36


@dataclass(frozen=True)
class Outlook:
    """`usual` is demand before shocks and open orders, and `statistical` that from sales alone.

    Open orders have `booked` a part of demand. The bands should hold nine months in ten.
    `level_error` is the log spread of a month's total hours around their forecast.
    """

    first_month: Month
    demand: ItemMonths
    usual: ItemMonths
    statistical: ItemMonths
    booked: ItemMonths
    by_planner: Flags
    band: tuple[ItemMonths, ItemMonths]
    total_band: tuple[Monthly, Monthly]
    level_error: float
    variation: tuple[Estimate, ...]
    notes: tuple[str, ...]

    @property
    def unbooked(self) -> ItemMonths:
        return self.demand - self.booked

    @property
    def cv(self) -> PerItem:
        return np.array([estimate.value for estimate in self.variation])


def history(situation: Situation) -> ItemMonths:
    """The sales to forecast from: unknown outside an item's life and under a passing shock."""
    items, actuals = situation.plant.items, situation.actuals
    sales = without_shocks(actuals.sales, actuals.first_month, items, situation.shocks)
    sales = np.where(_on_sale(items, actuals.first_month, actuals.months), sales, np.nan)
    borrowed = sales.copy()
    for row, like in enumerate(items.like):
        if like:
            borrowed[row] = _spliced(sales[row], sales[items.row[like]])
    return borrowed


def statistical_forecast(situation: Situation, months: int) -> Projection:
    plant, actuals = situation.plant, situation.actuals
    days = customer_days(plant.settings, actuals.first_month, actuals.months + months)
    return _remembered(pickle.dumps((history(situation), months, plant.labour, days)))


@lru_cache(maxsize=2)
def _remembered(arguments: bytes) -> Projection:
    """What-ifs share their history, and forecasting is most of their work."""
    return project(*pickle.loads(arguments))


def outlook(situation: Situation, projection: Projection | None = None) -> Outlook:
    """`projection` saves making the statistical forecast again."""
    settings, items, actuals = situation.plant.settings, situation.plant.items, situation.actuals
    first_month, months = situation.first_month, situation.plant.forecast_months
    sales, given = history(situation), actuals.forecast.over(first_month, months)
    by_planner = ~np.isnan(given)
    if projection is None and by_planner.all() and not settings.demand.estimate:
        projection = Projection(given * np.nan, sales * np.nan, np.ones_like(given))
    projection = projection or statistical_forecast(situation, months)

    on_sale, orders = _on_sale(items, first_month, months), bookings(actuals, months)
    statistical = projection.mean[:, :months] * on_sale
    usual = np.where(by_planner, given, statistical)
    shocked = with_shocks(usual, first_month, items, situation.shocks) * (on_sale | by_planner)
    unbooked, whole = orders.unbooked(shocked), settings.plan.whole_numbers
    booked = np.ceil(orders.booked) if whole else orders.booked

    def rounded(units: ItemMonths) -> ItemMonths:
        return whole_by_running_total(units) if whole else units

    def around(firm: Floats, band: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        low, high = firm + band
        return (np.floor(low + 1e-9), np.ceil(high - 1e-9)) if whole else (low, high)

    given_before = without_copies_of_sales(situation.foreseen, actuals)
    past = np.where(np.isnan(given_before), projection.past, given_before)
    variation = demand_variation(settings.demand, sales, past)
    spread = log_spread(np.array([estimate.value for estimate in variation]))
    misses = Misses(sales, past, spread, settings.demand.estimate)
    widening, hours = projection.widening[:, :months], situation.plant.labour[:, None]
    in_hours = replace(misses, sales=hours * sales, forecast=hours * past)
    return Outlook(
        first_month,
        demand=booked + rounded(unbooked),
        usual=rounded(usual),
        statistical=statistical,
        booked=booked,
        by_planner=by_planner,
        band=around(booked, misses.item_band(unbooked, widening)),
        total_band=around(booked.sum(axis=0), misses.total_band(unbooked, widening)),
        level_error=in_hours.total_spread(hours * shocked.mean(axis=1, keepdims=True)).item(),
        variation=variation,
        notes=outlook_notes(situation, projection, sales, given, on_sale, orders),
    )


def _on_sale(items: Items, first_month: Month, months: int) -> Flags:
    month = first_month + np.arange(months)
    return ~((month < items.first_month[:, None]) | (month > items.last_month[:, None]))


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
