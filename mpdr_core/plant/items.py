"""A plant: its settings, the items it makes, and the hours that they take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mpdr_core.arrays import Flags, Floats, Integers, ItemMonths, PerItem
from mpdr_core.months import Month
from mpdr_core.plant.bill import NO_BILL, Bill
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
    description: tuple[str, ...]
    replaces: tuple[str, ...]
    supplier: tuple[str, ...]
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
    price: PerItem
    unit_cost: PerItem
    like_share: PerItem
    setup_cost: PerItem
    min_lot: PerItem

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def row(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    @cached_property
    def members(self) -> dict[str, Flags]:
        """Of each family."""
        families = np.array(self.family)
        return {name: families == name for name in dict.fromkeys(self.family) if name}

    @cached_property
    def successions(self) -> list[tuple[int, int]]:
        """The row of each replaced item, with that of its successor. The earliest come first."""
        pairs = [(self.row[old], new) for new, old in enumerate(self.replaces) if old]
        return sorted(pairs, key=lambda pair: self.first_month[pair[1]])

    @cached_property
    def original(self) -> Integers:
        """For each item, the row of the first in its line of replacements."""
        rows = np.arange(len(self))
        for old, new in self.successions:
            rows[new] = rows[old]
        return rows

    @cached_property
    def ends(self) -> PerItem:
        """Each one's last month, or the month before it is replaced."""
        months = self.last_month.copy()
        for old, new in self.successions:
            months[old] = np.fmin(months[old], self.first_month[new] - 1)
        return months

    def on_sale(self, first_month: Month, months: int) -> Flags:
        month = first_month + np.arange(months)
        return ~((month < self.first_month[:, None]) | (month > self.ends[:, None]))

    def passed_on(self, units: ItemMonths | Flags, first_month: Month) -> ItemMonths:
        """With each replaced item's units added to its successor's, from that one's launch."""
        passed, months = units.astype(float), first_month + np.arange(units.shape[1])
        for old, new in self.successions:
            since = months >= self.first_month[new]
            passed[new, since] += passed[old, since]
            passed[old, since] = 0
        return passed

    def by_line(self, units: ItemMonths | Flags) -> ItemMonths:
        """With all of each successor's units added to its original's."""
        sums = np.zeros(units.shape)
        np.add.at(sums, self.original, units)
        return sums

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
    """`routings` has a unit's hours on each machine, and on each crew but the first.

    `setups` has a setup's hours on any of them, whether or not the settings plan setups.
    """

    settings: ModelSettings
    items: Items
    routings: Mapping[str, PerItem] = field(default_factory=dict)
    setups: Mapping[str, PerItem] = field(default_factory=dict)
    bill: Bill = NO_BILL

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
        return self._routed(self.routings, list(self.settings.machines))

    @cached_property
    def setup_hours(self) -> Floats:
        """The crews and then the machines down, and items across."""
        names = [*(crew.name for crew in self.crews), *self.settings.machines]
        return self._routed(self.setups if self.settings.plan.setups else {}, names)

    @cached_property
    def is_component(self) -> Flags:
        """The items that go into others."""
        return np.isin(np.arange(len(self.items)), self.bill.component)

    @cached_property
    def is_in_bill(self) -> Flags:
        return self.is_component | np.isin(np.arange(len(self.items)), self.bill.parent)

    @property
    def forecast_months(self) -> int:
        """As far as the rule looks, or as the last month's cover reaches."""
        plan, items = self.settings.plan, self.items
        figures = (each for change in self.settings.changes for each in change.figures.items())
        covers = [value for key, value in figures if key[-1] in ("min_cover", "max_cover")]
        longest = np.nanmax([0, *covers, *items.min_cover, *items.max_cover])
        return plan.forecast_months + max(math.ceil(longest) - (plan.horizon - 1), 0)

    def uses(self, *figures: str) -> bool:
        """Whether any item has one of these figures, in any month."""
        changed = {key[-1] for change in self.settings.changes for key in change.figures}
        return any(x in changed or not np.isnan(getattr(self.items, x)).all() for x in figures)

    @cached_property
    def _crew_hours(self) -> Floats:
        others = self._routed(self.routings, [crew.name for crew in self.crews[1:]])
        return np.vstack([self.items.hours_per_unit, others])

    def _routed(self, hours: Mapping[str, PerItem], resources: list[str]) -> Floats:
        rows = [hours.get(name, np.zeros(len(self.items))) for name in resources]
        return np.reshape(rows, (len(resources), len(self.items)))


def rivals_of(figure: str) -> tuple[str, ...]:
    """The figure, and those that say the same thing in another way."""
    return SHORTAGE if figure in SHORTAGE else (figure,)
