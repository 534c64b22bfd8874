"""The model as plain numpy and as a cvxpy program, written from its equations alone."""

import cvxpy as cp
import numpy as np
from scipy.stats import norm


def expected_stock_cost(stock, demand, holding, backorder, spread):
    supply = np.maximum(stock + demand, 1e-300)
    z = (np.log(supply / demand) + spread**2 / 2) / spread
    left_over = supply * norm.cdf(z) - demand * norm.cdf(z - spread)
    slope = (holding + backorder) * norm.cdf(z) - backorder
    return (holding + backorder) * left_over - backorder * stock, slope


def convex_optimum(problem, settings, items):
    """The least cost, or None if the limits conflict. The log-normal cost is held by tangents."""
    people, hours, form = settings.workforce, settings.hours, problem.stock_cost
    shape = _, months = problem.demand.shape
    headcount, built, bought = cp.Variable(months), cp.Variable(shape), cp.Variable(shape)
    previous = cp.hstack([np.array([problem.opening_headcount]), headcount[:-1]])
    hired = headcount - (1 - problem.turnover) * previous
    stock = problem.opening_stock[:, None] + cp.cumsum(built + bought - problem.demand, axis=1)
    effort = (problem.hours_per_unit_ahead / problem.utilization_ahead)[:, :months]
    required = cp.sum(cp.multiply(effort, built), axis=0)
    regular = cp.multiply(problem.hours_per_worker, headcount)
    excess = required - regular
    overtime = 200 * cp.pos(excess / 200)  # in people, which the solver finds better scaled

    limits = [built >= 0, bought >= 0, headcount >= people.min]
    limits += [built[:, t] == 0 for t in np.flatnonzero(problem.hours_per_worker == 0)]
    limits += [bought[i] == 0 for i in np.flatnonzero(np.isnan(items.subcontract_cost))]
    limits += [stock[i, -1] >= s for i, s in enumerate(items.final_stock) if not np.isnan(s)]
    for amount, most in (
        (headcount, people.max),
        (hired, people.max_hires),
        (-hired, people.max_layoffs),
    ):
        limits += [] if most is None else [amount <= most]
    if hours.max_overtime is not None:
        limits.append(excess / 200 <= hours.max_overtime / 200 * headcount)

    if settings.plan.inventory_cost == "quadratic":
        squares = cp.multiply(form.penalty[:, None], cp.square(stock - form.target))
        inventory = cp.sum(squares) + (form.floor[:, None] * problem.demand**2).sum()
    else:
        cells = cp.Variable(shape)
        holding, backorder = items.holding_cost[:, None], items.backorder_cost[:, None]
        limits += [cells >= cp.multiply(holding, stock), cells >= cp.multiply(-backorder, stock)]
        if settings.demand.cv:
            spread, demand = np.sqrt(np.log1p(settings.demand.cv**2)), problem.demand + 1e-12
            for z in np.linspace(-3.5, 3.5, 120):
                at = demand * np.expm1(z * spread)
                value, slope = expected_stock_cost(at, demand, holding, backorder, spread)
                limits.append(cells >= value + cp.multiply(slope, stock - at))
        inventory = cp.sum(cells)

    # q (L - A)^2 + c L A, as a sum of squares.
    together = hours.interaction_cost / 4
    cost = (
        people.wage * cp.sum(headcount)
        + months * (people.fixed_cost + hours.fixed_cost)
        + people.hire_cost * cp.sum(cp.pos(hired))
        + people.hire_cost_squared * cp.sum_squares(cp.pos(hired))
        + people.layoff_cost * cp.sum(cp.neg(hired))
        + people.layoff_cost_squared * cp.sum_squares(cp.neg(hired))
        + hours.idle_saving * cp.sum(excess)
        + (hours.overtime_cost - hours.idle_saving) * cp.sum(overtime)
        + 200**2 * (hours.imbalance_cost_squared - together) * cp.sum_squares(excess / 200)
        + 200**2 * together * cp.sum_squares((required + regular) / 200)
        + hours.load_cost * cp.sum(required)
        + inventory
        + cp.sum(np.nan_to_num(items.production_cost) @ built)
        + cp.sum(np.nan_to_num(items.subcontract_cost) @ bought)
        + problem.ending_charge @ cp.pos(form.target[:, -1] - stock[:, -1])
    )
    program = cp.Problem(cp.Minimize(cost / 1000), limits)
    program.solve(solver=cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)
    return None if "infeasible" in program.status else 1000 * program.value
