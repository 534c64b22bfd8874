"""A plant's costs and limits in each month of a span, with its dated changes worked in."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mpdr_core.arrays import NO_MONTHS, Dated, Flags, Floats, ItemMonths, Monthly
from mpdr_core.months import Month
from mpdr_core.plant.calendar import open_share, working_days
from mpdr_core.plant.changes import FIXED, Key, dated, figure_of
from mpdr_core.plant.items import Plant, rivals_of
from mpdr_core.plant.resources import HoursSettings, MachineSettings, PeopleSettings
from mpdr_core.plant.section import Section


class _Records(np.ndarray):
    """With its fields as attributes, as compiled code has them. A recarray's are far slower."""

    def __getattr__(self, name: str) -> Floats:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return np.asarray(self)[name]


class Terms:
    """`people` and `hours` have a record for each crew and month, with the settings' names.

    `machines` has one for each machine and month. A limit that is not set is NaN.
    `factors` multiply settings by their keys, or every item's figure by a key of its name alone.
    `days` are the calendar file's working days, which a machine's hours may follow.
    """

    def __init__(
        self,
        plant: Plant,
        first_month: Month,
        months: int,
        factors: Mapping[Key, float] = {},
        days: Dated = NO_MONTHS,
    ) -> None:
        self.plant, self.first_month, self.months = plant, first_month, months
        self._factors = factors
        self._changes = [
            (key, value, holds)
            for change in plant.settings.changes
            if (holds := change.holds(first_month, months)).any()
            for key, value in change.figures.items()
        ]
        crews, machines = plant.crews, plant.settings.machines.items()
        self.people = self._records(PeopleSettings, [(c.section, c.people) for c in crews])
        self.hours = self._records(HoursSettings, [(c.hours_section, c.hours) for c in crews])
        self.machines = self._records(MachineSettings, [(("machines", n), m) for n, m in machines])
        if not np.isnan(self.machines.hours_per_day).all():
            self._follow_calendar(working_days(plant.settings.calendar, days, first_month, months))
        self.machines["hours"] *= open_share(plant.settings, days, first_month, months)
        self._of_items: dict[str, ItemMonths] = {}

    @cached_property
    def space(self) -> Monthly:
        storage = self.plant.settings.storage
        return self.dated(("storage", "space"), storage.space if storage else None)

    @cached_property
    def shortage_cost(self) -> ItemMonths:
        """b: what a unit that is short at a month's end costs, however the item states it."""
        level, lost = self.of_items("service_level"), self.of_items("lost_sale_cost")
        by_level = self.of_items("holding_cost") * level / (1 - level)
        by_level *= self._factor("backorder_cost") / self._factor("holding_cost")
        waiting = np.where(np.isnan(level), self.of_items("backorder_cost"), by_level)
        return np.where(np.isnan(lost), waiting, lost)

    def of_items(self, figure: str) -> ItemMonths:
        if figure not in self._of_items:
            items = self.plant.items
            values = np.repeat(getattr(items, figure)[:, None], self.months, axis=1)
            for key, value, holds in self._changes:
                if key[-1] in rivals_of(figure) and key[0] in ("items", "families"):
                    rows = items.meant_by(key)
                    if figure == "lost_sale_cost":  # no change alters whether customers wait
                        rows &= ~np.isnan(items.lost_sale_cost)
                    values[np.ix_(rows, holds)] = value if key[-1] == figure else np.nan
            self._of_items[figure] = values * self._factor(figure)
        return self._of_items[figure]

    def is_dated(self, figure: str) -> Flags:
        """The items and months in which a change gives that figure."""
        cells = np.zeros((len(self.plant.items), self.months), bool)
        for key, _, holds in self._changes:
            if key[-1] == figure and key[0] in ("items", "families"):
                cells |= np.outer(self.plant.items.meant_by(key), holds)
        return cells

    def changes(self, key: str) -> bool:
        return any(".".join(changed) == key for changed, _, _ in self._changes)

    def _follow_calendar(self, days: Monthly) -> None:
        """Of changes to its hours a month and a day, the later entry wins."""
        for name, record in zip(self.plant.settings.machines, self.machines, strict=True):
            is_daily = ~np.isnan(record["hours_per_day"])
            for key, _, holds in self._changes:
                if figure_of(key) == ("machines", name, "hours"):
                    is_daily[holds] = key[-1] == "hours_per_day"
            record["hours"][is_daily] = (record["hours_per_day"] * days)[is_daily]

    def _records(self, kind: type[Section], sections: Sequence[tuple[Key, Section]]) -> Any:
        names = [name for name in kind.model_fields if name not in FIXED]
        records = _Records((len(sections), self.months), [(name, float) for name in names])
        for row, (place, section) in enumerate(sections):
            for name in names:
                records[name][row] = self.dated((*place, name), getattr(section, name))
        return records

    def dated(self, key: Key, usual: float | None) -> Floats:
        """The setting with that key in each month. It is `usual` where no change covers it."""
        changes = self.plant.settings.changes
        return dated(changes, key, usual, self.first_month, self.months) * self._factor(*key)

    def _factor(self, *key: str) -> float:
        return self._factors.get(key, 1)
