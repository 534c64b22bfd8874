"""Seasons: classical indices, shrunk toward none by their noise.

An item's season is its part in the plant's, times one of its own. A pattern that is lost in each
item's noise can be plain in all of them together.
"""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths, Monthly, PerItem

YEAR = 12
FEWEST_MONTHS = 18
HALF_LIFE = 60
EDGE_WEIGHT = 0.3
SCEPTICISM = 1.5
"""Months must differ by this many times their noise, in variance, to show any season at all."""
LOADINGS_VARY = 0.35
"""How far an item's part in the plant's season usually lies from the whole of it."""
LEAST_INDEX = 0.05
FEWEST_PEERS = 3


@dataclass(frozen=True)
class Season:
    """`indices` are the year's twelve, from the first month of sales on.

    `unseen` is each past month's index as the other years alone would have put it.
    """

    indices: Floats
    unseen: Monthly

    def over(self, start: int, months: int) -> Monthly:
        return self.indices[np.arange(start, start + months) % YEAR]


def seasons_of(sales: ItemMonths, hours_per_unit: PerItem) -> list[Season]:
    """Each item's pattern, from sales in which NaN is unknown; all ones where there is none."""
    trends = np.array([_trend(row) for row in sales])
    known = ~np.isnan(sales) & (trends > 0)
    excess = np.divide(sales, trends, out=np.ones_like(sales), where=known) - 1
    # Large items count for more and erratic ones for less, but none so much as to decide alone.
    scatter = (excess**2).sum(axis=1) / known.sum(axis=1).clip(1) + 1e-4
    scatter = scatter.clip(np.median(scatter[known.any(axis=1)]) if known.any() else 1)
    weights = np.sqrt(np.where(known, trends, 0) * (hours_per_unit / scatter)[:, None])
    total = weights.sum(axis=0)
    common = (weights * excess).sum(axis=0) / np.where(total > 0, total, np.nan)
    if (shared := _shrunk_indices(1 + common, np.ones_like(common))) is None:
        return [_own_season(row) for row in sales]

    common, seasons = np.nan_to_num(common), []
    loadings, young = _loadings(excess, known * common, 1).clip(0, 2), ~known.any(axis=1)
    # A young item starts from the season of the others, if there are enough that have it.
    usual = np.median(loadings[~young]) if np.count_nonzero(~young) >= FEWEST_PEERS else 0
    theirs = _about_its_mean(sales[young])
    plants = _about_its_mean(np.where(np.isnan(sales[young]), np.nan, 1 + common))
    loadings[young] = _loadings(theirs, plants, usual).clip(0, usual)
    for row, loading in zip(sales, loadings, strict=True):
        swing, indices, unseen = (
            (1 + loading * each).clip(LEAST_INDEX)
            for each in (common, shared.indices - 1, shared.unseen - 1)
        )
        own = _own_season(row / swing)
        seasons.append(Season(own.indices * indices, own.unseen * unseen))
    return seasons


def _loadings(excess: ItemMonths, common: ItemMonths, expected: float) -> PerItem:
    """How far each item has swung with the plant, shrunk toward `expected` by its noise."""
    swung, months = (common**2).sum(axis=1), np.count_nonzero(common, axis=1)
    slope = (excess * common).sum(axis=1) / swung.clip(1e-12)
    noise = ((excess - slope[:, None] * common) ** 2).sum(axis=1) / months.clip(2) + 1e-12
    evidence = LOADINGS_VARY**2 * swung * (months > 2)
    return np.asarray(expected + (slope - expected) * evidence / (evidence + noise))


def _about_its_mean(rows: ItemMonths) -> ItemMonths:
    """Each figure over its row's mean, less 1; 0 where it is unknown."""
    known = ~np.isnan(rows)
    mean = np.nansum(rows, axis=1, keepdims=True) / known.sum(axis=1, keepdims=True).clip(1)
    return np.asarray(np.divide(rows, mean, out=np.ones_like(rows), where=known & (mean > 0)) - 1)


def _trend(sales: Monthly) -> Monthly:
    """From the first known month on; NaN for a series that is too short to have a season."""
    trend, known = np.full_like(sales, np.nan), ~np.isnan(sales)
    if known.sum() >= FEWEST_MONTHS:
        own = sales[(first := np.argmax(known)) :]
        trend[first:] = _yearly_average(_filled(own, np.ones_like(own)))
    return trend


def _own_season(sales: Monthly) -> Season:
    first = int(np.argmax(~np.isnan(sales)))
    season = _season_of(sales[first:])
    return Season(np.roll(season.indices, first), np.r_[np.ones(first), season.unseen])


def _season_of(sales: Monthly) -> Season:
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
