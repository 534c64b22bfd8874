"""Everything that a plan is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mpdr_core.arrays import NO_MONTHS, CrewMonths, Dated, Flags, Floats, ItemMonths, Monthly
from mpdr_core.months import Month, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.calendar import hours_per_worker, open_share
from mpdr_core.plant.changes import Key
from mpdr_core.plant.items import Plant
from mpdr_core.plant.shocks import Shock
from mpdr_core.plant.terms import Terms

NOTABLE = 0.05


@dataclass(frozen=True)
class InForce:
    """What earlier plans decided for each month, past or to come, and what they started it with.

    People are the whole plant's. `by_crew` has those of each of today's crews. `unrecruited` are
    each crew's hires less those that a plan had someone recruit. `further` has the further parts'
    decisions by name.
    """

    headcount: Dated
    leavers: Dated
    production: Dated
    subcontracted: Dated
    layoffs: Dated = NO_MONTHS
    required_hours: Dated = NO_MONTHS
    opening_stock: Dated = NO_MONTHS
    hires: Dated = NO_MONTHS
    by_crew: Mapping[str, Dated] = field(default_factory=dict)
    unrecruited: Dated = NO_MONTHS
    further: Mapping[str, Dated] = field(default_factory=dict)

    @classmethod
    def nothing(cls, items: int) -> "InForce":
        by_item = Dated(0, np.empty((items, 0)))
        return cls(NO_MONTHS, NO_MONTHS, by_item, by_item)


@dataclass(frozen=True)
class ForecastVintage:
    """What the planner had said of demand by the time that a past month was planned."""

    forecast: Dated
    shocks: tuple[Shock, ...]
    family_forecast: Mapping[str, Dated] = field(default_factory=dict)


@dataclass(frozen=True)
class Situation:
    """`foreseen` is the planner's own forecast as it stood before each month's sales were known.

    So is `foreseen_by_family`. `projected` is the statistical forecast that each month was planned
    with. Only a backtest needs `vintages`, and `leavers_put_off`: each crew's expected leavers that
    rounding has kept. `anchor` is the plan to hold still to, where that is not the one in force.
    """

    plant: Plant
    actuals: Actuals
    in_force: InForce
    shocks: tuple[Shock, ...] = ()
    unfrozen: bool = False
    foreseen: Dated = NO_MONTHS
    projected: Dated = NO_MONTHS
    vintages: Mapping[Month, ForecastVintage] = field(default_factory=dict)
    leavers_put_off: Floats | float = 0
    unfrozen_items: tuple[str, ...] = ()
    anchor: InForce | None = None
    foreseen_by_family: Mapping[str, Dated] = field(default_factory=dict)
    unsupplied_items: tuple[str, ...] = ()

    @property
    def free_items(self) -> Flags:
        """Those that the planner has unfrozen, with their components, or that lack supplies."""
        names = self.plant.items.names
        unfrozen = self.plant.bill.exploded(np.isin(names, self.unfrozen_items).astype(float)) > 0
        return unfrozen | np.isin(names, self.unsupplied_items)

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
        """Regular hours per worker in every month that a plan looks at, before any shutdown."""
        first, settings = self.actuals.first_month, self.plant.settings.calendar
        months = self.actuals.months + self.plant.forecast_months
        return Dated(first, hours_per_worker(settings, self.actuals.calendar, first, months))

    def decided(self, figure: str, months: int) -> CrewMonths:
        """Each crew's in the coming months, by the plan in force. NaN where it has none."""
        crews, in_force = len(self.plant.crews), self.in_force
        dated = in_force.by_crew.get(figure, NO_MONTHS if crews > 1 else getattr(in_force, figure))
        return np.broadcast_to(dated.over(self.first_month, months), (crews, months)).copy()

    def committed(self, figure: str, months: int) -> ItemMonths:
        """Each item's in the coming months, as far as it is frozen. NaN where it is free."""
        units = getattr(self.in_force, figure).over(self.first_month, months)
        is_free = self.free_items[:, None]
        return np.where(is_free | (np.arange(months) >= self.frozen_months), np.nan, units)

    @property
    def unrecorded_production(self) -> Flags:
        """An item that the production records never list is not in them, and not never built."""
        built = self.actuals.production
        return np.asarray(np.isnan(built) | ~(built > 0).any(axis=1, keepdims=True))

    @property
    def built(self) -> ItemMonths:
        """In the closed months: as recorded, or else as planned. NaN if it is neither."""
        planned = self.in_force.production.over(self.actuals.first_month, self.actuals.months)
        return np.where(self.unrecorded_production, planned, self.actuals.production)

    @property
    def likely_built(self) -> ItemMonths:
        """The same, and for want of both, as much as was shipped or went into other items."""
        built = known = self.built
        for _ in range(self.plant.bill.depth + 1):
            gone = np.nan_to_num(self.actuals.shipped) + self.plant.bill.used(np.nan_to_num(built))
            built = np.where(np.isnan(known), gone, known)
        return built

    def lacks_production(self, weights: Floats) -> Flags:
        """The closed months in which a notable part of the plan is of items never yet built.

        Items are counted by `weights`, whose last two axes are items and months.
        """
        actuals = self.actuals
        units = self.in_force.production.over(actuals.first_month, actuals.months)
        planned = np.nan_to_num(weights * units)
        is_unseen = ~np.logical_or.accumulate(actuals.production > 0, axis=1)
        return np.asarray((planned * is_unseen).sum(axis=-2) > NOTABLE * planned.sum(axis=-2))

    def hours_per_worker(self, first_month: Month, months: int) -> Monthly:
        settings, actuals = self.plant.settings, self.actuals
        usual = hours_per_worker(settings.calendar, actuals.calendar, first_month, months)
        return usual * open_share(settings, actuals.working_days, first_month, months)

    def terms(self, first_month: Month, months: int, factors: Mapping[Key, float] = {}) -> Terms:
        return Terms(self.plant, first_month, months, factors, self.actuals.working_days)

    def when(self, months: Flags) -> str:
        """Those of the coming months, in words."""
        return spans(self.first_month + np.flatnonzero(months))

    def with_plan_settings(self, **changes: object) -> "Situation":
        settings = self.plant.settings
        changed = settings.model_copy(update={"plan": settings.plan.model_copy(update=changes)})
        return replace(self, plant=replace(self.plant, settings=changed))
