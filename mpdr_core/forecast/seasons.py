"""The seasonal pattern of one series: classical indices, shrunk toward none by their noise."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Floats, Monthly

YEAR = 12
FEWEST_MONTHS = 18
HALF_LIFE = 60
EDGE_WEIGHT = 0.3
SCEPTICISM = 1.5
"""Months must differ by this many times their noise, in variance, to show any season at all."""


@dataclass(frozen=True)
class Season:
    """`indices` are the year's twelve, from the series' first month on, and average 1.

    `unseen` is each past month's index as the other years alone would have put it.
    """

    indices: Floats
    unseen: Monthly

    def over(self, start: int, months: int) -> Monthly:
        return self.indices[np.arange(start, start + months) % YEAR]


def season_of(sales: Monthly) -> Season:
    """The pattern of sales in which NaN is unknown; all ones where there is none."""
    season = Season(np.ones(YEAR), np.ones(len(sales)))
    unknown = np.isnan(sales)
    if np.count_nonzero(~unknown) < FEWEST_MONTHS:
        return season
    for _ in range(2 if unknown.any() else 1):
        trend = _yearly_average(_filled(sales, season.over(0, len(sales))))
        season = _shrunk_indices(sales, trend) or season
    return season


def _filled(sales: Monthly, indices: Monthly) -> Monthly:
    month = np.arange(len(sales))
    known = ~np.isnan(sales)
    level = np.interp(month, month[known], (sales / indices.clip(0.1))[known])
    return np.where(known, sales, level * indices)


def _yearly_average(sales: Monthly) -> Monthly:
    """The centred 2x12 moving average, held level over the half year at each end."""
    window = np.r_[0.5, np.ones(YEAR - 1), 0.5] / YEAR
    return np.pad(np.convolve(sales, window, "valid"), YEAR // 2, "edge")


def _shrunk_indices(sales: Monthly, trend: Monthly) -> Season | None:
    """James-Stein shrinkage of each calendar month's mean ratio to the trend."""
    month = np.arange(len(sales))
    of_year = month % YEAR
    usable = ~np.isnan(sales) & (trend > 0)
    excess = np.divide(sales, trend, out=np.ones(len(sales)), where=usable) - 1
    weight = usable * 0.5 ** (month[::-1] / HALF_LIFE)
    weight[: YEAR // 2] *= EDGE_WEIGHT
    weight[-YEAR // 2 :] *= EDGE_WEIGHT

    def summed(values: Monthly) -> Floats:
        return np.bincount(of_year, values, YEAR).astype(float)

    total = summed(weight)
    seen = total > 0
    if usable.sum() - seen.sum() < FEWEST_MONTHS - YEAR:
        return None
    share = weight / np.where(seen, total, 1)[of_year]
    means = summed(share * excess)
    inverse_years = summed(share**2)
    freedom = (weight * (1 - inverse_years[of_year])).sum()
    noise = (weight * (excess - means[of_year]) ** 2).sum() / freedom
    signal = means[seen].var(ddof=1) - SCEPTICISM * noise * inverse_years[seen].mean()
    if signal <= 1e-12:
        return None

    indices = 1 + means * signal / (signal + noise * inverse_years)
    rest = np.maximum(1 - share, 1e-9)
    others = (means[of_year] - share * excess) / rest
    inverse_others = (inverse_years[of_year] - share**2) / rest**2
    unseen = 1 + others * signal / (signal + noise * inverse_others)
    return Season(indices / indices.mean(), unseen / indices.mean())
