"""A month's whole steps where items go into others: from the top of the bill down.

Each component follows what the items above it take. Whatever then lacks hours, space, a material
or a component is cut, and that may leave the level above it short in turn.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Flags, Floats, Integers, ItemMonths, PerItem
from mpdr_core.model.problem import TOLERANCE
from mpdr_core.solve.rounding.capacity import Capacity

NOISE = 1e-9


class Aim(NamedTuple):
    """The month's closing stock: its `goal`, its range, and what it is with nothing built or used.

    The `fixed` units are built in any case, and any `step` beyond them where an item is `free`.
    """

    goal: PerItem
    low: PerItem
    high: PerItem
    base_stock: PerItem
    fixed: PerItem
    step: PerItem
    free: Flags

    def steps(self, used: PerItem | float = 0) -> tuple[PerItem, PerItem, PerItem]:
        """The nearest within the range; the least; and those wanted, in fractions."""
        stock = self.base_stock - used
        least = np.ceil((self.low - stock) / self.step - TOLERANCE).clip(0)
        most = np.floor((self.high - stock) / self.step + TOLERANCE)
        wanted = (self.goal - stock) / self.step
        return np.clip(np.floor(wanted + 0.5), least, most).clip(0) * self.free, least, wanted


def by_level(capacity: Capacity, t: int, aim: Aim, built: ItemMonths, slack: PerItem) -> PerItem:
    """`built` has the months before as they were rounded, and those after as they are committed.

    `slack` is what an item can make up for without building it: by buying it, or giving up sales.
    """
    problem, bill = capacity.problem, capacity.problem.plant.bill
    others = built.cumsum(axis=1)[:, t:] - built[:, [t]]
    room = np.fmin.reduce(problem.material_supply.most[:, t:] - bill.bought @ others, axis=1)
    can_give_way = problem.plant.is_component | (slack > 0)
    most = np.full(len(built), np.inf)
    while True:
        steps = np.zeros(len(built))
        for _ in range(bill.depth + 1):
            steps, least, wanted = aim.steps(bill.used(aim.fixed + steps * aim.step))
            steps = np.minimum(steps, most)
        units = aim.fixed + steps * aim.step
        stock = aim.base_stock - bill.used(units) + units
        owed = np.where(problem.plant.is_component, aim.low - stock - slack, 0)
        fewer = steps.copy()
        for excess, rows, each in (
            *_over(bill.bought @ units - room, bill.bought),
            *_over(owed, bill.made),
            *_over(capacity.excess(t, stock - units, units), _of_resources(capacity, t, stock)),
        ):
            excess -= each @ ((steps - fewer) * aim.step)[rows]
            for kept in least, least * ~can_give_way, np.zeros_like(least):
                spare, short = (fewer - kept).clip(0)[rows], (wanted - fewer)[rows]
                cut = _cut(excess, each * aim.step[rows], spare, short)
                fewer[rows] -= cut
                excess -= each @ (cut * aim.step[rows])
        if np.array_equal(fewer, steps):
            return steps
        most = np.where(fewer < steps, fewer, most)


def _of_resources(capacity: Capacity, t: int, stock: PerItem) -> sparse.csr_array:
    return sparse.csr_array(np.vstack([capacity.load[:, t].T, capacity.space * (stock > 0)]))


def _over(excess: Floats, table: sparse.csr_array) -> Iterator[tuple[float, Integers, Floats]]:
    """Each excess, with the items that add to it and what a unit of each adds."""
    for row in np.flatnonzero(excess > NOISE):
        own = slice(*table.indptr[row : row + 2])
        yield float(excess[row]), table.indices[own], table.data[own]


def _cut(excess: float, relief: Floats, spare: Floats, short: Floats) -> Floats:
    """Steps that free the excess, of those there are to `spare`. The least `short` go first."""
    if excess <= NOISE or relief @ spare <= excess:
        return spare * (excess > NOISE)
    cut = np.floor(excess / (relief @ spare) * spare)
    rows = np.flatnonzero(cut < spare)
    # One step of a large batch is the last resort for a small excess.
    rows = rows[np.argsort(((short + cut + 1) * np.maximum(relief, excess))[rows], kind="stable")]
    left = excess - relief @ cut
    cut[rows[: np.searchsorted(np.cumsum(relief[rows]), left - NOISE) + (left > NOISE)]] += 1
    return np.asarray(cut)
