"""A plan as it is published: decisions, all that follows from them, and their cost."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.costs import Costs, monthly_costs, total
from mpdr_core.months import Month
from mpdr_core.problem import Decisions, Problem


@dataclass(frozen=True)
class Plan:
    first_month: Month
    items: tuple[str, ...]
    opening_headcount: float
    opening_stock: PerItem
    headcount: Monthly
    hires: Monthly
    layoffs: Monthly
    leavers: Monthly
    regular_hours: Monthly
    required_hours: Monthly
    utilization: Monthly
    demand: ItemMonths
    production: ItemMonths
    subcontracted: ItemMonths
    closing_stock: ItemMonths
    hours_per_unit: ItemMonths
    costs: Costs

    @classmethod
    def of(cls, problem: Problem, decisions: Decisions) -> "Plan":
        net_hires = problem.net_hires(decisions.headcount, decisions.leavers).round(9)
        return cls(
            first_month=problem.first_month,
            items=problem.items,
            opening_headcount=problem.opening_headcount,
            opening_stock=problem.opening_stock,
            headcount=decisions.headcount,
            hires=np.maximum(net_hires, 0) + 0.0,
            layoffs=np.maximum(-net_hires, 0) + 0.0,
            leavers=decisions.leavers,
            regular_hours=problem.hours_per_worker * decisions.headcount,
            required_hours=problem.required_hours(decisions.production),
            utilization=problem.utilization_ahead[: problem.months],
            demand=problem.demand,
            production=decisions.production,
            subcontracted=decisions.subcontracted,
            closing_stock=problem.closing_stock(decisions.production, decisions.subcontracted),
            hours_per_unit=problem.hours_per_unit_ahead[:, : problem.months],
            costs=monthly_costs(problem, decisions),
        )

    @property
    def months(self) -> range:
        return range(self.first_month, self.first_month + len(self.headcount))

    @property
    def decisions(self) -> Decisions:
        return Decisions(self.headcount, self.leavers, self.production, self.subcontracted)

    @property
    def overtime_hours(self) -> Monthly:
        return np.maximum(self.required_hours - self.regular_hours, 0)

    @property
    def idle_hours(self) -> Monthly:
        return np.maximum(self.regular_hours - self.required_hours, 0)

    @property
    def total_cost(self) -> float:
        return total(self.costs)
