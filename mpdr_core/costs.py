"""What decisions cost, by month and component, and how that cost responds to each decision."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths, Monthly
from mpdr_core.inventory import stock_costs
from mpdr_core.problem import Decisions, Problem
from mpdr_core.settings import HoursSettings, WorkforceSettings

Costs = dict[str, Monthly]
"""Each month's amount, by the name of the component."""


def wages(rates: WorkforceSettings, headcount: Monthly) -> Monthly:
    """Eq. 16."""
    return rates.wage * headcount + rates.fixed_cost


def hiring_cost(rates: WorkforceSettings, hires: Monthly) -> Monthly:
    """Eq. 17 for x > 0."""
    return rates.hire_cost * hires + rates.hire_cost_squared * hires**2


def layoff_cost(rates: WorkforceSettings, layoffs: Monthly) -> Monthly:
    """Eq. 17 for x < 0."""
    return rates.layoff_cost * layoffs + rates.layoff_cost_squared * layoffs**2


def hours_cost(
    rates: HoursSettings, required: Floats, regular: Floats, overtime: Floats | None = None
) -> Floats:
    """Overtime, idle time and the load itself (eq. 4 and 18)."""
    excess = required - regular
    overtime = np.maximum(excess, 0) if overtime is None else overtime
    return (
        rates.overtime_cost * overtime
        - rates.idle_saving * (overtime - excess)
        + rates.imbalance_cost_squared * excess**2
        + rates.fixed_cost
        + rates.load_cost * required
        + rates.interaction_cost * required * regular
    )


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
        "hours": hours_cost(
            problem.hours, problem.required_hours(built), problem.hours_per_worker * headcount
        ),
        "inventory": stock_costs(problem.stock_cost, stock, 0.0)[0].sum(axis=0),
        "production": problem.production_cost @ built,
        "subcontracting": problem.subcontract_cost @ bought,
        "ending": ending,
    }


def total(costs: Costs) -> float:
    return float(sum(amounts.sum() for amounts in costs.values()))


@dataclass(frozen=True)
class Slopes:
    """A cost, and its derivative by each decision."""

    cost: float
    headcount: Monthly
    production: ItemMonths
    subcontracted: ItemMonths


def softened_cost(problem: Problem, decisions: Decisions, softness: float) -> Slopes:
    """The total cost with its corners rounded off over `softness` of each quantity's size.

    A miss of the final stock is charged here too, so that a search steers clear of it.
    """
    people, hours = problem.workforce, problem.hours
    headcount, built, bought = decisions.headcount, decisions.production, decisions.subcontracted
    size = softness * max(problem.opening_headcount, 1)

    net_hires = problem.net_hires(headcount, decisions.leavers)
    hires, hiring = _positive_part(net_hires, size / 10)
    layoffs = hires - net_hires
    per_hire = people.hire_cost + 2 * people.hire_cost_squared * hires
    per_layoff = people.layoff_cost + 2 * people.layoff_cost_squared * layoffs
    by_net_hires = per_hire * hiring - per_layoff * (1 - hiring)

    required, regular = problem.required_hours(built), problem.hours_per_worker * headcount
    overtime, over = _positive_part(required - regular, size * problem.hours_per_worker)
    by_excess = hours.idle_saving + (hours.overtime_cost - hours.idle_saving) * over
    by_excess += 2 * hours.imbalance_cost_squared * (required - regular)
    by_required = by_excess + hours.load_cost + hours.interaction_cost * regular
    by_regular = hours.interaction_cost * required - by_excess

    stock = problem.closing_stock(built, bought)
    inventory, by_stock = stock_costs(problem.stock_cost, stock, softness)
    ending = 0.0
    for wanted, charge in problem.end_charges:
        short, shortening = _positive_part(wanted - stock[:, -1], softness * problem.demand[:, -1])
        ending += float(charge @ short)
        by_stock[:, -1] -= charge * shortening
    by_supply = np.cumsum(by_stock[:, ::-1], axis=1)[:, ::-1]

    by_headcount = people.wage + by_net_hires + by_regular * problem.hours_per_worker
    by_headcount[:-1] -= (1 - problem.turnover) * by_net_hires[1:]
    monthly = (
        wages(people, headcount)
        + hiring_cost(people, hires)
        + layoff_cost(people, layoffs)
        + hours_cost(hours, required, regular, overtime)
        + problem.production_cost @ built
        + problem.subcontract_cost @ bought
    )
    return Slopes(
        cost=float(monthly.sum() + inventory.sum() + ending),
        headcount=by_headcount,
        production=by_supply + problem.production_cost[:, None] + by_required * problem.effort,
        subcontracted=by_supply + problem.subcontract_cost[:, None],
    )


def _positive_part(value: Floats, width: Floats | float) -> tuple[Floats, Floats]:
    """max(value, 0) with its corner rounded over `width`, and its slope."""
    root = np.hypot(value, width + 1e-12)
    part = (value + root) / 2
    return part, part / root
