"""Everything that a plan is made from."""

from dataclasses import dataclass, replace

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
    leavers: Dated
    production: Dated
    subcontracted: Dated

    @classmethod
    def nothing(cls, items: int) -> "InForce":
        by_item = Dated(0, np.empty((items, 0)))
        monthly = Dated(0, np.empty(0))
        return cls(monthly, monthly, by_item, by_item)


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

    def with_plan_settings(self, **changes: object) -> "Situation":
        settings = self.plant.settings
        changed = settings.model_copy(update={"plan": settings.plan.model_copy(update=changes)})
        return replace(self, plant=replace(self.plant, settings=changed))
