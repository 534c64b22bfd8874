"""Tuning the rule, against scipy's Powell on the same rule in plain numpy."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import minimize
from scipy.special import ndtr

from benchmarks.measuring import table, timed
from mpdr_core.arrays import Floats
from mpdr_core.model.problem import Problem
from mpdr_core.plant.settings import RuleSettings
from mpdr_core.solve.rule.tuning import tune
from tests.problems import problem_of, seasonal_plant


def plain_cost(problem: Problem) -> Callable[[Floats], float]:
    """The rule and its cost with a loop over months, and all that is constant taken out of it."""
    people, hours, form, months = (
        problem.workforce,
        problem.hours,
        problem.stock_cost,
        problem.months,
    )
    workers = (
        problem.hours_per_unit_ahead / problem.utilization_ahead / problem.hours_per_worker_ahead
    )
    demand_ahead = sliding_window_view(problem.demand_ahead, months, axis=1)
    people_ahead = sliding_window_view(workers * problem.demand_ahead, months, axis=1)
    demand, ahead = problem.demand, np.arange(months)
    h, b, s = form.holding[:, None], form.backorder[:, None], form.spread[:, None]

    def cost(parameters: Floats) -> float:
        a, decay, c = parameters[:3]
        staffing, building = decay**ahead, parameters[3:, None] ** ahead
        staffing, building = staffing / staffing.sum(), building / building.sum(1, keepdims=True)
        needed, wanted = people_ahead @ staffing, np.einsum("itj,ij->it", demand_ahead, building)
        headcount, stock = [problem.opening_headcount], [problem.opening_stock]
        for t in range(months):
            gap = form.target[:, t] - stock[-1]
            desired = np.maximum(0, staffing[0] * workers[:, t] * gap + needed[:, t])
            headcount.append(a * headcount[-1] + (1 - a) * desired.sum())
            base = headcount[-1] * desired / max(desired.sum(), 1e-12) / workers[:, t]
            built = np.maximum(0, c * base + (1 - c) * (building[:, 0] * gap + wanted[:, t]))
            stock.append(stock[-1] + built - demand[:, t])

        staff, stocks = np.array(headcount), np.column_stack(stock)
        net_hires, closing = staff[1:] - staff[:-1] * (1 - problem.turnover), stocks[:, 1:]
        hires, layoffs = np.maximum(net_hires, 0), np.maximum(-net_hires, 0)
        required = (problem.effort * (np.diff(stocks) + demand)).sum(axis=0)
        excess = required - problem.hours_per_worker * staff[1:]
        supply = np.maximum(closing + demand, 1e-300)
        z = (np.log(supply / demand) + s**2 / 2) / s
        monthly = (
            people.wage * staff[1:] + people.fixed_cost + hours.fixed_cost
            + people.hire_cost * hires + people.hire_cost_squared * hires**2
            + people.layoff_cost * layoffs + people.layoff_cost_squared * layoffs**2
            + hours.overtime_cost * excess + hours.imbalance_cost_squared * excess**2
            + ((h + b) * (supply * ndtr(z) - demand * ndtr(z - s)) - b * closing).sum(axis=0)
        )  # fmt: skip
        short = np.maximum(problem.ending_target - closing[:, -1], 0)
        return float(monthly.sum() + problem.ending_charge @ short)

    return cost


def compare(items: int, seed: int) -> list[object]:
    problem = problem_of(seasonal_plant(items, seed, plan={"whole_numbers": False}))
    cost, start = plain_cost(problem), np.full(3 + items, 0.5)
    ours, fast = timed(lambda: tune(problem, RuleSettings()), rounds=9)
    theirs, slow = timed(
        lambda: minimize(cost, start, method="Powell", bounds=[(0, 1)] * len(start)), 2
    )
    ratio = cost(ours.flat()) / theirs.fun
    return [items, seed, f"{fast:.3f}", f"{slow:.2f}", f"{slow / fast:.0f}x", f"{ratio:.5f}"]


def main() -> None:
    header = "Items", "Seed", "Ours, s", "Powell, s", "Faster", "Our cost / Powell's"
    table(header, (compare(items, seed) for items in (8, 100) for seed in range(3)))
