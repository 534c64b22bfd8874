"""The forecast of every item, with the record of its past forecasts."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Flags, Floats, ItemMonths, Monthly, PerItem
from mpdr_core.forecast.one_offs import disrupted_months, without_one_offs
from mpdr_core.forecast.seasons import YEAR, Season, seasons_of
from mpdr_core.forecast.smoothing import extrapolate, replay
from mpdr_core.forecast.working_days import day_factors

LONGEST_HISTORY = 12 * YEAR
THOROUGH_ITEMS = 100
OFF_SEASON = 0.15
"""A month with a lower seasonal index than this says too little about the level to be used."""
LEAST_SMOOTHING = 0.2
MONTHLY_RECOVERY = 0.5


@dataclass(frozen=True)
class Projection:
    """`past` is each past month's forecast from the month before, NaN where there is none.

    `widening` is the error of each month ahead relative to the first. `disrupted` lists the past
    months, as columns of the sales, that were taken for a passing collapse of the whole plant;
    they have no `past`.
    """

    mean: ItemMonths
    past: ItemMonths
    widening: ItemMonths
    disrupted: tuple[int, ...] = ()


def project(
    sales: ItemMonths, months: int, hours_per_unit: PerItem, days: Floats | None = None
) -> Projection:
    """Forecast the `months` after the last column of `sales`, in which NaN is unknown.

    `days` has the customers' weekdays and working days in all those months, past and to come.
    """
    sales, closed = sales.clip(0), sales.shape[1]
    if closed == 1:
        level = np.nan_to_num(sales).repeat(months, axis=1)
        return Projection(level, sales * np.nan, _widening(np.zeros(len(sales)), months))
    disrupted = disrupted_months(sales, hours_per_unit)
    usual = np.where(disrupted, np.nan, sales)
    hours = hours_per_unit * np.nansum(usual[:, -2 * YEAR :], axis=1)
    thorough = np.isin(np.arange(len(sales)), np.argsort(-hours, kind="stable")[:THOROUGH_ITEMS])

    selling = np.flatnonzero((usual > 0).any(axis=1))
    ordinary = np.full(sales.shape, np.nan)
    for row in selling:
        first = max(int(np.argmax(usual[row] > 0)), closed - LONGEST_HISTORY)
        ordinary[row, first:] = without_one_offs(usual[row, first:])
    factors = np.ones((len(sales), closed + months))
    if days is not None:
        factors = day_factors(ordinary, hours_per_unit, days)
    pattern, ahead = np.hsplit(factors, [closed])
    ordinary /= pattern
    seasons = seasons_of(ordinary, hours_per_unit)
    pattern *= np.array([season.unseen.clip(1e-9) for season in seasons])

    mean, levels = np.zeros((len(sales), months)), np.full(sales.shape, np.nan)
    smoothing = np.zeros(len(sales))
    for row in selling:
        mean[row], levels[row], smoothing[row] = _project_item(
            usual[row] > 0, ordinary[row], seasons[row], months, thorough[row]
        )
    mean, past = mean * ahead, levels * pattern

    if disrupted[-1:].any():
        mean *= _recovery(sales[:, -1], past[:, -1], hours_per_unit, months)
    past[:, disrupted] = np.nan
    widening = _widening(smoothing, months)
    return Projection(mean, past, widening, tuple(np.flatnonzero(disrupted).tolist()))


def _project_item(
    sold: Flags, ordinary: Monthly, season: Season, months: int, thorough: bool
) -> tuple[Monthly, Monthly, float]:
    """Take out the season, extrapolate what is left, and put the season back.

    It also gives the level that each past month was forecast at, and its smoothing weight.
    """
    indices = season.over(0, len(sold))
    telling = ~np.isnan(ordinary) & (indices > OFF_SEASON)
    if not telling.any():
        return np.zeros(months), np.full(len(sold), np.nan), 0

    levels, smoothing = replay((ordinary / season.unseen.clip(OFF_SEASON))[telling])
    # A month that was left out had the same level forecast as the next one that was not.
    levels = levels[telling.cumsum() - telling].clip(0)
    if _has_stopped(sold[telling]):
        return np.zeros(months), levels, smoothing
    since = int(np.argmax(telling[::-1]))
    ahead = extrapolate(ordinary[telling] / indices[telling], since + months, thorough)[since:]
    return (ahead * season.over(len(sold), months)).clip(0), levels, smoothing


def _widening(smoothing: PerItem, months: int) -> ItemMonths:
    """How the error of exponential smoothing grows with the months ahead."""
    lasting = np.maximum(smoothing, LEAST_SMOOTHING)[:, None]
    widening: ItemMonths = np.sqrt(1 + lasting**2 * np.arange(months))
    return widening


def _has_stopped(sold: Flags) -> bool:
    """Whether the latest run of months without a sale is too long for the item's usual gaps."""
    silence = int(np.argmax(sold[::-1])) if sold.any() else len(sold)
    before = sold[: len(sold) - silence][-2 * YEAR :]
    chance_of_none = (np.count_nonzero(~before) + 1) / (len(before) + 2)
    return silence >= 3 and bool(chance_of_none**silence < 0.005)


def _recovery(sold: PerItem, expected: PerItem, hours_per_unit: PerItem, months: int) -> Monthly:
    """The share of usual demand in each month after a collapse that has not ended yet."""
    known = ~np.isnan(sold + expected)
    actual, usual = (float(hours_per_unit[known] @ units[known]) for units in (sold, expected))
    lost = 1 - actual / usual if actual < usual else 0
    share: Monthly = 1 - lost * (1 - MONTHLY_RECOVERY) ** np.arange(1, months + 1)
    return share
