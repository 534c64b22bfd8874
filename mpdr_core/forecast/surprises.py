"""Sales that fell far outside the band of the last forecast."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.plant.situation import Situation

FAR_FOR_ALL, FAR_FOR_ONE = 1.4, 2.0
"""In half-widths of the band. One item among many strays further by chance than their total."""
LEAST_CHANGE = 0.1
MOST_ITEMS = 3


@dataclass(frozen=True)
class Expected:
    """One month's forecast and band: each item's, then the total's."""

    demand: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Surprise:
    """`item` is None for the total."""

    item: str | None
    sold: float
    forecast: float
    low: float
    high: float


def surprises(situation: Situation, expected: Expected) -> list[Surprise]:
    """The total if it surprised; or else the items that did, those with most hours first."""
    items = situation.plant.items
    sold = situation.actuals.sales[:, -1]
    sold = np.append(sold, sold[~np.isnan(expected.demand[:-1])].sum())
    far = np.append(np.full(len(items), FAR_FOR_ONE), FAR_FOR_ALL)
    miss = np.abs(sold - expected.demand)
    low = np.where(expected.low > 0, expected.low, np.minimum(expected.high, 1) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        middle, half_width = np.sqrt(low * expected.high), np.sqrt(expected.high / low)
        outside = (sold < middle / half_width**far) | (sold > middle * half_width**far)
    # Small counts stray by chance, whatever the band says.
    outside &= miss > np.maximum(LEAST_CHANGE * expected.demand, 3 * np.sqrt(expected.demand) + 2)
    by_hours = np.argsort(-np.nan_to_num(miss[:-1]) * situation.plant.labour, kind="stable")
    rows = [len(items)] if outside[-1] else by_hours[outside[by_hours]][:MOST_ITEMS].tolist()
    names = (*items.names, None)
    return [
        Surprise(names[row], sold[row], expected.demand[row], expected.low[row], expected.high[row])
        for row in rows
    ]
