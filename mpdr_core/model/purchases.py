"""What must be ordered of each material for a plan, and by when."""

from typing import NamedTuple

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths
from mpdr_core.model.problem import TOLERANCE, Problem


class Purchases(NamedTuple):
    """Materials run down, and months across.

    New orders must be `due` in a month, and so are `to_order` a lead time before it. Those that
    should have been placed already are to order in the first month.
    """

    needed: Floats
    receipts: Floats
    due: Floats
    to_order: Floats
    closing_stock: Floats


def purchases(problem: Problem, production: ItemMonths) -> Purchases:
    """The least that keeps each stock at or above 0. One that was never counted starts there."""
    materials, supply = problem.plant.bill.materials, problem.material_supply
    needed = problem.plant.bill.bought @ production
    without = np.nan_to_num(supply.on_hand)[:, None] + (supply.receipts - needed).cumsum(axis=1)
    so_far = np.maximum.accumulate((-without).clip(0), axis=1)
    so_far[so_far <= TOLERANCE * needed.max(axis=1, keepdims=True)] = 0
    lead = np.floor(materials.lead).astype(int)
    for t in reversed(range(1, problem.months)):  # what a month cannot supply comes before it
        earlier = np.where(t > lead[:, 0], so_far[:, t] - materials.max_supply, np.nan)
        so_far[:, t - 1] = np.fmax(so_far[:, t - 1], earlier)
    multiple = np.where(materials.order_multiple > 0, materials.order_multiple, np.nan)[:, None]
    so_far = np.where(multiple > 0, np.ceil(so_far / multiple - TOLERANCE) * multiple, so_far)
    ahead = np.ceil(materials.lead).astype(int)
    placed_by = np.minimum(np.arange(problem.months) + ahead, problem.months - 1)
    due, to_order = (
        np.diff(each, prepend=0) for each in (so_far, np.take_along_axis(so_far, placed_by, 1))
    )
    return Purchases(needed, supply.receipts, due, to_order, (without + so_far).clip(0))
