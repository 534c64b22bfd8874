"""The whole planning step on real sales with linear costs, against a plain LP of each plant."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import ndtr, ndtri

from benchmarks.measuring import table, timed
from mpdr_core.model.problem import Problem
from mpdr_core.solve.planner import optimise
from tests.support.plants import SHARED, accept
from tests.support.problems import problem_of

PLANTS = "brazil-vehicles", "korea-gas", "australian-wines", "norway-cars"
TANGENTS = 10


def plain_lp(problem: Problem) -> float:
    """In fractions, with ten tangents to each stock cost: no refining, rounding or rule."""
    people, hours, form = problem.settings.workforce, problem.settings.hours, problem.stock_cost
    (items, months), cells = problem.demand.shape, problem.demand.size
    month, cell, item = (sparse.eye_array(n) for n in (months, cells, items))
    before, first, last = sparse.eye_array(months, k=-1), np.eye(months)[0], np.eye(months)[-1:]
    work = sparse.kron(np.ones((1, items)), month) @ sparse.diags_array(problem.effort.ravel())
    regular, most = map(
        sparse.diags_array, (problem.hours_per_worker, problem.most_hours_per_worker[0])
    )

    h, b, s = form.holding.ravel(), form.backorder.ravel(), form.spread.repeat(months)
    z = ndtri((np.arange(TANGENTS)[:, None] + 0.5) / TANGENTS) * 1.5
    slopes = (h + b) * ndtr(z) - b
    intercepts = (h + b) * problem.demand.ravel() * (ndtr(z) - ndtr(z - s))
    tangents = sparse.vstack([sparse.diags_array(each) for each in slopes])

    # Headcount, hires, layoffs, overtime, production, stock, its cost, and the last shortfall.
    staying, stocked = 1 - problem.turnover, sparse.kron(item, month - before)
    matrix = sparse.block_array(
        [
            [month - staying * before, -month, month, None, None, None, None, None],
            [None, None, None, None, cell, -stocked, None, None],
            [-regular, None, None, -month, work, None, None, None],
            [-most, None, None, None, work, None, None, None],
            [None, None, None, None, None, -sparse.kron(item, last), None, -item],
            [None, None, None, None, None, tangents, -sparse.vstack([cell] * TANGENTS), None],
        ],
        format="csr",
    )
    needed = (problem.demand - np.outer(problem.opening_stock, first)).ravel()
    equal = np.append(staying * problem.opening_headcount * first, needed)
    at_most = np.concatenate([np.zeros(2 * months), -problem.ending_target, -intercepts.ravel()])
    rates = people.wage, people.hire_cost, people.layoff_cost, hours.overtime_cost, 0, 0, 1
    sizes = [months] * 4 + [cells] * 3
    costs = np.append(np.repeat(rates, sizes), problem.ending_charge)
    low = np.repeat([0] * 5 + [-np.inf, 0, 0], [*sizes, items])
    bounds = np.column_stack([low, np.full(len(low), np.inf)])
    split = len(equal)
    return float(linprog(costs, matrix[split:], at_most, matrix[:split], equal, bounds).fun)


def measure(name: str) -> list[float]:
    situation = accept(SHARED / "plants" / name)
    rule, best = (problem_of(situation.with_plan_settings(method=m)) for m in ("mpdr", "optimal"))
    rough, rival = timed(lambda: plain_lp(rule), rounds=7)
    (_, by_rule), (plan, by_optimum) = (timed(lambda p=p: optimise(p), 7) for p in (rule, best))
    return [rival, by_rule, by_optimum, rough / plan.total_cost]


def main() -> None:
    if not SHARED.exists():
        print("Skipped: there are no shared plants beside the checkout.")
        return
    figures = np.array([measure(name) for name in PLANTS])
    header = "Plant", "Plain LP, s", "Rule, s", "Optimum, s", "The LP's cost / the optimum's"
    table(header, ([n, *(f"{x:.3f}" for x in row)] for n, row in zip(PLANTS, figures, strict=True)))
    rival, rule, best, _ = figures.sum(axis=0)
    print(
        f"In all, the rule takes {rule / rival:.1f} times the LP, the optimum {best / rival:.1f}."
    )
