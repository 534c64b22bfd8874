"""Rounding some items the other way, where that is cheaper and keeps the limits."""

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths, PerItem
from mpdr_core.model.decision import Decisions
from mpdr_core.model.parts.hours import hours_cost
from mpdr_core.model.parts.machines import overtime_rate
from mpdr_core.model.problem import TOLERANCE, Problem
from mpdr_core.model.steadiness import in_months
from mpdr_core.model.stock_cost import stock_costs
from mpdr_core.solve.rounding.capacity import Capacity


def nudged(
    capacity: Capacity, decisions: Decisions, goal: ItemMonths, t: int, way: int
) -> ItemMonths:
    """Production with month t's running total a step up or down, for the items where that pays.

    `goal` is the stock before rounding, from which no item strays by a whole step.
    """
    problem, built = capacity.problem, decisions["production"]
    months, step = slice(t, t + 2), way * problem.step[:, t]
    move = np.outer(step, [1, -1][: problem.months - t])
    stock = problem.stock_after(decisions)[:, t]
    low, high = (end[..., t] for end in problem.range_of("closing_stock"))
    allowed = (
        (np.abs(stock + step - goal[:, t]) < np.abs(step) - 1e-3)
        & (low - TOLERANCE <= stock + step)
        & (stock + step <= high + TOLERANCE)
        & problem.may_build[:, months].all(axis=1)
        & ~problem.plant.is_in_bill
        & (built[:, months] + move >= 0).all(axis=1)
    )
    if not len(rows := np.flatnonzero(allowed)):
        return built
    extra = _own_extra(problem, t, stock, built[:, months], move)[rows]
    load = np.einsum("it,itk->kt", built[:, months], capacity.load[:, months])
    hours = (capacity.load[rows, months] * move[rows, :, None]).transpose(0, 2, 1)
    space = (capacity.space * ((stock + step).clip(0) - stock.clip(0)))[rows]
    room = capacity.most[-1, t] - capacity.space @ stock.clip(0)

    def extra_for(hours: Floats, space: Floats) -> Floats:
        costs = _shared_cost(capacity, months, np.vstack([load[None], load + hours]))
        fits = (load + hours <= capacity.most[:-1, months]).all(axis=(1, 2)) & (space <= room)
        return np.where(fits, costs[1:] - costs[0], np.inf)

    alone = extra + extra_for(hours, space)
    if not len(paying := np.argsort(alone, kind="stable")[: np.count_nonzero(alone < 0)]):
        return built
    together = np.cumsum(extra[paying]) + extra_for(
        hours[paying].cumsum(axis=0), space[paying].cumsum()
    )
    chosen, built = rows[paying[: np.argmin(together) + 1]], built.copy()
    built[chosen, months] += move[chosen]
    return built


def _own_extra(
    problem: Problem, t: int, stock: PerItem, built: ItemMonths, move: ItemMonths
) -> PerItem:
    """What the move adds to each item's cost, apart from hours."""
    form, step = problem.stock_cost.in_month(t), move[:, 0]
    now, then = (stock_costs(form, (stock + by).reshape(-1, 1), 0.0)[0][:, 0] for by in (0, step))
    price = np.nan_to_num(problem.terms.of_items("production_cost")[:, t : t + 2])
    extra: PerItem = then - now + (price * move).sum(axis=1)
    if problem.steadiness:
        anchor = in_months(problem.steadiness.production, slice(t, t + 2))
        extra += (anchor.cost(built + move) - anchor.cost(built)).sum(axis=1)
    if t == problem.months - 1:
        short = problem.ending_target - stock
        extra += problem.ending_charge * ((short - step).clip(0) - short.clip(0))
    return extra


def _shared_cost(capacity: Capacity, months: slice, loads: Floats) -> Floats:
    """Of the crews' and machines' hours, for each of several loads."""
    terms, regular = capacity.problem.terms, capacity.regular[:, months]
    on_crews, on_machines = np.split(loads, [len(regular)], axis=1)
    crews = hours_cost(terms.hours[:, months], on_crews, regular, (on_crews - regular).clip(0))
    if steadiness := capacity.problem.steadiness:
        crews += in_months(steadiness.overtime, months).cost(on_crews - regular)
    costs: Floats = crews.sum(axis=(1, 2))
    if on_machines.size:
        rates = terms.machines[:, months]
        costs += (overtime_rate(rates) * (on_machines - rates.hours).clip(0)).sum(axis=(1, 2))
    return costs
