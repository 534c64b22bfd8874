"""The optimum of the quadratic form, against cvxpy with Clarabel."""

import cvxpy as cp
import numpy as np

from benchmarks.measuring import table, timed
from mpdr_core.model.problem import Problem
from mpdr_core.solve.optimum.cheapest import Optimiser
from tests.support.problems import problem_of, seasonal_plant


def with_cvxpy(problem: Problem) -> float:
    """In the sparse form that suits the solver best: stock as the variable, hours in people."""
    people, hours, form = problem.settings.workforce, problem.settings.hours, problem.stock_cost
    headcount, stock = cp.Variable(problem.months), cp.Variable(problem.demand.shape)
    built = stock - cp.hstack([problem.opening_stock[:, None], stock[:, :-1]]) + problem.demand
    previous = cp.hstack([np.array([problem.opening_headcount]), headcount[:-1]])
    hired, each = headcount - (1 - problem.turnover) * previous, problem.hours_per_worker[0]
    excess = cp.sum(cp.multiply(problem.effort / each, built), axis=0) - headcount
    cost = (
        people.wage * cp.sum(headcount)
        + people.hire_cost * cp.sum(cp.pos(hired))
        + people.hire_cost_squared * cp.sum_squares(cp.pos(hired))
        + people.layoff_cost * cp.sum(cp.neg(hired))
        + people.layoff_cost_squared * cp.sum_squares(cp.neg(hired))
        + hours.overtime_cost * each * cp.sum(excess)
        + hours.imbalance_cost_squared * each**2 * cp.sum_squares(excess)
        + cp.sum_squares(cp.multiply(np.sqrt(form.penalty), stock - form.target))
    )
    program = cp.Problem(cp.Minimize(cost), [built >= 0, headcount >= 0])
    program.solve(solver=cp.CLARABEL)
    fixed = problem.months * (people.fixed_cost + hours.fixed_cost)
    return float(program.value + fixed + (form.floor * problem.demand**2).sum())


def compare(items: int) -> list[object]:
    plan = {"inventory_cost": "quadratic", "ending": "open", "whole_numbers": False}
    problem = problem_of(seasonal_plant(items, plan=plan))
    ours, fast = timed(lambda: Optimiser(problem, exact=True).in_fractions, rounds=3)
    theirs, slow = timed(lambda: with_cvxpy(problem), rounds=3)
    apart = abs(ours.cost / theirs - 1)
    return [f"{items:,}", f"{fast:.2f}", f"{slow:.2f}", f"{slow / fast:.1f}x", f"{apart:.0e}"]


def main() -> None:
    header = "Items", "Ours, s", "cvxpy, s", "Faster", "Costs differ by"
    table(header, map(compare, (8, 100, 1_000, 10_000)))
