"""The coming months, weighed by decay^j / sum decay^j; and the derivative by the decay.

A series has a row for each item, the months across, and then an entry for each crew, or just one.
Its decays have a row for each item, or one for all.
"""

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.compiling import compiled


def weights(decays: Floats, span: int) -> tuple[Floats, Floats]:
    """Along a last axis of `span` months; and their slopes."""
    shares, slopes = np.empty((2, *decays.shape, span))
    _fill_weights(decays.ravel(), shares.reshape(-1, span), slopes.reshape(-1, span))
    return shares, slopes


def weighed(series: Floats, shares: Floats) -> Floats:
    items, ahead, crews = series.shape
    sums = np.empty((items, ahead - shares.shape[2] + 1, crews))
    _fill_sums(series, shares, sums)
    return sums


def by_decays(series: Floats, slopes: Floats, by_sums: Floats, by_first: Floats) -> Floats:
    """From the cost's derivative by the weighed sums, and by the first weight on its own."""
    by = np.einsum("itr,itr->ir", by_sums, weighed(series, slopes))
    return np.asarray(by_first * slopes[..., 0] + (by if len(slopes) > 1 else by.sum(axis=0)))


@compiled
def _fill_weights(decays: Floats, shares: Floats, slopes: Floats) -> None:
    for n in range(len(decays)):
        power, slope, whole, rise = 1.0, 0.0, 0.0, 0.0
        for j in range(shares.shape[1]):
            shares[n, j], slopes[n, j] = power, slope
            whole, rise = whole + power, rise + slope
            power, slope = power * decays[n], (j + 1) * power
        for j in range(shares.shape[1]):
            shares[n, j] /= whole
            slopes[n, j] = (slopes[n, j] - shares[n, j] * rise) / whole


@compiled
def _fill_sums(series: Floats, shares: Floats, sums: Floats) -> None:
    for i in range(len(sums)):
        row = min(i, len(shares) - 1)
        for t in range(sums.shape[1]):
            for r in range(sums.shape[2]):
                total = 0.0
                for j in range(shares.shape[2]):
                    total += shares[row, r, j] * series[i, t + j, r]
                sums[i, t, r] = total
