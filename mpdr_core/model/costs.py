"""What decisions cost, by month and component.

The formulas serve both arrays and compiled code, which takes the rates as plain tuples.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numba.extending import register_jitable

from mpdr_core.arrays import Floats, Monthly
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.model.stock_cost import stock_costs
from mpdr_core.plant.settings import HoursSettings, WorkforceSettings

Costs = dict[str, Monthly]
"""Each month's amount, by the name of the component."""

Amount = TypeVar("Amount", float, Floats)


class PeopleRates(NamedTuple):
    wage: float
    fixed_cost: float
    hire_cost: float
    hire_cost_squared: float
    layoff_cost: float
    layoff_cost_squared: float


class HoursRates(NamedTuple):
    overtime_cost: float
    idle_saving: float
    imbalance_cost_squared: float
    fixed_cost: float
    load_cost: float
    interaction_cost: float


@register_jitable
def wages(rates: WorkforceSettings | PeopleRates, headcount: Amount) -> Amount:
    """Eq. 16."""
    return rates.wage * headcount + rates.fixed_cost


@register_jitable
def hiring_cost(rates: WorkforceSettings | PeopleRates, hires: Amount) -> Amount:
    """Eq. 17 for x > 0."""
    return rates.hire_cost * hires + rates.hire_cost_squared * hires**2


@register_jitable
def layoff_cost(rates: WorkforceSettings | PeopleRates, layoffs: Amount) -> Amount:
    """Eq. 17 for x < 0."""
    return rates.layoff_cost * layoffs + rates.layoff_cost_squared * layoffs**2


@register_jitable
def hours_cost(
    rates: HoursSettings | HoursRates, required: Amount, regular: Amount, overtime: Amount
) -> Amount:
    """Overtime, idle time and the load itself (eq. 4 and 18)."""
    excess = required - regular
    return (
        rates.overtime_cost * overtime
        - rates.idle_saving * (overtime - excess)
        + rates.imbalance_cost_squared * excess**2
        + rates.fixed_cost
        + rates.load_cost * required
        + rates.interaction_cost * required * regular
    )


def planned_hours_cost(rates: HoursSettings, required: Floats, regular: Floats) -> Floats:
    """A plan's month has overtime or idle time, never both."""
    return np.asarray(hours_cost(rates, required, regular, np.maximum(required - regular, 0)))


def monthly_costs(problem: Problem, decisions: Decisions) -> Costs:
    headcount, built, bought = decisions.headcount, decisions.production, decisions.subcontracted
    net_hires = problem.net_hires(headcount, decisions.leavers)
    stock = problem.closing_stock(built, bought)
    ending = np.zeros(problem.months)
    ending[-1] = problem.ending_charge @ np.maximum(problem.ending_target - stock[:, -1], 0)
    return {
        "wages": wages(problem.workforce, headcount),
        "hiring": hiring_cost(problem.workforce, np.maximum(net_hires, 0)),
        "layoffs": layoff_cost(problem.workforce, np.maximum(-net_hires, 0)),
        "hours": planned_hours_cost(
            problem.hours, problem.required_hours(built), problem.hours_per_worker * headcount
        ),
        "inventory": stock_costs(problem.stock_cost, stock, 0.0)[0].sum(axis=0),
        "production": problem.production_cost @ built,
        "subcontracting": problem.subcontract_cost @ bought,
        "ending": ending,
    }


def total(costs: Costs) -> float:
    return float(sum(amounts.sum() for amounts in costs.values()))
