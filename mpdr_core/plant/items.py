"""A plant: its settings and the items it makes."""

from dataclasses import dataclass
from functools import cached_property

from mpdr_core.arrays import PerItem
from mpdr_core.plant.settings import ModelSettings


@dataclass(frozen=True)
class Items:
    """The item table, a column to a field. NaN, or an empty `like`, is not given."""

    names: tuple[str, ...]
    like: tuple[str, ...]
    hours_per_unit: PerItem
    holding_cost: PerItem
    backorder_cost: PerItem
    cumulative_units: PerItem
    stock_penalty: PerItem
    stock_cover: PerItem
    stock_floor: PerItem
    stock_base: PerItem
    production_cost: PerItem
    subcontract_cost: PerItem
    final_stock: PerItem
    first_month: PerItem
    last_month: PerItem

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def row(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}


@dataclass(frozen=True)
class Plant:
    settings: ModelSettings
    items: Items
