"""A plan's rows, and the settings, looked up by the months and names that should be there."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mpdr_core.arrays import CrewMonths, Floats, ItemMonths, Monthly
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.plan import PlanRows
from mpdr_core.plant.items import SHORTAGE
from mpdr_core.plant.situation import Situation

SLACK = 2e-6
"""How far a solver may overstep a limit, as a share of the plant's size."""


class Published:
    def __init__(self, rows: PlanRows, situation: Situation, outlook: Outlook) -> None:
        self.rows, self.situation, self.outlook = rows, situation, outlook
        self.plant, self.settings = situation.plant, situation.plant.settings
        self.items, self.count = self.plant.items, self.settings.plan.horizon
        self.months = range(situation.first_month, situation.first_month + self.count)
        self.hours_each = situation.hours_per_worker(situation.first_month, self.count)
        self.opening_stock = rows.opening_stock.reindex(self.items.names).to_numpy()
        by_month = rows.workforce.set_index("month").reindex(self.months)
        self.totals: dict[str, Monthly] = {name: by_month[name].to_numpy() for name in by_month}
        self.crews = self._grid(rows.crews, "crew", [crew.name for crew in self.plant.crews])
        self.machines = self._grid(rows.machines, "machine", list(self.settings.machines))
        self.units = self._grid(rows.items, "item", self.items.names)

    def setting(self, section: tuple[str, ...], name: str, usual: float | None) -> Monthly:
        """Its value in each month: that of the last change that covers it."""
        values = np.full(self.count, usual, float)
        for change in self.settings.changes:
            for t, month in enumerate(self.months):
                if change.first <= month <= (change.last or month):
                    values[t] = change.figures.get((*section, name), values[t])
        return values

    def of_people(self, name: str) -> CrewMonths:
        return np.array(
            [self.setting(c.section, name, getattr(c.people, name)) for c in self.plant.crews]
        )

    def of_hours(self, name: str) -> CrewMonths:
        return np.array(
            [self.setting(c.hours_section, name, getattr(c.hours, name)) for c in self.plant.crews]
        )

    def of_machines(self, name: str) -> Floats:
        machines = self.settings.machines.items()
        rows = [
            self.setting(("machines", key), name, getattr(each, name)) for key, each in machines
        ]
        return np.reshape(rows, (-1, self.count))

    def of_items(self, name: str) -> ItemMonths:
        values = np.tile(getattr(self.items, name)[:, None], self.count)
        loses = self.items.lost_sale_cost > 0
        for change in self.settings.changes:
            months = np.array([change.first <= m <= (change.last or m) for m in self.months])
            for key, value in change.figures.items():
                replaces = name in SHORTAGE and key[-1] in SHORTAGE
                if key[0] in ("items", "families") and (key[-1] == name or replaces):
                    rows = self.items.meant_by(key)
                    rows &= loses | (name != "lost_sale_cost")
                    values[np.ix_(rows, months)] = value if key[-1] == name else np.nan
        return values

    def hours_on(self, resources: Sequence[str]) -> Floats:
        """A unit's standard hours on each."""
        hours = {self.settings.workforce.name: self.items.hours_per_unit, **self.plant.routings}
        rows = [hours.get(name, np.zeros(len(self.items))) for name in resources]
        return np.reshape(rows, (-1, len(self.items)))

    @property
    def crew_shares(self) -> Floats:
        hours = self.hours_on([crew.name for crew in self.plant.crews])
        return np.asarray(hours / hours.sum(axis=0))

    def _grid(self, rows: pd.DataFrame, key: str, names: Sequence[str]) -> dict[str, Floats]:
        cells = rows.set_index([key, "month"]).reindex(
            pd.MultiIndex.from_product([names, self.months])
        )
        return {name: cells[name].to_numpy().reshape(-1, self.count) for name in cells}


def equal(left: ArrayLike, right: ArrayLike, size: ArrayLike = 0) -> bool:
    """`size` is that of the figures that these are differences of."""
    return np.allclose(left, right, rtol=1e-9, atol=1e-6 + 1e-8 * np.asarray(size))


def at_most(figures: ArrayLike, most: ArrayLike | None, size: ArrayLike) -> bool:
    """A limit of None or NaN does not apply."""
    return not (np.asarray(figures) - np.asarray(most, float) > SLACK * np.asarray(size)).any()


def holds(figures: ArrayLike, fixed: ArrayLike | None, size: ArrayLike = 1) -> bool:
    wanted = np.asarray(fixed, float)
    size = np.fmax(np.abs(wanted), np.maximum(size, 1))
    return at_most(figures, wanted, size) and at_most(wanted, figures, size)
