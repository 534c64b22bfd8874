"""How far sales follow the customers' working days, as the plant's own history shows it.

A season says what a month is like every year. This says how it differs from year to year: four
weekends or five, and holidays that move, such as Easter and the lunar new year.
"""

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths, PerItem
from mpdr_core.forecast.seasons import YEAR

ALIKE = np.array([[1, 0.5], [0.5, 1]])
"""A plant that feels its weekends is likely to feel its holidays too."""
AMONG_PLANTS, AMONG_ITEMS = 0.7, 0.3
"""How far an elasticity usually lies from none, and an item's from its plant's."""
LEAST, MOST = (0, -3), (2, 3)
"""For weekdays, and for holidays, which may also bring a rush of orders."""
SHARED_NOISE = 1.5
"""Each month is in two steps, so steps tell less than their number suggests."""
FEWEST_REPEATS = 6
ROUNDS = 3


def day_factors(sales: ItemMonths, hours_per_unit: PerItem, days: Floats) -> ItemMonths:
    """What each month's days do to each item's sales, past and to come. 1 is nothing.

    `days` has a row of weekdays and a row of working days, from the first month of `sales` on.
    """
    months, (weekdays, working) = sales.shape[1], np.log(days)
    causes = np.array([weekdays, working - weekdays])
    causes -= causes[:, :months].mean(axis=1, keepdims=True)
    steps, growth = np.diff(causes[:, :months]), np.diff(np.log(np.where(sales > 0, sales, np.nan)))

    size = hours_per_unit * np.nansum(sales, axis=1) / (sales > 0).sum(axis=1).clip(1)
    weight = size @ ~np.isnan(growth)
    together = size @ np.nan_to_num(growth) / np.where(weight > 0, weight, np.nan)
    plant = _elasticities(together[None], steps, np.zeros(2), AMONG_PLANTS)[0]
    each = _elasticities(growth, steps, plant, AMONG_ITEMS).clip(LEAST, MOST)
    return np.asarray(np.exp(each @ causes))


def _elasticities(growth: ItemMonths, steps: Floats, expected: Floats, doubt: float) -> Floats:
    """Each row's regression on both causes, shrunk toward `expected` by its own noise.

    It sets each month's step beside the same month's in other years, so level and season drop out.
    """
    known = ~np.isnan(growth)
    of_year = np.eye(YEAR)[np.arange(growth.shape[1]) % YEAR]
    years = known @ of_year

    def unusual(values: Floats) -> ItemMonths:
        values = np.where(known, values, 0)
        return np.asarray(known * (values - (values @ of_year / years.clip(1)) @ of_year.T))

    causes = np.dstack([unusual(step) for step in steps])
    effects = (unusual(growth) - causes @ expected)[..., None]
    repeats = (years - 1).clip(0).sum(axis=1)[:, None, None]
    precision, found = np.linalg.inv(doubt**2 * ALIKE), np.zeros((len(growth), 2, 1))
    for _ in range(ROUNDS):
        misses = effects - causes @ found
        noise = SHARED_NOISE * (misses.mT @ misses) / (repeats - 1).clip(1) + 1e-9
        found = np.linalg.solve(causes.mT @ causes + noise * precision, causes.mT @ effects)
    return np.asarray(expected + (found * (repeats >= FEWEST_REPEATS))[..., 0])
