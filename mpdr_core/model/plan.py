"""A plan as it is published: decisions, all that follows from them, and their cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpdr_core.arrays import Dated, Floats, ItemMonths, Monthly, PerItem
from mpdr_core.model.decision import Decisions
from mpdr_core.model.parts.part import Costs, Quantities
from mpdr_core.model.problem import SUPPLY, Problem
from mpdr_core.model.statement import Statement, total
from mpdr_core.months import Month
from mpdr_core.plant.situation import InForce

PEOPLE = ("headcount", "hires", "layoffs", "leavers")
HOURS = ("regular_hours", "required_hours", "overtime_hours", "idle_hours")
UNITS = (*SUPPLY, "closing_stock")


class PlanRows(NamedTuple):
    """A plan as it is stored and read: by month, and then by crew, machine, item or component.

    `further` has the further decisions: month, quantity, keys, label and value.
    """

    workforce: pd.DataFrame
    crews: pd.DataFrame
    machines: pd.DataFrame
    storage: pd.DataFrame
    items: pd.DataFrame
    further: pd.DataFrame
    costs: pd.DataFrame
    opening_stock: pd.Series
    total_cost: float


@dataclass(frozen=True)
class Parameters:
    """Each crew's `a` holds its headcount to last month's; `c` holds production to the people.

    Each crew's `B` and each item's `D` say how far ahead headcount and production look: 0 is this
    month alone, and 1 weighs the whole horizon evenly.
    """

    a: Floats
    B: Floats
    c: float
    D: PerItem

    def flat(self) -> Floats:
        return np.concatenate([self.a, self.B, [self.c], self.D])

    @classmethod
    def of(cls, flat: Floats, crews: int = 1) -> "Parameters":
        return cls(
            flat[:crews], flat[crews : 2 * crews], float(flat[2 * crews]), flat[2 * crews + 1 :]
        )


class Price(NamedTuple):
    """What the optimum would save if one limit gave way by one unit, in one month.

    It `matters` unless even much more room would save next to nothing at that price.
    """

    name: str
    item: str | None
    month: Month
    saving: float
    easing: str
    matters: bool


@dataclass(frozen=True)
class Plan:
    """People and hours are those of all crews; `figures` has every quantity of the parts.

    `binding` has the months in which each limit leaves no room. No plan within the limits costs
    less than `lower_bound`. A plan by the rule has `parameters`, and where its gap is wide, the
    `optimal_cost` of what the optimal method would publish. One that stayed nearer to the plan in
    force than the optimum would has the `forgone_saving`.
    """

    problem: Problem
    decisions: Decisions
    figures: Quantities
    headcount: Monthly
    hires: Monthly
    layoffs: Monthly
    leavers: Monthly
    regular_hours: Monthly
    required_hours: Monthly
    overtime_hours: Monthly
    idle_hours: Monthly
    production: ItemMonths
    subcontracted: ItemMonths
    lost: ItemMonths
    closing_stock: ItemMonths
    costs: Costs
    binding: dict[str, list[Month]]
    method: str = "optimal"
    parameters: Parameters | None = None
    lower_bound: float = -np.inf
    optimal_cost: float | None = None
    forgone_saving: float | None = None
    prices: tuple[Price, ...] = ()

    @classmethod
    def of(cls, problem: Problem, decisions: Decisions) -> "Plan":
        stated = Statement.of(problem, decisions)
        q = stated.quantities
        figures = {n: q[n].sum(axis=0) for n in PEOPLE + HOURS} | {n: q[n] for n in UNITS}
        return cls(problem, decisions, q, costs=stated.costs(), binding=stated.binding(), **figures)

    @property
    def months(self) -> range:
        return range(self.problem.first_month, self.problem.first_month + self.problem.months)

    @property
    def demand(self) -> ItemMonths:
        return self.problem.demand

    @property
    def total_cost(self) -> float:
        return total(self.costs)

    @property
    def further(self) -> dict[str, Monthly]:
        """Each row of the further decisions, by its label."""
        return {
            label: values
            for each in self.problem.further
            for label, values in zip(
                each.labels(self.problem.plant), self.figures[each.name], strict=True
            )
        }

    def in_force(self) -> InForce:
        """As the next plan would find it."""
        first, names = self.months[0], (*PEOPLE, "production", "subcontracted", "required_hours")
        by_crew = {name: Dated(first, self.figures[name]) for name in PEOPLE}
        further = {x.name: Dated(first, self.figures[x.name]) for x in self.problem.further}
        totals = {name: Dated(first, getattr(self, name)) for name in names}
        return InForce(**totals, by_crew=by_crew, further=further)

    def rows(self) -> PlanRows:
        problem, planned = self.problem, slice(self.problem.months)
        people = {"month": self.months, "utilization": problem.utilization_ahead[planned]}
        units = {"demand": self.demand, "hours_per_unit": problem.hours_per_unit_ahead[:, planned]}
        units |= {name: getattr(self, name) for name in UNITS}
        stored = {
            "month": self.months,
            "space": problem.terms.space,
            "used": self.figures.get("stored"),
        }
        return PlanRows(
            pd.DataFrame(people | {name: getattr(self, name) for name in PEOPLE + HOURS}),
            self._crew_rows(),
            self._machine_rows(),
            pd.DataFrame(stored).dropna(),
            item_rows(problem.items.names, problem.first_month, units),
            self._further_rows(),
            cost_rows(self.costs, problem.first_month),
            pd.Series(problem.opening_stock, list(problem.items.names)),
            self.total_cost,
        )

    def _crew_rows(self) -> pd.DataFrame:
        """`lent_hours` are what a crew that helps adds to the other's regular hours."""
        problem, q, crews = self.problem, self.figures, self.problem.plant.crews
        lends = np.array([[crew.helps * crew.productivity] for crew in crews])
        columns = {name: q[name] for name in PEOPLE + HOURS} | {
            "max_overtime_hours": problem.terms.hours.max_overtime * q["headcount"],
            "lent_hours": lends * problem.hours_per_worker * q["trained"],
        }
        rows = item_rows(tuple(crew.name for crew in crews), problem.first_month, columns, "crew")
        return rows.assign(
            helps=[crews[crew.works_for].name if crew.helps else None for crew in crews]
            * problem.months,
            hire_lead_months=[crew.people.hire_lead_months for crew in crews] * problem.months,
        )

    def _further_rows(self) -> pd.DataFrame:
        rows = [
            (month, each.name, list(keys), each.label.format(*keys), value)
            for each in self.problem.further
            for keys, values in zip(
                each.over(self.problem.plant), self.figures[each.name], strict=True
            )
            for month, value in zip(self.months, values, strict=True)
        ]
        return pd.DataFrame(rows, columns=["month", "quantity", "keys", "label", "value"])

    def _machine_rows(self) -> pd.DataFrame:
        problem, rates = self.problem, self.problem.terms.machines
        columns = {
            "regular_hours": rates.hours,
            "required_hours": self.figures.get("machine_hours", rates.hours),
            "overtime_hours": self.figures.get("machine_overtime", rates.hours),
            "max_overtime_hours": rates.max_overtime,
        }
        return item_rows(tuple(problem.settings.machines), problem.first_month, columns, "machine")


def item_rows(
    items: tuple[str, ...], first_month: Month, columns: Mapping[str, np.ndarray], key: str = "item"
) -> pd.DataFrame:
    months = next(iter(columns.values())).shape[1]
    keys = {
        "month": np.repeat(first_month + np.arange(months), len(items)),
        key: np.tile(np.array(items, dtype=object), months),
    }
    return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})


def cost_rows(costs: Costs, first_month: Month) -> pd.DataFrame:
    wide = pd.DataFrame(costs)
    wide["month"] = first_month + wide.index
    return wide.melt("month", None, "component", "amount")
