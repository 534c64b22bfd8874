"""The demand to plan for: the statistical forecast, the planner's own figures, and shocks."""

from dataclasses import dataclass, replace

import numpy as np

from mpdr_core.arrays import (
    Dated,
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
from mpdr_core.forecast import Projection, own_forecast
from mpdr_core.forecast.bands import Misses
from mpdr_core.forecast.bookings import bookings
from mpdr_core.forecast.history import history, missed_sales, statistical_forecast
from mpdr_core.forecast.launches import launch_notes, old_stock_first
from mpdr_core.forecast.notes import outlook_notes, stock_out_notes
from mpdr_core.months import Month
from mpdr_core.plant.shocks import with_shocks
from mpdr_core.plant.situation import Situation


@dataclass(frozen=True)
class Outlook:
    """`usual` is demand before shocks and open orders, and `statistical` that from sales alone.

    Open orders have `booked` a part of demand. The bands should hold nine months in ten.
    `level_error` is the log spread of a month's total hours around their forecast, and
    `misses` are those of the closed months, in hours.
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
    misses: Misses

    @property
    def unbooked(self) -> ItemMonths:
        return self.demand - self.booked

    @property
    def cv(self) -> PerItem:
        return np.array([estimate.value for estimate in self.variation])


def outlook(situation: Situation, projection: Projection | None = None) -> Outlook:
    """`projection` saves making the statistical forecast again."""
    settings, items, actuals = situation.plant.settings, situation.plant.items, situation.actuals
    first_month, months = situation.first_month, situation.plant.forecast_months
    given = own_forecast.of_items(items, actuals.forecast, first_month, months)
    if projection is None and not (np.isnan(given).any() or settings.demand.estimate):
        projection = Projection(given * np.nan, actuals.sales * np.nan, np.ones_like(given))
    projection = projection or statistical_forecast(situation, months)

    on_sale, whole = items.on_sale(first_month, months), settings.plan.whole_numbers
    statistical = items.passed_on(projection.mean[:, :months], first_month) * on_sale
    given = own_forecast.with_families(
        situation, given, actuals.family_forecast, Dated(first_month, statistical)
    )
    by_planner = ~np.isnan(given)
    usual = np.where(by_planner, given, statistical)
    shocked = with_shocks(usual, first_month, items, situation.shocks) * (on_sale | by_planner)

    def rounded(units: ItemMonths) -> ItemMonths:
        return whole_by_running_total(units) if whole else units

    def around(firm: Floats, band: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        low, high = firm + band
        return (np.floor(low + 1e-9), np.ceil(high - 1e-9)) if whole else (low, high)

    orders = bookings(actuals, months)
    # An order for a replaced item is a part of its successor's forecast.
    unbooked = replace(orders, booked=items.passed_on(orders.booked, first_month)).unbooked(shocked)
    booked = np.ceil(orders.booked) if whole else orders.booked
    moved = old_stock_first(situation, booked, rounded(unbooked))
    demand = booked + rounded(unbooked) + moved
    unbooked = (unbooked + moved).clip(0)

    sales, missed = history(situation), missed_sales(situation)
    variation, misses = _misses(situation, np.where(missed > 0, np.nan, sales), projection.past)
    widening, hours = projection.widening[items.original, :months], situation.plant.labour[:, None]
    in_hours = replace(misses, sales=hours * misses.sales, forecast=hours * misses.forecast)
    planned = np.s_[:, : settings.plan.horizon]
    return Outlook(
        first_month,
        demand=demand,
        usual=rounded(usual),
        statistical=statistical,
        booked=booked,
        by_planner=by_planner,
        band=around(booked, misses.item_band(unbooked, widening)),
        total_band=around(booked.sum(axis=0), misses.total_band(unbooked, widening)),
        level_error=in_hours.total_spread(hours * shocked.mean(axis=1, keepdims=True)).item(),
        variation=variation,
        notes=(
            *outlook_notes(situation, projection, sales[items.original], given, on_sale, orders),
            *stock_out_notes(situation, missed),
            *launch_notes(situation, demand[planned], moved[planned]),
        ),
        misses=in_hours,
    )


def _misses(
    situation: Situation, sales: ItemMonths, statistical: ItemMonths
) -> tuple[tuple[Estimate, ...], Misses]:
    """Of the forecast that each past month had. A successor varies as its line has."""
    settings, items, actuals = situation.plant.settings, situation.plant.items, situation.actuals
    given = own_forecast.foreseen(situation, items.passed_on(statistical, actuals.first_month))
    given = without_copies_of_sales(Dated(actuals.first_month, given), actuals)
    is_given = (
        items.by_line(~np.isnan(given) & items.on_sale(actuals.first_month, actuals.months)) > 0
    )
    past = np.where(is_given, items.by_line(np.nan_to_num(given)), statistical)
    of_lines = demand_variation(settings.demand, sales, past)
    variation = tuple(of_lines[row] for row in items.original)
    spread = log_spread(np.array([estimate.value for estimate in variation]))
    return variation, Misses(sales, past, spread, settings.demand.estimate)
