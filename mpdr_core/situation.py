"""Everything that a plan is made from."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.actuals import Actuals
from mpdr_core.arrays import Dated, Monthly
from mpdr_core.calendar import hours_per_worker
from mpdr_core.months import Month
from mpdr_core.plant import Plant
from mpdr_core.shocks import Shock


@dataclass(frozen=True)
class InForce:
    """What earlier plans decided for each month, past or to come."""

    headcount: Dated
    production: Dated
    subcontracted: Dated

    @classmethod
    def nothing(cls, items: int) -> "InForce":
        by_item = Dated(0, np.empty((items, 0)))
        return cls(Dated(0, np.empty(0)), by_item, by_item)


@dataclass(frozen=True)
class Situation:
    plant: Plant
    actuals: Actuals
    in_force: InForce
    shocks: tuple[Shock, ...] = ()
    unfrozen: bool = False

    @property
    def first_month(self) -> Month:
        """The first month to plan."""
        return self.actuals.as_of + 1

    def hours_per_worker(self, first_month: Month, months: int) -> Monthly:
        calendar = self.plant.settings.calendar
        return hours_per_worker(calendar, self.actuals.calendar, first_month, months)
