"""Each item's demand variation (v), from its one-month-ahead forecast errors."""

import numpy as np
from scipy.special import ndtr, ndtri

from mpdr_core.arrays import Dated, Floats, ItemMonths, PerItem
from mpdr_core.estimates.estimate import Estimate
from mpdr_core.estimates.observations import TAILS, effective_count, ratio, recency
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.settings import DemandSettings

HALF_LIFE = 18
PRIOR_MONTHS = 3
LOWEST, HIGHEST = 0.005, 2.0
WORST_MISS = 5
"""No month counts as more than this many times the item's median miss."""
MISS_SCATTER = np.sqrt(np.pi / 2 - 1)
"""The coefficient of variation of the size of a normal error."""


def demand_variation(
    settings: DemandSettings, sales: ItemMonths, past_forecasts: ItemMonths
) -> tuple[Estimate, ...]:
    """The v at which log-normal demand would miss its forecast by as much as the item's has.

    Holding and backorder costs are linear in the miss, so it is the mean absolute error that is
    matched and not the variance, which a single wild month would own.
    """
    if not settings.estimate:
        return (Estimate.from_settings(settings.cv),) * len(sales)
    unmeasured = Estimate.from_settings(
        settings.cv,
        f"Demand variation is taken from the settings ({settings.cv:.0%}) where an item has no "
        "past forecast to compare with its sales; more months in the sales file would tell.",
    )
    misses = ratio(np.abs(sales.clip(0) - past_forecasts), past_forecasts)
    counts = np.count_nonzero(~np.isnan(misses), axis=1)
    rows = np.flatnonzero(counts)
    estimates = [unmeasured] * len(sales)
    if len(rows):
        fitted = _fit(misses[rows], past_forecasts[rows], settings.cv)
        for row, (value, low, high) in zip(rows, fitted.tolist(), strict=True):
            estimates[row] = Estimate(value, low, high, int(counts[row]), "data")
    return tuple(estimates)


def without_copies_of_sales(forecast: Dated, actuals: Actuals) -> ItemMonths:
    """A month that hit every item's sales exactly was written with them in hand."""
    given = forecast.over(actuals.first_month, actuals.months)
    copied = (np.isnan(given) | np.isclose(given, actuals.sales)).all(axis=0)
    return np.where(copied, np.nan, given)


def _fit(misses: ItemMonths, forecasts: ItemMonths, prior: float) -> Floats:
    """A row of value, low and high for each item. A miss weighs by the units at stake."""
    recent = ~np.isnan(misses) * recency(misses.shape[1], HALF_LIFE)
    weights = recent * np.nan_to_num(forecasts)
    worst = np.maximum(WORST_MISS * np.nanmedian(misses, axis=1, keepdims=True), 0.1)
    miss = np.average(np.nan_to_num(np.minimum(misses, worst)), axis=1, weights=weights)
    own = np.log(miss.clip(_mean_miss(LOWEST), _mean_miss(HIGHEST)))
    months = effective_count(weights)

    size = np.log(weights.sum(axis=1) / recent.sum(axis=1))
    pooled = _among_peers(own, months, size, np.log(_mean_miss(max(prior, LOWEST))))
    shrunk = (months * own + PRIOR_MONTHS * pooled) / (months + PRIOR_MONTHS)
    error = MISS_SCATTER / np.sqrt(months + PRIOR_MONTHS)
    return _variation(np.exp(shrunk[:, None] + np.outer(error, np.r_[0, ndtri(TAILS)])))


def _among_peers(values: PerItem, months: PerItem, size: PerItem, prior: float) -> PerItem:
    """The mean over items of about the same log size, since small sellers are noisier."""
    knots = np.linspace(size.min(), size.max(), 50)
    weights = months * np.exp(-((knots[:, None] - size) ** 2) / 2)
    means = (weights @ values + PRIOR_MONTHS * prior) / (weights.sum(axis=1) + PRIOR_MONTHS)
    pooled: PerItem = np.interp(size, knots, means)
    return pooled


def _mean_miss(variation: float) -> float:
    """E|demand / mean - 1| of log-normal demand."""
    return float(4 * ndtr(np.sqrt(np.log1p(variation**2)) / 2) - 2)


def _variation(mean_miss: Floats) -> Floats:
    """The inverse of `_mean_miss`, up to the highest variation."""
    spread = 2 * ndtri((np.minimum(mean_miss, _mean_miss(HIGHEST)) + 2) / 4)
    variation: Floats = np.minimum(np.sqrt(np.expm1(spread**2)), HIGHEST)
    return variation
