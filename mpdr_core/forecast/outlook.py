"""The demand to plan for: the statistical forecast, the planner's own figures, and shocks."""

from dataclasses import dataclass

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
from mpdr_core.forecast import Projection, project
from mpdr_core.forecast.notes import outlook_notes
from mpdr_core.months import Month
from mpdr_core.plant.items import Items
from mpdr_core.plant.shocks import with_shocks, without_shocks
from mpdr_core.plant.situation import Situation

BAND_SIGMAS = 1.645
ESTABLISHED_MONTHS = 36


@dataclass(frozen=True)
class Outlook:
    """`usual` is demand before shocks. The bands should hold nine months in ten."""

    first_month: Month
    demand: ItemMonths
    usual: ItemMonths
    by_planner: Flags
    band: tuple[ItemMonths, ItemMonths]
    total_band: tuple[Monthly, Monthly]
    variation: tuple[Estimate, ...]
    notes: tuple[str, ...]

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
    return project(history(situation), months, situation.plant.labour)


def outlook(situation: Situation, projection: Projection | None = None) -> Outlook:
    """`projection` saves making the statistical forecast again."""
    settings, items, actuals = situation.plant.settings, situation.plant.items, situation.actuals
    first_month, months = situation.first_month, situation.plant.forecast_months
    sales, given = history(situation), actuals.forecast.over(first_month, months)
    by_planner = ~np.isnan(given)
    if projection is None and by_planner.all() and not settings.demand.estimate:
        projection = Projection(given, np.full_like(sales, np.nan), np.ones_like(given))
    projection = projection or statistical_forecast(situation, months)

    on_sale = _on_sale(items, first_month, months)
    usual = np.where(by_planner, given, projection.mean[:, :months] * on_sale)
    demand = with_shocks(usual, first_month, items, situation.shocks) * (on_sale | by_planner)
    if settings.plan.whole_numbers:
        usual, demand = whole_by_running_total(usual), whole_by_running_total(demand)

    given_before = situation.foreseen.over(actuals.first_month, actuals.months)
    past = np.where(np.isnan(given_before), projection.past, given_before)
    variation = demand_variation(settings.demand, sales, past)
    spread = log_spread(np.array([estimate.value for estimate in variation]))[:, None]
    spread = spread * projection.widening[:, :months]
    return Outlook(
        first_month,
        demand,
        usual,
        by_planner,
        _band(demand, spread),
        _band(demand.sum(axis=0), _total_spread(demand, spread, sales - past)),
        variation,
        outlook_notes(situation, projection, sales, given, on_sale),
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


def _band(mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    median = mean * np.exp(-(spread**2) / 2)
    return median * np.exp(-BAND_SIGMAS * spread), median * np.exp(BAND_SIGMAS * spread)


def _total_spread(demand: ItemMonths, spread: ItemMonths, errors: ItemMonths) -> Monthly:
    """Between independent items and items in step, as far as past errors went together."""
    errors = np.nan_to_num(errors[:, ~np.isnan(errors).all(axis=0)])
    sizes = np.sqrt((errors**2).sum(axis=1))
    apart, in_step, seen = sizes @ sizes, sizes.sum() ** 2, (errors.sum(axis=0) ** 2).sum()
    measurable = errors.shape[1] >= 6 and in_step > apart
    correlation = np.clip((seen - apart) / (in_step - apart), 0, 1) if measurable else 0.25
    deviation = demand * spread
    variance = correlation * deviation.sum(axis=0) ** 2 + (1 - correlation) * (deviation**2).sum(0)
    return np.asarray(np.sqrt(variance) / np.maximum(demand.sum(axis=0), 1e-9))
