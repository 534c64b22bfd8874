"""Months that say nothing about the months to come: an item's spike, a whole plant's lockdown."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mpdr_core.arrays import Flags, Floats, ItemMonths, Monthly, PerItem
from mpdr_core.forecast.seasons import YEAR
from mpdr_core.forecast.smoothing import INTERMITTENT_ZEROS

FEWEST_MONTHS = 6
YEARS_AROUND = 3
DEVIATIONS = 4.0
SMALLEST_SURPRISE = np.log(1.4)
MOST_ONE_OFFS = 0.05
"""Surprises in a greater share of months than this are the item's nature, and stay."""
SEASONAL_GROWTH = 1.25
"""How much a seasonal peak or trough may outdo that of other years and still be the season."""
COLLAPSE = np.log(0.5)
STANDSTILL = np.log(0.3)
SHOULDER = np.log(0.75)


def without_one_offs(sales: Monthly) -> Monthly:
    """Sales with NaN for each month far from both its neighbours and the same month of other years.

    Only time tells a one-off from a new level. So a surprise in the latest month is cut back,
    the more the wilder it is, and one that has lasted two months up to now is believed. An
    intermittent item has no usual month, so only its largest order can be cut back.
    """
    if np.count_nonzero(sales > 0) < FEWEST_MONTHS:
        return sales
    if np.mean(sales[~np.isnan(sales)] == 0) >= INTERMITTENT_ZEROS:
        return sales.clip(max=2 * float(np.sort(sales[sales > 0])[-2]))
    # The offset keeps a month of no sales from being infinitely far off.
    offset = 0.1 * np.nanmean(sales)
    logs = np.log(sales + offset)
    surprise, limit = _surprises(logs)
    side = np.sign(surprise) * (np.abs(surprise) > limit)
    for direction in (-1, 1):
        if len(spells(side == direction)) > max(2, MOST_ONE_OFFS * len(sales)):
            side[side == direction] = 0
    cleaned = np.where(side == 0, sales, np.nan)
    if side[-1]:
        lasted = int(np.argmax(side[::-1] != side[-1]))
        cleaned[-lasted:] = sales[-lasted:]
        if lasted == 1:
            believed = limit**2 / surprise[-1]
            cleaned[-1] = max(np.exp(logs[-1] - surprise[-1] + believed) - offset, 0)
    return cleaned


def disrupted_months(sales: ItemMonths, hours_per_unit: PerItem) -> Flags:
    """Short spells in which the plant's sales fell below half the usual, and most items' with them.

    It takes another year's record of the same month to tell this from a low season. A spell that
    has not ended must be close to a standstill, since anything milder may be the new level.
    """
    disrupted = np.zeros(sales.shape[1], dtype=bool)
    hours = hours_per_unit @ np.nan_to_num(sales)
    masked = np.isnan(sales) & (np.nancumsum(sales, axis=1) > 0)
    usual_hours = hours_per_unit * np.nansum(sales, axis=1)
    hours[(usual_hours @ masked > 0.25 * usual_hours.sum()) | (hours.cumsum() == 0)] = np.nan
    if np.count_nonzero(hours > 0) <= YEAR:
        return disrupted
    logs = np.log(hours + 0.01 * np.nanmean(hours))
    surprise, limit = _surprises(logs)
    comparable = ~np.isnan(_other_years(logs)).all(axis=1)
    for start, end in spells(surprise < SHOULDER):
        depth = min(COLLAPSE if end < len(hours) else STANDSTILL, -limit)
        if start and (comparable & (surprise < depth))[start:end].any():
            before = _median(sales[:, max(start - YEAR, 0) : start])
            fell = _median(sales[:, start:end]) < np.exp(SHOULDER) * before
            disrupted[start:end] = 2 * fell.sum() > np.count_nonzero(before > 0)
    return disrupted


def spells(flags: Flags) -> list[tuple[int, int]]:
    """The start and end of each run of true flags, as for a slice."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _surprises(logs: Monthly) -> tuple[Monthly, float]:
    """How far each month lies beyond what level and season explain, and how far is too far."""
    around = np.pad(logs, YEAR // 2, "symmetric")
    swing = logs - _median(sliding_window_view(around, YEAR + 1))
    others = _other_years(swing)
    seasonal = np.nan_to_num(_median(others))
    noise = 1.4826 * np.nanmedian(np.abs(swing - seasonal))
    adjacent = others[:, YEARS_AROUND - 1 : YEARS_AROUND + 1]
    explained = SEASONAL_GROWTH * np.column_stack([seasonal, np.nan_to_num(adjacent)])
    surprise = swing - swing.clip(
        explained.min(axis=1, initial=0), explained.max(axis=1, initial=0)
    )
    return np.nan_to_num(surprise), max(DEVIATIONS * noise, SMALLEST_SURPRISE)


def _other_years(values: Monthly) -> Floats:
    """For each month, a row of the same calendar month in the years before and after."""
    around = np.pad(values, YEARS_AROUND * YEAR, constant_values=np.nan)
    same_month = sliding_window_view(around, 2 * YEARS_AROUND * YEAR + 1)[:, ::YEAR]
    return np.delete(same_month, YEARS_AROUND, axis=1)


def _median(rows: Floats) -> Floats:
    """Each row's median without its NaNs; unlike numpy's, quiet about a row that has no figure."""
    ordered = np.sort(rows, axis=1)
    count = np.count_nonzero(~np.isnan(rows), axis=1)
    row = np.arange(len(rows))
    middle: Floats = (ordered[row, (count - 1) // 2] + ordered[row, count // 2]) / 2
    return middle
