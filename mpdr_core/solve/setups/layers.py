"""Rows that make setups in fractions pay nearly what whole ones would.

An item's supply so far is cut into layers: one for each month's demand, or a few if that is
uncertain. A layer can be built only in a month that is set up, and pays for holding or shortage
until its own month. That is the facility-location form of lot sizing, for any convex cost of stock.
"""

import numpy as np

from mpdr_core.arrays import Floats, Monthly
from mpdr_core.model.parts.part import Quantities
from mpdr_core.model.parts.setups import least_lots
from mpdr_core.model.problem import Problem
from mpdr_core.model.program import Program
from mpdr_core.model.stock_cost import StockCost, stock_costs

AROUND_TARGET = -1.5, -0.5, 0.5, 1.5
"""Layers end so many deviations of demand from each month's target."""
SAMPLES = 8
SPARE_MONTHS = 2
"""Beyond all that is wanted and a lot, no item is built for more than so many of its busiest."""


def require_layers(problem: Problem, program: Program, q: Quantities, row: int) -> None:
    """For the item in that row."""
    # With nothing supplied, and so each layer's place in each month's stock.
    empty = problem.closing_stock(np.zeros_like(problem.demand))[row]
    least, most = (end[row] - empty for end in problem.range_of("closing_stock"))
    edges = _edges(problem, row, empty, least)
    sizes, months = np.diff(edges)[:, None], np.arange(problem.months)

    is_due = edges[1:, None] <= np.maximum.accumulate(least) + 1e-9
    fits = edges[:-1, None] < np.minimum.accumulate(most[::-1])[::-1]
    is_open = fits & (is_due.cumsum(axis=1) <= 1)
    built = program.variables(sizes * is_open * (problem.range_of("production")[1][row] > 0))
    others = q["subcontracted"][row] + q["lost"][row]
    has_others = others.terms.count_nonzero(axis=1) > 0
    got = program.variables(sizes * is_open * has_others)

    setups = q["setups"][row]
    is_chosen = is_open & (setups.terms.count_nonzero(axis=1) > 0)
    program.bound_rows(-np.inf, program.rows(built - sizes * setups, is_chosen), 0)
    program.require(0, built.sum(axis=0) - q["production"][row], 0)
    program.require(0, got.sum(axis=0) - others, 0)
    program.require(sizes[:, 0] * is_due[:, -1], (built + got).sum(axis=1), sizes[:, 0])

    at_start, slopes = _costs(problem, row, empty, edges)
    from_then_on = slopes @ (months[:, None] >= months)
    above = q["stock_cost"][row] - ((built + got) * from_then_on).sum(axis=0)
    program.require(at_start.sum(), above @ np.ones((problem.months, 1)), np.inf)


def most_supply(problem: Problem) -> Floats:
    """Of each item, in all."""
    wanted = np.maximum(problem.stock_cost.target, problem.range_of("closing_stock")[0])
    wanted -= problem.closing_stock(np.zeros_like(wanted))
    lot = np.maximum(least_lots(problem), problem.step).max(axis=1)
    spare = lot + SPARE_MONTHS * problem.demand.max(axis=1).clip(1)
    spare += np.sum(problem.committed, axis=(0, 2))
    return problem.plant.bill.exploded(wanted.max(axis=1).clip(0) + spare)


def _edges(problem: Problem, row: int, empty: Monthly, least: Monthly) -> Floats:
    form, top = problem.stock_cost, most_supply(problem)[row]
    scatter = form.spread[row] * form.uncertain[row]
    if form.penalty[row].any():
        scatter = problem.item_scale[row] / 2
    targets = form.target[row] - empty + np.outer(AROUND_TARGET, scatter)
    return np.unique(np.r_[0, targets.ravel(), least, top].clip(0, top).round(9))


def _costs(problem: Problem, row: int, empty: Monthly, edges: Floats) -> tuple[Monthly, Floats]:
    """Lines below each month's cost of stock: their value with no supply, and each layer's slope.

    They are chords from edge to edge, lowered by as much as the cost sags between the two.
    """
    shares = np.linspace(0, 1, SAMPLES + 1)[:, None]
    points = edges[:-1] + shares * np.diff(edges)
    form = StockCost(*(np.repeat(each[[row]], points.size, axis=0) for each in problem.stock_cost))
    costs = stock_costs(form, points.reshape(-1, 1) + empty, 0.0)[0].reshape(*points.shape, -1)
    chords = costs[0] + shares[..., None] * (costs[-1] - costs[0])
    sag = np.pad((chords - costs).max(axis=0) * SAMPLES / (SAMPLES - 1), ((1, 1), (0, 0)))
    at_edges = np.vstack([costs[0], costs[-1, -1]]) - np.maximum(sag[:-1], sag[1:])
    return at_edges[0], np.diff(at_edges, axis=0) / np.diff(edges)[:, None]
