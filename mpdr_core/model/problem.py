"""One planning problem in numbers, and the decisions that answer it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mpdr_core.arrays import Flags, Floats, ItemMonths, Monthly, PerItem
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.expression import Quantity
from mpdr_core.model.stock_cost import StockCost
from mpdr_core.months import Month
from mpdr_core.plant.items import Items
from mpdr_core.plant.settings import ModelSettings
from mpdr_core.plant.situation import Situation

TOLERANCE = 1e-6


class Unplannable(Exception):
    """The settings admit no plan. The message names them, and the month."""


@dataclass(frozen=True)
class Limit:
    """A range for each cell of a quantity, NaN where it does not apply.

    `name` is the setting that the planner would ease, and is empty if there is none. A plan keeps
    the limit to a millionth of `size`, and stands at it when within `near` times that size.
    """

    name: str
    quantity: str
    low: Floats | float = np.nan
    high: Floats | float = np.nan
    unit: str = "people"
    size: Floats | float = 1
    near: Floats | float = 1e-5


@dataclass(frozen=True)
class Decisions:
    headcount: Monthly
    leavers: Monthly
    production: ItemMonths
    subcontracted: ItemMonths


@dataclass(frozen=True)
class Problem:
    """`months` months are costed. The arrays named `*_ahead` run on as far as the rule looks.

    Leavers are `turnover` times last month's headcount, plus `known_leavers`: once they are
    settled in whole people, the second stands in for the first.
    """

    situation: Situation
    coefficients: Coefficients
    outlook: Outlook
    months: int
    demand_ahead: ItemMonths
    hours_per_unit_ahead: ItemMonths
    utilization_ahead: Monthly
    hours_per_worker_ahead: Monthly
    opening_stock: PerItem
    turnover: float
    known_leavers: Monthly
    stock_cost: StockCost
    most_final_stock: PerItem
    ending_charge: PerItem
    limits: tuple[Limit, ...] = ()

    @property
    def settings(self) -> ModelSettings:
        return self.situation.plant.settings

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
    def demand(self) -> ItemMonths:
        return self.stock_cost.demand

    @property
    def hours_per_worker(self) -> Monthly:
        return self.hours_per_worker_ahead[: self.months]

    @property
    def most_hours_per_worker(self) -> Monthly:
        most_overtime = self.settings.hours.max_overtime
        return self.hours_per_worker + (np.inf if most_overtime is None else most_overtime)

    @property
    def ending_target(self) -> PerItem:
        return np.asarray(np.minimum(self.stock_cost.target[:, -1], self.most_final_stock))

    @cached_property
    def effort(self) -> ItemMonths:
        """Paid hours that a unit takes: k / U (eq. 3)."""
        return (self.hours_per_unit_ahead / self.utilization_ahead)[:, : self.months].copy()

    @cached_property
    def lot(self) -> ItemMonths:
        """The size of each item's figures: its busiest month's demand, and at least a unit."""
        return np.outer(self.demand.max(axis=1).clip(1), np.ones(self.months))

    def range_of(self, quantity: str) -> tuple[Floats, Floats]:
        """What all the limits on a quantity leave open, infinite where there are none."""
        low, high = np.full(self.months, -np.inf), np.full(self.months, np.inf)
        for limit in self.limits:
            if limit.quantity == quantity:
                low, high = np.fmax(low, limit.low), np.fmin(high, limit.high)
        return low, high

    @cached_property
    def committed(self) -> tuple[ItemMonths, ItemMonths]:
        """What is built and bought whatever the plan."""
        none = np.zeros_like(self.demand)
        built, bought = (self.range_of(name)[0] for name in ("production", "subcontracted"))
        return np.maximum(built, none), np.maximum(bought, none)

    @cached_property
    def may_build(self) -> Flags:
        return self.range_of("production")[1] > self.committed[0]

    @cached_property
    def may_buy(self) -> Flags:
        offered = ~np.isnan(self.items.subcontract_cost[:, None])
        return np.asarray(offered & (self.range_of("subcontracted")[1] > self.committed[1]))

    @cached_property
    def base_stock(self) -> ItemMonths:
        """Closing stock if the plan added nothing to what is committed."""
        return np.asarray(self.closing_stock(*self.committed))

    @cached_property
    def supply_range(self) -> tuple[PerItem, PerItem]:
        """The least and most that the plan may add to that, over all the months."""
        low, high = (end - self.base_stock for end in self.range_of("closing_stock"))
        return np.maximum(low[:, -1], 0), high[:, -1].copy()

    def closing_stock(self, production: Quantity, subcontracted: Quantity) -> Quantity:
        """Negative is backlog (eq. 8)."""
        so_far = np.tri(self.months).T
        return self.opening_stock[:, None] + (production + subcontracted - self.demand) @ so_far

    def required_hours(self, production: Quantity) -> Quantity:
        """L (eq. 3)."""
        return np.ones(len(self.items)) @ (self.effort * production)

    def previous(self, headcount: Quantity) -> Quantity:
        first = np.eye(self.months)[0]
        return headcount @ np.eye(self.months, k=1) + self.opening_headcount * first

    def leavers(self, headcount: Quantity) -> Quantity:
        return self.turnover * self.previous(headcount) + self.known_leavers

    def with_limits(self, *limits: Limit) -> Self:
        return replace(self, limits=(*self.limits, *limits))

    def with_leavers(self, leavers: Monthly) -> Self:
        return replace(self, turnover=0.0, known_leavers=leavers)

    def with_headcount(self, headcount: Monthly) -> Self:
        return self.with_limits(Limit("", "headcount", headcount, headcount))
