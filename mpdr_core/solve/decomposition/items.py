"""Each item's cheapest supply when hours and space have a price, solved exactly.

In running totals X, an item's cost is a sum of convex terms, one a month, under X[1] <= X[2] <= ..
That is an isotonic regression, which pooling adjacent violators solves in one pass.

Some sources of supply run out: giving up sales at the month's demand, and building at its anchor,
below which a unit more is cheaper. A month that wants more of one takes it all, and the item is
solved again with the next. Sources are substitutes, so no such month wants less afterwards.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mpdr_core.arrays import Floats, Integers, ItemMonths, Monthly, PerItem
from mpdr_core.compiling import compiled, helper
from mpdr_core.model.problem import Problem
from mpdr_core.model.stock_cost import StockCost, slope_and_bend, stock_costs

PRECISION = 1e-13


class _Items(NamedTuple):
    """All items' figures, apart from the prices of their sources."""

    form: StockCost
    base_stock: ItemMonths
    least: ItemMonths
    most: ItemMonths
    rent: ItemMonths
    ending_target: PerItem
    ending_charge: PerItem


def cheapest_supply(
    problem: Problem, hours: Floats, space: Monthly, far: PerItem
) -> tuple[ItemMonths, ItemMonths, ItemMonths]:
    """What each item would build, buy and lose, up to `far`, at these prices.

    `hours` has a row for each crew, and then for each machine.
    """
    price = problem.terms.of_items
    building = np.nan_to_num(price("production_cost")) + np.einsum(
        "itk,kt->it", problem.load, hours
    )
    building = np.where(problem.may_build, building, np.inf)
    buying = np.where(problem.may_buy, price("subcontract_cost"), np.inf)
    least, most = problem.supply_range
    items = _Items(
        problem.stock_cost,
        problem.base_stock.copy(),
        least.copy(),
        np.minimum(most, far[:, None]),
        np.outer(np.nan_to_num(problem.items.space), space),
        problem.ending_target,
        problem.ending_charge,
    )
    built, bought = problem.committed
    anchored, departing = problem.steadiness.production if problem.steadiness else (built, 0.0)
    sources: tuple[tuple[Floats, ArrayLike], ...] = (
        (building - departing, anchored - built),
        (building + departing, np.inf),
        (buying, np.inf),
        (price("lost_sale_cost"), problem.demand),
    )
    costs, rooms = (np.stack(np.broadcast_arrays(*each), -1) for each in zip(*sources, strict=True))
    kept, more, buys, lost = np.moveaxis(_supply(items, costs, rooms), -1, 0)
    return built + kept + more, bought + buys, lost


def item_costs(problem: Problem, stock: ItemMonths, supply: tuple[ItemMonths, ...]) -> PerItem:
    """All that each item costs apart from hours and space."""
    costs: PerItem = stock_costs(problem.stock_cost, stock, 0.0)[0].sum(axis=1)
    for name, units in zip(
        ("production_cost", "subcontract_cost", "lost_sale_cost"), supply, strict=True
    ):
        costs += np.nansum(problem.terms.of_items(name) * units, axis=1)
    if problem.steadiness:
        costs += problem.steadiness.production.cost(supply[0]).sum(axis=1)
    return costs + problem.ending_charge * np.maximum(problem.ending_target - stock[:, -1], 0)


@compiled
def _supply(items: _Items, costs: Floats, rooms: Floats) -> Floats:
    """What each source adds to the base stock. All three are by item, month and source."""
    count, months, _ = costs.shape
    taken = np.zeros_like(costs)
    unit_cost, source = np.zeros(months), np.zeros(months, np.int64)
    totals, starts, levels = np.zeros(months), np.zeros(months, np.int64), np.zeros(months)
    for i in range(count):
        settled = False
        while not settled:
            for t in range(months):
                source[t], unit_cost[t] = _cheapest(costs[i, t], rooms[i, t])
            _running_totals(items, i, unit_cost, totals, starts, levels)
            settled = True
            for t in range(months):
                if math.isinf(unit_cost[t]):
                    continue
                wanted, room = totals[t] - (totals[t - 1] if t else 0.0), rooms[i, t, source[t]]
                taken[i, t, source[t]] = min(wanted, room)
                if wanted > room * (1 + PRECISION) + PRECISION:
                    rooms[i, t, source[t]], settled = 0.0, False
                    for later in range(t, months):
                        items.base_stock[i, later] += room
                        items.least[i, later] -= room
                        items.most[i, later] -= room
    return taken


@helper
def _cheapest(costs: Floats, rooms: Floats) -> tuple[int, float]:
    """The source, among those that have not run out, and its cost: infinite if there is none."""
    best, least = 0, math.inf
    for source in range(len(costs)):
        if rooms[source] > 0 and costs[source] < least:
            best, least = source, costs[source]
    return best, least


@helper
def _running_totals(
    items: _Items, i: int, unit_cost: Monthly, totals: Monthly, starts: Integers, levels: Monthly
) -> None:
    months, pools = len(totals), 0
    for t in range(months):
        if math.isinf(unit_cost[t]):
            continue  # nothing can be added in this month, so it belongs to the pool before
        end = t + 1
        while end < months and math.isinf(unit_cost[end]):
            end += 1
        start, guess = t, items.form.target[i, t] - items.base_stock[i, t]
        while True:
            slope = unit_cost[start] - (0.0 if end == months else unit_cost[end])
            level = _best_level(items, i, start, end, slope, guess)
            if pools == 0 or levels[pools - 1] <= level:
                break
            pools -= 1
            start, guess = starts[pools], min(levels[pools], guess)
        starts[pools], levels[pools] = start, level
        pools += 1
    for t in range(months - 1, -1, -1):
        if pools and t < starts[pools - 1]:
            pools -= 1
        totals[t] = levels[pools - 1] if pools else 0.0


@helper
def _best_level(
    items: _Items, i: int, start: int, end: int, unit_cost: float, guess: float
) -> float:
    """The running total at which a pool of months costs least: Newton, guarded by bisection."""
    form, base_stock = items.form, items.base_stock
    low, high = 0.0, np.inf
    for t in range(start, end):
        low, high = max(low, items.least[i, t]), min(high, items.most[i, t])
    high = max(high, 0.0)
    charge = items.ending_charge[i] if end == base_stock.shape[1] else 0.0
    charged_below = items.ending_target[i] - base_stock[i, -1]
    level = min(max(guess, low), high)
    precision = PRECISION * (abs(guess) + form.demand[i, start] + 1)
    stride = high - low
    untried_low = untried_high = untried_corner = True
    for _ in range(200):
        slope, bend = unit_cost - (charge if level < charged_below else 0.0), 0.0
        for t in range(start, end):
            rise, curve = slope_and_bend(form, i, t, base_stock[i, t] + level)
            slope, bend = (
                slope + rise + items.rent[i, t] * (base_stock[i, t] + level >= 0),
                bend + curve,
            )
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
