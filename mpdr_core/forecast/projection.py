"""The forecast of every item, with the record of its past errors."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import ItemMonths, PerItem


@dataclass(frozen=True)
class Projection:
    mean: ItemMonths
    past: ItemMonths
    widening: ItemMonths


def project(sales: ItemMonths, months: int, hours_per_unit: PerItem) -> Projection:
    level = np.full(len(sales), np.nan)
    past = np.full(sales.shape, np.nan)
    for month, sold in enumerate(sales.T.clip(0)):
        past[:, month] = level
        level = np.where(np.isnan(level), sold, level + 0.4 * np.nan_to_num(sold - level))
    widening = np.sqrt(1 + 0.16 * np.arange(months)) * np.ones((len(sales), 1))
    return Projection(np.nan_to_num(level)[:, None] * np.ones(months), past, widening)
