"""One planning problem in numbers, and the decisions that answer it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths, Monthly, PerItem
from mpdr_core.model.stock_cost import StockCost
from mpdr_core.months import Month
from mpdr_core.plant.settings import HoursSettings, WorkforceSettings


class Unplannable(Exception):
    """The settings admit no plan. The message names them, and the month."""


@dataclass(frozen=True)
class Bound:
    """A named range for each month, infinite where it does not apply."""

    name: str
    low: Monthly
    high: Monthly


@dataclass(frozen=True)
class Limits:
    """`fixed_*` are NaN where the plan may choose. `most_supply` caps the sum of those choices."""

    headcount: tuple[Bound, ...]
    net_hires: tuple[Bound, ...]
    final_stock: PerItem
    most_supply: PerItem
    fixed_production: ItemMonths
    fixed_subcontracted: ItemMonths
    fixed_by: tuple[str, ...] = ()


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

    first_month: Month
    months: int
    items: tuple[str, ...]
    demand_ahead: ItemMonths
    hours_per_unit_ahead: ItemMonths
    utilization_ahead: Monthly
    hours_per_worker_ahead: Monthly
    opening_headcount: float
    opening_stock: PerItem
    turnover: float
    known_leavers: Monthly
    workforce: WorkforceSettings
    hours: HoursSettings
    stock_cost: StockCost
    production_cost: PerItem
    subcontract_cost: PerItem
    ending_target: PerItem
    ending_charge: PerItem
    limits: Limits

    @property
    def look_ahead(self) -> int:
        return len(self.utilization_ahead) - self.months + 1

    @property
    def demand(self) -> ItemMonths:
        return self.stock_cost.demand

    @property
    def hours_per_worker(self) -> Monthly:
        return self.hours_per_worker_ahead[: self.months]

    @cached_property
    def effort(self) -> ItemMonths:
        """Paid hours that a unit takes: k / U (eq. 3)."""
        return (self.hours_per_unit_ahead / self.utilization_ahead)[:, : self.months].copy()

    @cached_property
    def most_hours_per_worker(self) -> Monthly:
        most_overtime = self.hours.max_overtime
        return self.hours_per_worker + (np.inf if most_overtime is None else most_overtime)

    @cached_property
    def may_build(self) -> Flags:
        return np.isnan(self.limits.fixed_production)

    @cached_property
    def may_buy(self) -> Flags:
        return np.isnan(self.limits.fixed_subcontracted)

    @cached_property
    def committed(self) -> tuple[ItemMonths, ItemMonths]:
        """What is built and bought whatever the plan."""
        limits = self.limits
        return np.nan_to_num(limits.fixed_production), np.nan_to_num(limits.fixed_subcontracted)

    @cached_property
    def base_stock(self) -> ItemMonths:
        """Closing stock if the plan added nothing to what is committed."""
        return self.closing_stock(*self.committed)

    def closing_stock(self, production: ItemMonths, subcontracted: ItemMonths) -> ItemMonths:
        """Negative is backlog (eq. 8)."""
        change = production + subcontracted - self.demand
        return self.opening_stock[:, None] + np.cumsum(change, axis=1)

    def required_hours(self, production: ItemMonths) -> Monthly:
        """L (eq. 3)."""
        hours: Monthly = np.einsum("it,it->t", self.effort, production)
        return hours

    def previous(self, headcount: Monthly) -> Monthly:
        return np.concatenate([[self.opening_headcount], headcount[:-1]])

    def leavers(self, headcount: Monthly) -> Monthly:
        return self.turnover * self.previous(headcount) + self.known_leavers

    def net_hires(self, headcount: Monthly, leavers: Monthly) -> Monthly:
        """People to hire each month after leavers; negative means layoffs (eq. 2)."""
        return headcount - self.previous(headcount) + leavers
