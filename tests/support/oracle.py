"""The model as a cvxpy program, from its equations and the plant's settings alone."""

import cvxpy as cp
import numpy as np
from scipy.stats import norm

SOLVER = {"solver": cp.CLARABEL, "canon_backend": cp.SCIPY_CANON_BACKEND}


def expected_stock_cost(stock, demand, holding, backorder, spread):
    supply = np.maximum(stock + demand, 1e-300)
    z = (np.log(supply / demand) + spread**2 / 2) / spread
    left_over = supply * norm.cdf(z) - demand * norm.cdf(z - spread)
    slope = (holding + backorder) * norm.cdf(z) - backorder
    return (holding + backorder) * left_over - backorder * stock, slope


def parabola(holding, backorder, cv):
    """Table 3's c1, c2 and c3: least squares to eq. 23, whose integral is taken numerically."""
    supply, spread = np.arange(1, 31) / 10, np.sqrt(np.log1p(cv**2))
    sold = np.exp(spread * norm.ppf((np.arange(200_000) + 0.5) / 200_000) - spread**2 / 2)
    left = supply[:, None] - sold
    held, owed = ((side.clip(0) * sold).mean(axis=1) for side in (left, -left))
    c1, slope, level = np.polyfit(
        supply - 1, np.outer(held, holding) + np.outer(owed, backorder), 2
    )
    return c1, -slope / (2 * c1), level - slope**2 / (4 * c1)


def decided_already(situation, headcount, hired, built, bought):
    """Pins, and the frozen months."""
    settings, items, old = situation.plant.settings, situation.plant.items, situation.in_force
    for month, pin in settings.pins.items():
        t = month - situation.first_month
        if pin.headcount is not None:
            yield headcount[t] == pin.headcount
        for amount, count in (hired[t], pin.hires), (-hired[t], pin.layoffs):
            if count is not None:
                yield amount == count if count else amount <= 0
        yield from (built[items.row[item], t] == units for item, units in pin.production.items())
    for t in range(settings.plan.frozen_months):
        yield headcount[t] == old.headcount.values[t]
        if situation.actuals.calendar.values[t]:
            yield built[:, t] == old.production.values[:, t]
        yield bought[:, t] == old.subcontracted.values[:, t] * (items.subcontract_cost >= 0)


def convex_optimum(situation):
    """The least cost, or None if the limits conflict. The log-normal cost is held by tangents.

    The plant has its own forecast, calendar and stock count, and no history to estimate from.
    """
    settings, items, actuals = situation.plant.settings, situation.plant.items, situation.actuals
    people, hours, months = settings.workforce, settings.hours, settings.plan.horizon
    ahead, cv, use = 2 * months - 1, settings.demand.cv, settings.utilization
    demand, later = np.hsplit(actuals.forecast.values[:, :ahead], [months])
    each, shape = actuals.calendar.values[:months], demand.shape
    growth = np.nan_to_num(1 + demand.cumsum(axis=1) / items.cumulative_units[:, None], nan=1)
    effort = items.hours_per_unit[:, None] * growth ** np.log2(settings.learning.rate)
    effort /= use.ceiling - use.gap / (np.arange(1, months + 1) + use.shift)

    headcount, built, bought = cp.Variable(months), cp.Variable(shape), cp.Variable(shape)
    previous = cp.hstack([actuals.headcount[-1:], headcount[:-1]])
    hired = headcount - (1 - settings.turnover.rate) * previous
    stock = actuals.stock[:, -1:] + cp.cumsum(built + bought - demand, axis=1)
    required = cp.sum(cp.multiply(effort, built), axis=0)
    regular = cp.multiply(each, headcount)
    excess = required - regular
    overtime = 200 * cp.pos(excess / 200)  # in people, which the solver finds better scaled

    limits = [built >= 0, bought >= 0, headcount >= people.min]
    limits += [built[:, t] == 0 for t in np.flatnonzero(each == 0)]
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

    limits += decided_already(situation, headcount, hired, built, bought)

    holding, backorder = items.holding_cost[:, None], items.backorder_cost[:, None]
    spread = np.sqrt(np.log1p(cv**2))
    if settings.plan.inventory_cost == "quadratic":
        penalty, cover, floor = (c[:, None] for c in parabola(holding, backorder, cv))
        target = cover * demand
        inventory = cp.sum(cp.multiply(penalty, cp.square(stock - target)) + floor * demand**2)
    else:
        target = demand * np.expm1(
            spread * norm.ppf(backorder / (holding + backorder)) - spread**2 / 2
        )
        cells = cp.Variable(shape)
        limits += [cells >= cp.multiply(holding, stock), cells >= cp.multiply(-backorder, stock)]
        for z in np.linspace(-3.5, 3.5, 120 if cv else 0):
            at = demand * np.expm1(z * spread)
            value, slope = expected_stock_cost(at, demand + 1e-12, holding, backorder, spread)
            limits.append(cells >= value + cp.multiply(slope, stock - at))
        inventory = cp.sum(cells)

    # A retiring item ends with no more than will sell, unless what is fixed leaves it more.
    last_target = target[:, -1].copy()
    for i in np.flatnonzero(items.last_month < situation.first_month + ahead):
        will_sell = np.fmax(later[i].sum(), items.final_stock[i])
        fixed = [
            built >= 0,
            bought >= 0,
            *decided_already(situation, headcount, hired, built, bought),
        ]
        least = cp.Problem(cp.Minimize(stock[i, -1]), fixed).solve(**SOLVER)
        if least == np.inf:
            return None
        limits.append(stock[i, -1] <= max(will_sell, least + 1e-6))
        last_target[i] = min(last_target[i], will_sell)
    longest = max(actuals.calendar.values[:ahead].max(), 1)
    hour = max(people.wage / longest, hours.overtime_cost) + hours.load_cost
    hour += hours.interaction_cost * longest * actuals.headcount[-1]
    making_later = np.nan_to_num(items.production_cost) + effort[:, -1] * hour
    ending = np.fmin(making_later, items.subcontract_cost) * (settings.plan.ending == "carry")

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
        + ending @ cp.pos(last_target - stock[:, -1])
    )
    program = cp.Problem(cp.Minimize(cost / 1000), limits)
    program.solve(**SOLVER, tol_infeas_abs=1e-12, tol_infeas_rel=1e-12)  # or it gives up too soon
    return None if "infeasible" in program.status else 1000 * program.value
