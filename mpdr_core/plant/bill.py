"""The bill of materials: what a unit of each item takes of other items, and of what is bought."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Flags, Floats, Integers, ItemMonths


@dataclass(frozen=True)
class Materials:
    """The material list, a column to a field. NaN, or an empty text, is not given."""

    names: tuple[str, ...]
    description: tuple[str, ...]
    supplier: tuple[str, ...]
    unit_cost: Floats
    lead_months: Floats
    max_supply: Floats
    order_multiple: Floats

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def row(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    @property
    def lead(self) -> Floats:
        """A column of the lead times, with 0 where there is none."""
        return np.nan_to_num(self.lead_months)[:, None]


@dataclass(frozen=True)
class Bill:
    """Each line is the `quantity` of a `component` in a unit of its `parent`. It has no cycle.

    Both are rows: of the plant's `items`, and after those of the `materials`.
    """

    items: int
    materials: Materials
    parent: Integers
    component: Integers
    quantity: Floats

    def __bool__(self) -> bool:
        return len(self.quantity) > 0

    @cached_property
    def made(self) -> Any:
        """A sparse table of the items down, in a unit of each item across."""
        return self._table[: self.items]

    @cached_property
    def bought(self) -> Any:
        """The same of the materials."""
        return self._table[self.items :]

    @cached_property
    def levels(self) -> Integers:
        """0 for an item that goes into no other, and else one more than any that it goes into."""
        is_made = self.component < self.items
        levels, before = np.zeros(self.items, int), None
        while not np.array_equal(levels, before):  # type: ignore[arg-type]
            before = levels.copy()
            np.maximum.at(levels, self.component[is_made], before[self.parent[is_made]] + 1)
        return levels

    @cached_property
    def depth(self) -> int:
        return int(self.levels.max(initial=0))

    def used(self, built: ItemMonths) -> ItemMonths:
        """Of each item, in building those units of the others."""
        return np.asarray(self.made @ built) if self.depth else np.zeros_like(built)

    def exploded(self, units: Floats) -> Floats:
        """All that must be built for these units: they, and their components at every level."""
        gross = units
        for _ in range(self.depth):
            gross = units + self.made @ gross
        return gross

    def rolled_up(self, own: Floats, instead: Floats | float = np.nan) -> Floats:
        """A unit's figure with that of its components, or what can be had `instead` if less."""
        whole = np.fmin(own, instead)
        for _ in range(self.depth):
            whole = np.fmin(own + self.made.T @ whole, instead)
        return np.asarray(whole)

    def taking(self, materials: Flags) -> Flags:
        """The items that take any of these, at any level."""
        return self.rolled_up(self.bought.T @ materials) > 0

    @cached_property
    def _table(self) -> Any:
        shape = self.items + len(self.materials), self.items
        return sparse.csr_array((self.quantity, (self.component, self.parent)), shape)


NO_MATERIALS = Materials((), (), (), *np.empty((4, 0)))
NO_BILL = Bill(0, NO_MATERIALS, np.empty(0, int), np.empty(0, int), np.empty(0))
