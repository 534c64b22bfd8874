"""The range that should hold nine months' sales in ten, for each item and for their total."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths, Monthly, PerItem
from mpdr_core.estimates.observations import recency
from mpdr_core.estimates.variation import HALF_LIFE

HELD = 0.9
NORMAL_REACH = 1.645
"""So many deviations either way hold that share of a normal distribution."""
PRIOR_MISSES = 12
HINDSIGHT = 1.2
"""Misses to come are so much larger than the past ones, to which the forecast was fitted."""
USUAL_CORRELATION, FEWEST_MONTHS = 0.25, 6


@dataclass(frozen=True)
class Misses:
    """Past `sales` beside their `forecast` from the month before, and each item's log `spread`.

    Real misses have longer tails than a log-normal's. So a band reaches as many deviations as it
    would have taken to hold this plant's, unless the spread is not `measured` but given.
    """

    sales: ItemMonths
    forecast: ItemMonths
    spread: PerItem
    measured: bool

    def item_band(self, demand: ItemMonths, widening: ItemMonths) -> tuple[ItemMonths, ItemMonths]:
        spread = self.spread[:, None]
        return _band(demand, spread * widening, self._reach(self.sales, self.forecast, spread))

    def total_band(self, demand: ItemMonths, widening: ItemMonths) -> tuple[Monthly, Monthly]:
        known = ~np.isnan(self.sales + self.forecast)
        sales, forecast = (np.where(known, each, 0) for each in (self.sales, self.forecast))
        reach = self._reach(sales.sum(axis=0), forecast.sum(axis=0), self.total_spread(forecast))
        return _band(demand.sum(axis=0), self.total_spread(demand, widening), reach)

    def total_spread(self, demand: ItemMonths, widening: ItemMonths | float = 1) -> Monthly:
        """Between independent items and items in step, as far as past misses went together."""
        deviation, alike = demand * self.spread[:, None] * widening, self._correlation
        variance = alike * deviation.sum(axis=0) ** 2 + (1 - alike) * (deviation**2).sum(axis=0)
        return np.asarray(np.sqrt(variance) / np.maximum(demand.sum(axis=0), 1e-9))

    @cached_property
    def _correlation(self) -> float:
        errors = self.sales - self.forecast
        errors = np.nan_to_num(errors[:, ~np.isnan(errors).all(axis=0)])
        sizes = np.sqrt((errors**2).sum(axis=1))
        apart, in_step, seen = sizes @ sizes, sizes.sum() ** 2, (errors.sum(axis=0) ** 2).sum()
        if errors.shape[1] < FEWEST_MONTHS or in_step <= apart:
            return USUAL_CORRELATION
        return float(np.clip((seen - apart) / (in_step - apart), 0, 1))

    def _reach(self, sales: Floats, forecast: Floats, spread: Floats) -> float:
        with np.errstate(divide="ignore", invalid="ignore"):
            deviations = np.abs(np.log(sales / forecast) + spread**2 / 2) / spread
        if not (self.measured and (known := np.isfinite(deviations)).any()):
            return NORMAL_REACH
        weights = (known * recency(sales.shape[-1], HALF_LIFE))[known]
        seen = np.quantile(deviations[known], HELD, weights=weights, method="inverted_cdf")
        reach = np.average([seen, NORMAL_REACH], weights=[weights.sum(), PRIOR_MISSES])
        return HINDSIGHT * max(float(reach), 1)


def _band(mean: Floats, spread: Floats, reach: float) -> tuple[Floats, Floats]:
    median = mean * np.exp(-(spread**2) / 2)
    return median * np.exp(-reach * spread), np.maximum(median * np.exp(reach * spread), mean)
