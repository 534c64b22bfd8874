"""One planning problem in numbers."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mpdr_core.arrays import (
    CrewMonths,
    Flags,
    Floats,
    ItemMonths,
    Monthly,
    PerItem,
    running_total,
    shift,
)
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.decision import Decision, Decisions, each_item
from mpdr_core.model.expression import Quantity
from mpdr_core.model.steadiness import Steadiness
from mpdr_core.model.stock_cost import StockCost
from mpdr_core.months import Month
from mpdr_core.plant.items import Items, Plant
from mpdr_core.plant.material_supply import MaterialSupply, material_supply
from mpdr_core.plant.resources import in_training
from mpdr_core.plant.settings import ModelSettings
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms

TOLERANCE = 1e-6
UNDER_ONE = 0.999
"""How far whole leavers may be from those expected."""
SUPPLY = ("production", "subcontracted", "lost")
"""The basic parts' decisions that raise stock."""
FROZEN = "plan.frozen_months"
MATERIAL_USE = "material_use"


class Unplannable(Exception):
    """The settings admit no plan. The message names them, and the month."""


class Clash(Unplannable):
    """The `limits` that cannot all hold by the `month`, each with how it would have to give."""

    month: Month
    limits: dict[str, str]


@dataclass(frozen=True)
class Limit:
    """A range for each cell of a quantity, NaN where it does not apply.

    `name` is the setting that the planner would ease, and is empty if there is none. A plan keeps
    the limit to a millionth of `size`, and stands at it when within `near` times that size.

    A limit gets a price if `lower` or `higher` puts in words what easing it by one means. `bonus`
    is what that saves besides. Where the opening state made it give way, it has itself `as_set`.
    Stock that needs time to get back to it may fall to `at_worst`. If it `is_cumulative`, easing it
    in one month eases it in all that follow.
    """

    name: str
    quantity: str
    low: Floats | float = np.nan
    high: Floats | float = np.nan
    unit: str = "people"
    size: Floats | float = 1
    near: Floats | float = 1e-5
    lower: str = ""
    higher: str = ""
    bonus: Floats | float = 0
    as_set: "Limit | None" = None
    at_worst: Floats | float = np.nan
    is_cumulative: bool = False

    def eased(self, low: Floats | float = np.inf, high: Floats | float = -np.inf) -> "Limit":
        """At least as wide as this, where it applies."""
        low, high = np.minimum(self.low, low), np.maximum(self.high, high)
        return replace(self, low=low, high=high, as_set=self.as_set or self)


def supply_of(decisions: Decisions) -> ItemMonths:
    return np.asarray(sum(decisions[name] for name in SUPPLY))


