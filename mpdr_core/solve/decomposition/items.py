"""Each item's cheapest supply when an hour has a price, solved exactly.

In running totals X, an item's cost is a sum of convex terms, one a month, under X[1] <= X[2] <= ..
That is an isotonic regression, which pooling adjacent violators solves in one pass.
"""

import math

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.compiling import compiled
from mpdr_core.model.problem import Problem
from mpdr_core.model.stock_cost import StockCost, slope_and_bend, stock_costs

PRECISION = 1e-13


def cheapest_supply(
    problem: Problem, prices: Monthly, far: PerItem
) -> tuple[ItemMonths, ItemMonths]:
    """What each item would build and buy, up to `far`, if it paid `prices` for its hours."""
    building = np.nan_to_num(problem.items.production_cost)[:, None] + prices * problem.effort
    building = np.where(problem.may_build, building, np.inf)
    buying = np.where(problem.may_buy, problem.items.subcontract_cost[:, None], np.inf)
    least, most = problem.supply_range
    totals = _running_totals(
        problem.stock_cost,
        problem.base_stock,
        np.minimum(building, buying),
        problem.ending_target,
        problem.ending_charge,
        least,
        np.minimum(most, far),
    )
    added = np.diff(totals, axis=1, prepend=0)
    built, bought = problem.committed
    return built + added * (building <= buying), bought + added * (building > buying)


def item_costs(problem: Problem, built: ItemMonths, bought: ItemMonths) -> PerItem:
    """All that each item costs apart from its hours."""
    stock = problem.closing_stock(built, bought)
    costs: PerItem = (
        stock_costs(problem.stock_cost, stock, 0.0)[0].sum(axis=1)
        + np.nan_to_num(problem.items.production_cost) * built.sum(axis=1)
        + np.nan_to_num(problem.items.subcontract_cost) * bought.sum(axis=1)
        + problem.ending_charge * np.maximum(problem.ending_target - stock[:, -1], 0)
    )
    return costs


@compiled
def _running_totals(
    form: StockCost,
    base_stock: ItemMonths,
    unit_cost: ItemMonths,
    ending_target: PerItem,
    ending_charge: PerItem,
    least: PerItem,
    most: PerItem,
) -> ItemMonths:
    items, months = base_stock.shape
    totals = np.zeros((items, months))
    starts, levels = np.zeros(months, np.int64), np.zeros(months)
    for i in range(items):
        pools = 0
        for t in range(months):
            if math.isinf(unit_cost[i, t]):
                continue  # nothing can be added in this month, so it belongs to the pool before
            end = t + 1
            while end < months and math.isinf(unit_cost[i, end]):
                end += 1
            last = end == months
            start, guess = t, form.target[i, t] - base_stock[i, t]
            while True:
                level = _best_level(
                    form,
                    base_stock,
                    i,
                    start,
                    end,
                    unit_cost[i, start] - (0.0 if last else unit_cost[i, end]),
                    ending_target[i] - base_stock[i, -1],
                    ending_charge[i] if last else 0.0,
                    least[i] if last else 0.0,
                    most[i],
                    guess,
                )
                if pools == 0 or levels[pools - 1] <= level:
                    break
                pools -= 1
                start, guess = starts[pools], min(levels[pools], guess)
            starts[pools], levels[pools] = start, level
            pools += 1
        for pool in range(pools):
            for t in range(starts[pool], starts[pool + 1] if pool + 1 < pools else months):
                totals[i, t] = levels[pool]
    return totals


@compiled
def _best_level(
    form: StockCost,
    base_stock: ItemMonths,
    i: int,
    start: int,
    end: int,
    unit_cost: float,
    charged_below: float,
    charge: float,
    low: float,
    high: float,
    guess: float,
) -> float:
    """The running total at which a pool of months costs least: Newton, guarded by bisection."""
    level = min(max(guess, low), high)
    precision = PRECISION * (abs(guess) + form.demand[i, start] + 1)
    stride = high - low
    untried_low = untried_high = untried_corner = True
    for _ in range(200):
        slope, bend = unit_cost - (charge if level < charged_below else 0.0), 0.0
        for t in range(start, end):
            rise, curve = slope_and_bend(form, i, t, base_stock[i, t] + level)
            slope, bend = slope + rise, bend + curve
        if slope >= 0:
            high, untried_high = level, False
        else:
            low, untried_low = level, False
        if high - low <= precision or (level == charged_below and 0 <= slope <= charge):
            break
        step = -slope / bend if bend > 0 else math.copysign(math.inf, -slope)
        if abs(step) <= precision:
            break
        if charge > 0 and untried_corner and low < charged_below < high:
            following, untried_corner = charged_below, False
        elif level + step <= low and untried_low:
            following = low
        elif level + step >= high and untried_high:
            following = high
        elif low < level + step < high and abs(step) <= stride:
            following = level + step
        else:
            following = (low + high) / 2
        level, stride = following, abs(following - level)
    return level
