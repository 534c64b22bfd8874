"""A plan as it is published: decisions, all that follows from them, and their cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.model.costs import Costs, monthly_costs, total
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.months import Month

PEOPLE = ("headcount", "hires", "layoffs", "leavers", "utilization")
HOURS = ("regular_hours", "required_hours", "overtime_hours", "idle_hours")
UNITS = ("demand", "production", "subcontracted", "closing_stock", "hours_per_unit")


class PlanRows(NamedTuple):
    """A plan as it is stored and read: by month; by month and item; by month and component."""

    workforce: pd.DataFrame
    items: pd.DataFrame
    costs: pd.DataFrame
    opening_stock: pd.Series
    total_cost: float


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

    def rows(self) -> PlanRows:
        people = {"month": self.months} | {name: getattr(self, name) for name in PEOPLE + HOURS}
        units = {name: getattr(self, name) for name in UNITS}
        return PlanRows(
            pd.DataFrame(people),
            item_rows(self.items, self.first_month, units),
            cost_rows(self.costs, self.first_month),
            pd.Series(self.opening_stock, list(self.items)),
            self.total_cost,
        )


def item_rows(
    items: tuple[str, ...], first_month: Month, columns: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    months = next(iter(columns.values())).shape[1]
    keys = {
        "month": np.repeat(first_month + np.arange(months), len(items)),
        "item": np.tile(np.array(items, dtype=object), months),
    }
    return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})


def cost_rows(costs: Costs, first_month: Month) -> pd.DataFrame:
    wide = pd.DataFrame(costs)
    wide["month"] = first_month + wide.index
    return wide.melt("month", None, "component", "amount")
