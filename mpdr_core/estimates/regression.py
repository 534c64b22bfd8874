"""Weighted least squares with one slope, a level for each row, and a prior on the slope."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from mpdr_core.arrays import Floats
from mpdr_core.estimates.observations import TAILS, effective_count, ratio


@dataclass(frozen=True)
class Belief:
    """What is assumed before any data: the slope, its spread and range, and the scatter of y."""

    slope: float
    spread: float
    bounds: tuple[float, float]
    scatter: float


@dataclass(frozen=True)
class Lines:
    """Parallel lines, each through its row's weighted mean point (a column of one per row)."""

    slope: float
    slope_error: float
    mean_x: Floats
    mean_y: Floats
    level_error: Floats
    covariance: Floats
    errors_to_90: float

    def at(self, x: Floats) -> Floats:
        return self.mean_y + self.slope * (x - self.mean_x)

    def margin(self, x: Floats) -> Floats:
        """Half the width of the 90% interval of the line."""
        dx = x - self.mean_x
        variance = self.level_error**2 + 2 * dx * self.covariance + (dx * self.slope_error) ** 2
        return self.errors_to_90 * np.sqrt(variance)


def fit_lines(x: Floats, y: Floats, weights: Floats, belief: Belief) -> Lines:
    """Fit rows by months, leaving out NaN.

    The weights express relevance, not precision, so the errors are sandwich estimates. A month
    that is bad for every row at once counts as one piece of evidence, not as many.
    """
    weights = np.where(np.isnan(x + y), 0, weights)
    x, y = np.nan_to_num(x), np.nan_to_num(y)
    shares = ratio(weights, weights.sum(axis=1, keepdims=True), otherwise=0)
    mean_x, mean_y = ((shares * v).sum(axis=1, keepdims=True) for v in (x, y))
    dx, dy = x - mean_x, y - mean_y
    sxx, sxy = (weights * dx**2).sum(), (weights * dx * dy).sum()
    inverse_counts = (shares**2).sum(axis=1, keepdims=True)
    freedom = (weights * (1 - inverse_counts)).sum()

    slope = sxy / sxx if sxx > 1e-12 else belief.slope
    for _ in range(2):
        squares = (weights * (dy - slope * dx) ** 2).sum()
        variance = (squares + belief.scatter**2) / max(freedom, 1)
        pull = variance / belief.spread**2
        slope = np.clip((sxy + pull * belief.slope) / (sxx + pull), *belief.bounds)

    independent = variance * ((weights * dx) ** 2).sum()
    by_month = ((weights * dx * (dy - slope * dx)).sum(axis=0) ** 2).sum()
    months = float(effective_count(weights.sum(axis=0)))
    return Lines(
        slope=float(slope),
        slope_error=float(np.sqrt(max(independent, by_month) + pull * variance) / (sxx + pull)),
        mean_x=mean_x,
        mean_y=mean_y,
        level_error=np.sqrt(variance * inverse_counts),
        covariance=variance * (shares * weights * dx).sum(axis=1, keepdims=True) / (sxx + pull),
        errors_to_90=float(stdtrit(max(months - 1, 2), TAILS[1])),
    )
