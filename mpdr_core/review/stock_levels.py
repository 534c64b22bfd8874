"""What a plan's stock is held against: its target, and the months of demand that it covers."""

import numpy as np

from mpdr_core.arrays import ItemMonths
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem


def target_stock(problem: Problem) -> ItemMonths:
    """The closing stock that costs least, within the item's own limits."""
    low, high = problem.range_of("closing_stock")
    return np.asarray(np.minimum(np.maximum(problem.stock_cost.target, low), high))


def months_of_cover(plan: Plan) -> ItemMonths:
    """How long each closing stock meets the demand after it; NaN if it never runs out.

    Beyond the forecast, demand goes on at its mean, unless the item has been dropped by then.
    """
    problem = plan.problem
    demand = problem.plant.bill.exploded(problem.outlook.demand)
    cover = np.empty_like(plan.closing_stock)
    is_dropped = problem.items.ends < problem.first_month + demand.shape[1]
    is_dropped &= ~problem.plant.is_component
    later = np.where(is_dropped | (demand.sum(axis=1) <= 0), np.nan, demand.mean(axis=1))
    for t, stock in enumerate(plan.closing_stock.clip(0).T):
        ahead = demand[:, t + 1 :]
        left = stock[:, None] - (ahead.cumsum(axis=1) - ahead)
        shares = np.divide(left, ahead, out=(left > 0).astype(float), where=ahead > 0).clip(0, 1)
        beyond = stock - ahead.sum(axis=1)
        cover[:, t] = shares.sum(axis=1) + np.where(beyond > 1e-9, beyond / later, 0)
    return cover
