"""How much each recorded month counts: recent ones more, slips of the keyboard not at all."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mpdr_core.arrays import Flags, Floats, Monthly

NEIGHBOURS = 3
TAILS = np.array([0.05, 0.95])
"""The probabilities at the two ends of a 90% interval."""


def recency(months: int, half_life: float) -> Monthly:
    """Weights that are 1 in the latest month and halve every `half_life` months before it."""
    return 0.5 ** (np.arange(months, dtype=float)[::-1] / half_life)


def effective_count(weights: Floats) -> Floats:
    """How many equally weighted observations the weights of the last axis are worth (Kish)."""
    return ratio(weights.sum(axis=-1) ** 2, (weights**2).sum(axis=-1), otherwise=0)


def ratio(above: Floats, below: Floats, otherwise: float = np.nan) -> Floats:
    """The quotient where the divisor is positive."""
    result = np.full(np.broadcast(above, below).shape, float(otherwise))
    np.divide(above, below, out=result, where=below > 0)
    return result


def strays(values: Floats, factor: float) -> Flags:
    """Positive figures more than `factor` times off the median of the nearest ones in their row.

    A change that lasts carries the median with it, so it is not a stray.
    """
    rows = np.atleast_2d(values)
    order = np.argsort(~(rows > 0), axis=1, kind="stable")
    logs = np.take_along_axis(np.log(np.where(rows > 0, rows, np.nan)), order, axis=1)
    padded = np.pad(logs, ((0, 0), (NEIGHBOURS, NEIGHBOURS)), constant_values=np.nan)
    windows = sliding_window_view(padded, 2 * NEIGHBOURS + 1, axis=1)
    given = ~np.isnan(logs)
    far = np.zeros(rows.shape, dtype=bool)
    far[given] = np.abs(logs[given] - np.nanmedian(windows[given], axis=1)) > np.log(factor)
    return np.take_along_axis(far, np.argsort(order, axis=1), axis=1).reshape(values.shape)
