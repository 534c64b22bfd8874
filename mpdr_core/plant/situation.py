"""Everything that a plan is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mpdr_core.arrays import CrewMonths, Dated, Flags, Floats, Monthly
from mpdr_core.months import Month, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.calendar import hours_per_worker
from mpdr_core.plant.items import Plant
from mpdr_core.plant.shocks import Shock

_NO_MONTHS = Dated(0, np.empty(0))


@dataclass(frozen=True)
class InForce:
    """What earlier plans decided for each month, past or to come, and what they started it with.

    People are the whole plant's. `by_crew` has those of each of today's crews.
    """

    headcount: Dated
    leavers: Dated
    production: Dated
    subcontracted: Dated
    layoffs: Dated = _NO_MONTHS
    required_hours: Dated = _NO_MONTHS
    opening_stock: Dated = _NO_MONTHS
    hires: Dated = _NO_MONTHS
    by_crew: Mapping[str, Dated] = field(default_factory=dict)

    @classmethod
    def nothing(cls, items: int) -> "InForce":
        by_item = Dated(0, np.empty((items, 0)))
        return cls(_NO_MONTHS, _NO_MONTHS, by_item, by_item)


@dataclass(frozen=True)
class Told:
    """What the planner had said of demand by the time that a past month was planned."""

    forecast: Dated
    shocks: tuple[Shock, ...]


@dataclass(frozen=True)
class Situation:
    """`foreseen` is the planner's own forecast as it stood before each month's sales were known.

    `projected` is the statistical forecast that each month was planned with. Only a backtest
    needs `told`, and `leavers_put_off`: each crew's expected leavers that rounding has so far kept.
    """

    plant: Plant
    actuals: Actuals
    in_force: InForce
    shocks: tuple[Shock, ...] = ()
    unfrozen: bool = False
    foreseen: Dated = _NO_MONTHS
    projected: Dated = _NO_MONTHS
    told: Mapping[Month, Told] = field(default_factory=dict)
    leavers_put_off: Floats | float = 0

    @property
    def first_month(self) -> Month:
        """The first month to plan."""
        return self.actuals.as_of + 1

    @property
    def frozen_months(self) -> int:
        """How many months keep the plan in force, as far as there is one."""
        return 0 if self.unfrozen else self.plant.settings.plan.frozen_months

    @property
    def calendar(self) -> Dated:
        """Regular hours per worker in every month that a plan looks at, past or to come."""
        first = self.actuals.first_month
        months = self.actuals.months + self.plant.forecast_months
        return Dated(first, self.hours_per_worker(first, months))

    def decided(self, figure: str, months: int) -> CrewMonths:
        """Each crew's in the coming months, by the plan in force. NaN where it has none."""
        crews, in_force = len(self.plant.crews), self.in_force
        dated = in_force.by_crew.get(figure, _NO_MONTHS if crews > 1 else getattr(in_force, figure))
        return np.broadcast_to(dated.over(self.first_month, months), (crews, months)).copy()

    def hours_per_worker(self, first_month: Month, months: int) -> Monthly:
        calendar = self.plant.settings.calendar
        return hours_per_worker(calendar, self.actuals.calendar, first_month, months)

    def when(self, months: Flags) -> str:
        """Those of the coming months, in words."""
        return spans(self.first_month + np.flatnonzero(months))

    def with_plan_settings(self, **changes: object) -> "Situation":
        settings = self.plant.settings
        changed = settings.model_copy(update={"plan": settings.plan.model_copy(update=changes)})
        return replace(self, plant=replace(self.plant, settings=changed))