@dataclass(frozen=True)
class Problem:
    """`months` months are costed. The arrays named `*_ahead` run on as far as the rule looks.

    Leavers are `turnover` times last month's headcount, plus `known_leavers`: once they are
    settled in whole people, the second stands in for the first. `settled_hires` are those
    within each crew's lead time, and NaN after it. `further` are the decisions of the further
    parts, and `frozen_arrivals` their term of the people balance, as far as they are frozen. Only
    a variant that is being solved has `steadiness`, or the months of its `setups` settled.
    """

    situation: Situation
    coefficients: Coefficients
    outlook: Outlook
    months: int
    terms: Terms
    demand_ahead: ItemMonths
    hours_per_unit_ahead: ItemMonths
    utilization_ahead: Monthly
    hours_per_worker_ahead: Monthly
    opening_stock: PerItem
    turnover: float
    known_leavers: CrewMonths
    settled_hires: CrewMonths
    stock_cost: StockCost
    most_final_stock: PerItem
    ending_target: PerItem
    ending_charge: PerItem
    further: tuple[Decision, ...]
    frozen_arrivals: CrewMonths
    limits: tuple[Limit, ...] = ()
    steadiness: Steadiness | None = None
    setups: Flags | None = None

    @property
    def settings(self) -> ModelSettings:
        return self.situation.plant.settings

    @property
    def plant(self) -> Plant:
        return self.situation.plant

    @property
    def items(self) -> Items:
        return self.situation.plant.items

    @property
    def first_month(self) -> Month:
        return self.situation.first_month

    @property
    def whole(self) -> bool:
        return self.settings.plan.whole_numbers

    @property
    def opening_headcount(self) -> float:
        return float(self.situation.actuals.headcount[-1])

    @property
    def opening_crews(self) -> Floats:
        return self.situation.actuals.of_crews("headcount")[:, -1].copy()

    @property
    def demand(self) -> ItemMonths:
        return self.stock_cost.demand

    @cached_property
    def gross_demand(self) -> ItemMonths:
        """With what goes into the items that are asked for."""
        return self.plant.bill.exploded(self.demand)

    @cached_property
    def material_supply(self) -> MaterialSupply:
        return material_supply(self.situation, self.months)

    @property
    def hours_per_worker(self) -> Monthly:
        return self.hours_per_worker_ahead[: self.months]

    @property
    def most_hours_per_worker(self) -> CrewMonths:
        return np.asarray(self.hours_per_worker + np.fmin(self.terms.hours.max_overtime, np.inf))

    @property
    def most_machine_hours(self) -> Floats:
        return np.asarray(self.terms.machines.hours + self.terms.machines.max_overtime)

    @cached_property
    def recent_trainees(self) -> CrewMonths:
        """The people that each crew lacks, as the hires of closed months are not up to speed."""
        hires = np.pad(self.situation.actuals.hires_still_here, ((0, 0), (0, self.months)))
        return np.array(in_training(self.plant.crews, hires)[:, -self.months :])

    @cached_property
    def effort(self) -> ItemMonths:
        """Paid hours that a unit takes in all crews: k / U (eq. 3)."""
        return (self.hours_per_unit_ahead / self.utilization_ahead)[:, : self.months].copy()

    @property
    def hourly_wage(self) -> CrewMonths:
        return np.asarray(self.terms.people.wage / max(self.hours_per_worker.max(), 1))

    @property
    def labour_cost(self) -> ItemMonths:
        """The wages that a unit takes in regular time."""
        return np.asarray(self.effort * (self.plant.crew_shares.T @ self.hourly_wage))

    @cached_property
    def load(self) -> Floats:
        """A unit's hours by item, month and resource: the crews, and then the machines."""
        plant = self.plant
        on_crews = self.effort[..., None] * plant.crew_shares.T[:, None]
        on_machines = np.repeat(plant.machine_hours.T[:, None], self.months, axis=1)
        return np.ascontiguousarray(np.concatenate([on_crews, on_machines], axis=2))

    @cached_property
    def item_scale(self) -> ItemMonths:
        """The size of each item's figures: its busiest month's demand, and at least a unit."""
        return np.outer(self.gross_demand.max(axis=1).clip(1), np.ones(self.months))

    @cached_property
    def step(self) -> ItemMonths:
        """What production is a multiple of, in a whole-number plan."""
        return np.outer(np.nan_to_num(self.items.batch, nan=1), np.ones(self.months))

    @property
    def loses(self) -> Flags:
        """A column of the items whose customers do not wait."""
        return ~np.isnan(self.items.lost_sale_cost[:, None])

    def is_per_item(self, quantity: str) -> bool:
        further = (each.name for each in self.further if each.over is each_item)
        return quantity in (*SUPPLY, "closing_stock", *further)

    def codes_of(self, quantity: str) -> tuple[str, ...]:
        """The items or the materials in its rows, if it has either."""
        if quantity == MATERIAL_USE:
            return self.plant.bill.materials.names
        return self.items.names if self.is_per_item(quantity) else ()

    def range_of(self, quantity: str, but: Collection[str] = ()) -> tuple[Floats, Floats]:
        """What all the limits on a quantity leave open, infinite where there are none."""
        shape = self.demand.shape if self.is_per_item(quantity) else self.months
        low, high = np.full(shape, -np.inf), np.full(shape, np.inf)
        for limit in self.limits:
            if limit.quantity == quantity and limit.name not in but:
                low, high = np.fmax(low, limit.low), np.fmin(high, limit.high)
        return low, high

    @cached_property
    def committed(self) -> tuple[ItemMonths, ItemMonths]:
        """What is built and bought whatever the plan."""
        return self.range_of("production")[0].clip(0), self.range_of("subcontracted")[0].clip(0)

    @cached_property
    def may_build(self) -> Flags:
        return self.range_of("production")[1] > self.committed[0]

    @cached_property
    def may_buy(self) -> Flags:
        offered = ~np.isnan(self.terms.of_items("subcontract_cost"))
        return np.asarray(offered & (self.range_of("subcontracted")[1] > self.committed[1]))

    @cached_property
    def base_stock(self) -> ItemMonths:
        """Closing stock if the plan added nothing to what is committed."""
        built, bought = self.committed
        return np.asarray(self.closing_stock(built + bought - self.plant.bill.used(built)))

    @cached_property
    def inherited_stock(self) -> ItemMonths:
        """The same without the pins: what no choice of today's planner can lower."""
        frozen = replace(self, limits=tuple(x for x in self.limits if x.name == FROZEN))
        return frozen.base_stock

    @cached_property
    def supply_range(self) -> tuple[ItemMonths, ItemMonths]:
        """The least and most that the plan may have added to the base stock by each month."""
        low, high = (end - self.base_stock for end in self.range_of("closing_stock"))
        most = np.minimum.accumulate(high[:, ::-1], axis=1)[:, ::-1]
        return np.maximum.accumulate(low.clip(0), axis=1), most.copy()

    @property
    def whole_with_people(self) -> list[str]:
        """The decisions that are made whole first. Units are then rounded around them."""
        return ["headcount", *(each.name for each in self.further if each.whole)]

    def in_whole_steps(self, units: ItemMonths) -> ItemMonths:
        """Rounded up to what can be built."""
        return np.ceil(units / self.step - 1e-9) * self.step if self.whole else units

    def closing_stock(self, supply: Quantity) -> Quantity:
        """With so many units added in each month. Negative is backlog (eq. 8)."""
        return self.opening_stock[:, None] + running_total(supply - self.demand)

    def stock_after(self, decisions: Decisions) -> ItemMonths:
        """The same, with the supply that these decisions give, and the components that it takes."""
        used = self.plant.bill.used(decisions["production"])
        return np.asarray(self.closing_stock(supply_of(decisions) - used))

    def required_hours(self, production: Quantity) -> Quantity:
        """L of each crew (eq. 3)."""
        return self.plant.crew_shares @ (self.effort * production)

    def previous(self, headcount: Quantity) -> Quantity:
        return shift(headcount) + np.outer(self.opening_crews, np.arange(self.months) == 0)

    def leavers(self, headcount: Quantity) -> Quantity:
        return self.turnover * self.previous(headcount) + self.known_leavers

    def with_limits(self, *limits: Limit) -> Self:
        return replace(self, limits=(*self.limits, *limits))

    def with_leavers(self, leavers: CrewMonths) -> Self:
        return replace(self, turnover=0.0, known_leavers=leavers)

    def with_fixed(self, decisions: Decisions) -> Self:
        return self.with_limits(*(Limit("", name, x, x) for name, x in decisions.items()))
