"""A plan as it is published: decisions, all that follows from them, and their cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpdr_core.arrays import Floats, ItemMonths, Monthly, PerItem
from mpdr_core.model.parts.part import Costs
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.model.statement import Statement, total
from mpdr_core.months import Month

PEOPLE = ("headcount", "hires", "layoffs", "leavers")
HOURS = ("regular_hours", "required_hours", "overtime_hours", "idle_hours")
UNITS = ("production", "subcontracted", "closing_stock")


class PlanRows(NamedTuple):
    """A plan as it is stored and read: by month; by month and item; by month and component."""

    workforce: pd.DataFrame
    items: pd.DataFrame
    costs: pd.DataFrame
    opening_stock: pd.Series
    total_cost: float


@dataclass(frozen=True)
class Parameters:
    """`a` holds headcount to last month's, and `c` holds production to the people at hand.

    `B` and each item's `D` say how far ahead headcount and production look: 0 is this month
    alone, and 1 weighs the whole horizon evenly.
    """

    a: float
    B: float
    c: float
    D: PerItem

    @property
    def decays(self) -> Floats:
        return np.concatenate([[self.B], self.D])

    def flat(self) -> Floats:
        return np.concatenate([[self.a, self.B, self.c], self.D])

    @classmethod
    def of(cls, flat: Floats) -> "Parameters":
        return cls(float(flat[0]), float(flat[1]), float(flat[2]), flat[3:])


@dataclass(frozen=True)
class Plan(Decisions):
    """`binding` has the months in which each limit leaves no room.

    No plan within the limits costs less than `lower_bound`. A plan by the rule has `parameters`,
    and where its gap is wide, the `optimal_cost` of what the optimal method would publish.
    """

    problem: Problem
    hires: Monthly
    layoffs: Monthly
    regular_hours: Monthly
    required_hours: Monthly
    overtime_hours: Monthly
    idle_hours: Monthly
    closing_stock: ItemMonths
    costs: Costs
    binding: dict[str, list[Month]]
    parameters: Parameters | None = None
    lower_bound: float = -np.inf
    optimal_cost: float | None = None

    @classmethod
    def of(cls, problem: Problem, decisions: Decisions) -> "Plan":
        stated = Statement.of(problem, decisions)
        figures = {name: stated.quantities[name] for name in PEOPLE + HOURS + UNITS}
        return cls(problem=problem, costs=stated.costs(), binding=stated.binding(), **figures)

    @property
    def months(self) -> range:
        return range(self.problem.first_month, self.problem.first_month + self.problem.months)

    @property
    def demand(self) -> ItemMonths:
        return self.problem.demand

    @property
    def total_cost(self) -> float:
        return total(self.costs)

    def rows(self) -> PlanRows:
        problem, planned = self.problem, slice(self.problem.months)
        people = {"month": self.months, "utilization": problem.utilization_ahead[planned]}
        units = {"demand": self.demand, "hours_per_unit": problem.hours_per_unit_ahead[:, planned]}
        units |= {name: getattr(self, name) for name in UNITS}
        return PlanRows(
            pd.DataFrame(people | {name: getattr(self, name) for name in PEOPLE + HOURS}),
            item_rows(problem.items.names, problem.first_month, units),
            cost_rows(self.costs, problem.first_month),
            pd.Series(problem.opening_stock, list(problem.items.names)),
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
