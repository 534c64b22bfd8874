"""A plant: its settings, the items it makes, and the hours that they take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mpdr_core.arrays import Flags, Floats, PerItem
from mpdr_core.plant.changes import Key
from mpdr_core.plant.resources import Crew
from mpdr_core.plant.settings import ModelSettings

DEFAULTS = "defaults"
SHORTAGE = ("backorder_cost", "service_level")


@dataclass(frozen=True)
class Items:
    """The item table, a column to a field. NaN, or an empty text, is not given.

    `from_family` and `from_defaults` name, with spaces between, the figures that were filled in.
    """

    names: tuple[str, ...]
    like: tuple[str, ...]
    family: tuple[str, ...]
    from_family: tuple[str, ...]
    from_defaults: tuple[str, ...]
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
    service_level: PerItem
    lost_sale_cost: PerItem
    min_stock: PerItem
    max_stock: PerItem
    min_cover: PerItem
    max_cover: PerItem
    space: PerItem
    batch: PerItem

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def row(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    @property
    def filled_in(self) -> list[list[str]]:
        """Each item's figures that are not its own."""
        return [
            f"{a} {b}".split() for a, b in zip(self.from_family, self.from_defaults, strict=True)
        ]

    def meant_by(self, key: Key) -> Flags:
        """Those that a change is for. That of a family, or of the defaults, fills blanks alone."""
        section, name, figure = key
        if section == "items" and name != DEFAULTS:
            return np.isin(self.names, name)

        rivals = set(rivals_of(figure))

        def filled(sources: tuple[str, ...]) -> Flags:
            return np.array([not rivals.isdisjoint(names.split()) for names in sources])

        blank = np.isnan([getattr(self, each) for each in rivals]).all(axis=0)
        blank |= filled(self.from_defaults)
        if section == "families":
            blank = (blank | filled(self.from_family)) & (np.array(self.family) == name)
        return np.asarray(blank)


@dataclass(frozen=True)
class Plant:
    """`routings` has a unit's hours on each machine, and on each crew but the first."""

    settings: ModelSettings
    items: Items
    routings: Mapping[str, PerItem] = field(default_factory=dict)

    @cached_property
    def crews(self) -> tuple[Crew, ...]:
        return self.settings.all_crews()

    @cached_property
    def labour(self) -> PerItem:
        """A unit's standard hours, in all crews together."""
        return np.asarray(self._crew_hours.sum(axis=0))

    @cached_property
    def crew_shares(self) -> Floats:
        """Each crew's share of each item's labour."""
        return np.asarray(self._crew_hours / self.labour)

    @cached_property
    def teams(self) -> Floats:
        """What an hour of the column's crew gives to the row's."""
        teams = np.zeros((len(self.crews), len(self.crews)))
        for column, crew in enumerate(self.crews):
            teams[crew.works_for, column] = crew.productivity
        return teams

    @cached_property
    def machine_hours(self) -> Floats:
        """Machines down, and items across."""
        return self._routed(list(self.settings.machines))

    @property
    def forecast_months(self) -> int:
        """As far as the rule looks, or as the last month's cover reaches."""
        plan, items = self.settings.plan, self.items
        figures = (each for change in self.settings.changes for each in change.figures.items())
        covers = [value for key, value in figures if key[-1] in ("min_cover", "max_cover")]
        longest = np.nanmax([0, *covers, *items.min_cover, *items.max_cover])
        return plan.forecast_months + max(math.ceil(longest) - (plan.horizon - 1), 0)

    @cached_property
    def _crew_hours(self) -> Floats:
        others = self._routed([crew.name for crew in self.crews[1:]])
        return np.vstack([self.items.hours_per_unit, others])

    def _routed(self, resources: list[str]) -> Floats:
        rows = [self.routings.get(name, np.zeros(len(self.items))) for name in resources]
        return np.reshape(rows, (len(resources), len(self.items)))


def rivals_of(figure: str) -> tuple[str, ...]:
    """The figure, and those that say the same thing in another way."""
    return SHORTAGE if figure in SHORTAGE else (figure,)
