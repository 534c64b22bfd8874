"""Whole units and batches. Stock is kept near the plan's, so that errors do not pile up."""

import numpy as np

from mpdr_core.arrays import Flags, Floats, ItemMonths, PerItem, whole_by_running_total
from mpdr_core.model.decision import Decisions
from mpdr_core.model.problem import TOLERANCE, Problem
from mpdr_core.solve.feasibility.repair import within_limits
from mpdr_core.solve.rounding.capacity import Capacity
from mpdr_core.solve.rounding.levels import Aim, by_level
from mpdr_core.solve.rounding.nudging import nudged
from mpdr_core.solve.rounding.people import whole_people, without_churn


def in_whole_numbers(problem: Problem, decisions: Decisions) -> Decisions:
    """In whole units, and without needless hires and layoffs."""
    for _ in range(3):
        steady = without_churn(problem, in_whole_units(problem, decisions))
        expected = problem.leavers(steady["headcount"])
        if np.abs(steady["leavers"] - expected).max() < 1:
            return steady
        # So many moves were dropped that other numbers of people would leave.
        decisions = whole_people(problem, steady | {"leavers": expected})
    return in_whole_units(problem, decisions)


def in_whole_units(problem: Problem, decisions: Decisions) -> Decisions:
    """`decisions` must have whole people already."""
    rounded = _whole_units(problem, within_limits(problem, decisions, whole_people=True))
    return within_limits(problem, rounded, whole_people=True, whole_units=True)


def _whole_units(problem: Problem, decisions: Decisions) -> Decisions:
    """Each running total of production rounded up or down, whichever is cheaper and allowed."""
    goal, capacity = problem.stock_after(decisions), Capacity(problem, decisions)
    rounded = _rounded(problem, decisions, goal, capacity)
    for _ in range(3):
        before = rounded["production"]
        for month in range(problem.months):
            for way in 1, -1:
                rounded["production"] = nudged(capacity, rounded, goal, month, way)
        if np.array_equal(before, rounded["production"]):
            break
    return rounded


def _rounded(
    problem: Problem, planned: Decisions, goal: ItemMonths, capacity: Capacity
) -> Decisions:
    """To the nearest. What capacity then cuts is bought or lost if it must be, or else made up."""
    built, lost = problem.committed[0].copy(), whole_by_running_total(planned["lost"])
    bought = whole_by_running_total(planned["subcontracted"])
    bought = np.where(problem.may_buy, bought, problem.committed[1])
    free, bill = problem.may_build & capacity.is_open, problem.plant.bill
    change = built + bought + lost - problem.demand - bill.used(built)
    low, high = _stock_range(problem, change, free)
    floor = problem.range_of("closing_stock")[0]
    # A final stock alone is left to the repair, which can make it up in any month.
    guarded = np.isfinite(problem.range_of("closing_stock", ["final_stock"])[0]).any(axis=1)
    stock = problem.opening_stock
    for t in range(problem.months):
        demand, step = problem.demand[:, t], problem.step[:, t]
        base_stock, fixed = stock + bought[:, t] + lost[:, t] - demand, built[:, t] * ~free[:, t]
        aim = Aim(goal[:, t], low[:, t], high[:, t], base_stock, fixed, step, free[:, t])
        if bill:
            unsold = (demand - lost[:, t]) * problem.loses[:, 0]
            steps = by_level(
                capacity, t, aim, built, np.where(problem.may_buy[:, t], np.inf, unsold)
            )
        else:
            steps, least, wanted = aim.steps()
            has_way_out = problem.may_buy[:, t] | problem.loses[:, 0]
            for kept in least * guarded, least * (guarded & ~has_way_out), np.zeros_like(least):
                steps = _cut(capacity, t, base_stock, fixed, steps, np.minimum(kept, steps), wanted)
        built[:, t] = fixed + steps * step
        stock = base_stock + built[:, t] - bill.used(built[:, t])

        short = np.ceil(floor[:, t] - stock - TOLERANCE).clip(0) * (guarded & problem.may_buy[:, t])
        bought[:, t], stock = bought[:, t] + short, stock + short
        kept = np.maximum(floor[:, t], np.where(lost[:, t] > 0, goal[:, t].round(), -np.inf))
        more = np.clip(np.ceil(kept - stock - TOLERANCE), -lost[:, t], demand - lost[:, t])
        more *= problem.loses[:, 0]
        lost[:, t], stock = lost[:, t] + more, stock + more
    return planned | {"production": built, "subcontracted": bought, "lost": lost}


def _stock_range(
    problem: Problem, change: ItemMonths, free: Flags
) -> tuple[ItemMonths, ItemMonths]:
    """The stock from which later limits can be kept. `change` is that with nothing built."""
    low, high = problem.range_of("closing_stock")
    for t in range(problem.months - 1, 0, -1):
        low[:, t - 1] = np.maximum(
            low[:, t - 1], np.where(free[:, t], -np.inf, low[:, t] - change[:, t])
        )
        high[:, t - 1] = np.minimum(high[:, t - 1], high[:, t] - change[:, t])
    return low, high


def _cut(
    capacity: Capacity,
    t: int,
    base_stock: PerItem,
    fixed: PerItem,
    steps: PerItem,
    kept: PerItem,
    wanted: PerItem,
) -> PerItem:
    """Fewer steps, down to those `kept`, until they fit. Those rounded up furthest go first.

    A large step is not given up for an excess that small ones can make room for.
    """
    step = capacity.problem.step[:, t]
    for resource in np.flatnonzero(
        capacity.excess(t, base_stock, fixed + steps * step) > 0
    ).tolist():
        in_proportion = True  # first, since a step at a time could take for ever
        while (
            excess := capacity.excess(t, base_stock, built := fixed + steps * step)[resource]
        ) > 0:
            relief: Floats = capacity.relief(resource, t, base_stock + built, step)
            if not len(rows := np.flatnonzero((steps > kept) & (relief > 0))):
                break
            cut = np.zeros_like(steps)
            if in_proportion:
                share = min(excess / (relief @ (steps - kept)), 1)
                cut[rows] = np.floor(share * (steps - kept)[rows])
            else:
                short = ((wanted - steps + 1) * relief)[rows]
                rows = rows[short <= max(excess, short.min())]
                rows = rows[np.argsort((wanted - steps)[rows], kind="stable")]
                cut[rows[: np.searchsorted(np.cumsum(relief[rows]), excess) + 1]] = 1
            steps, in_proportion = steps - cut, False
    return steps
