"""Whole units. Running totals are rounded, so that errors do not pile up in stock."""

from dataclasses import replace

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths, PerItem, whole_by_running_total
from mpdr_core.model.parts.hours import hours_cost
from mpdr_core.model.problem import TOLERANCE, Decisions, Problem
from mpdr_core.model.stock_cost import stock_costs
from mpdr_core.solve.repair import within_limits
from mpdr_core.solve.whole_people import whole_people, without_churn


def in_whole_numbers(problem: Problem, decisions: Decisions) -> Decisions:
    """In whole units, and without needless hires and layoffs."""
    for _ in range(3):
        steady = without_churn(problem, in_whole_units(problem, decisions))
        expected = problem.leavers(steady.headcount)
        if np.abs(steady.leavers - expected).max() < 1:
            break
        # So many moves were dropped that other numbers of people would leave.
        decisions = whole_people(problem, replace(steady, leavers=expected))
    return steady


def in_whole_units(problem: Problem, decisions: Decisions) -> Decisions:
    """`decisions` must have whole people already."""
    rounded = _whole_units(problem, within_limits(problem, decisions, whole_people=True))
    return within_limits(problem, rounded, whole_people=True, whole_units=True)


def _whole_units(problem: Problem, decisions: Decisions) -> Decisions:
    """Each running total of production rounded up or down, whichever is cheaper and allowed."""
    bought = whole_by_running_total(decisions.subcontracted)
    bought = np.where(problem.may_buy, bought, problem.committed[1])
    goal = np.cumsum(decisions.production + decisions.subcontracted - bought, axis=1)
    rounded = replace(decisions, subcontracted=bought)
    rounded = replace(rounded, production=_rounded(problem, rounded, goal))
    for _ in range(3):
        before = rounded.production
        for month in range(problem.months):
            for step in 1, -1:
                production = _nudged(problem, rounded, goal, month, step)
                rounded = replace(rounded, production=production)
        if np.array_equal(before, rounded.production):
            break
    return rounded


def _total_range(problem: Problem, bought: ItemMonths) -> tuple[PerItem, PerItem]:
    """The least and most that each item may build over all months."""
    unaided = problem.closing_stock(np.zeros_like(bought), bought)[:, -1]
    least, most = (end[:, -1] - unaided for end in problem.range_of("closing_stock"))
    return np.ceil(least - TOLERANCE), np.floor(most + TOLERANCE)


def _capacity(problem: Problem, decisions: Decisions) -> Floats:
    if problem.settings.hours.max_overtime is None:
        return np.full(problem.months, np.inf)
    return problem.most_hours_per_worker * decisions.headcount + TOLERANCE / 10


def _rounded(problem: Problem, decisions: Decisions, goal: ItemMonths) -> ItemMonths:
    """Round to the nearest; what the overtime limit then cuts is made up in later months."""
    built, so_far = problem.committed[0].copy(), np.zeros(len(goal))
    totals = np.floor(goal + 0.5)
    totals[:, -1] = np.clip(totals[:, -1], *_total_range(problem, decisions.subcontracted))
    for t, capacity in enumerate(_capacity(problem, decisions)):
        free, effort = problem.may_build[:, t], problem.effort[:, t]
        built[free, t] = np.maximum(totals[:, t] - so_far, 0)[free]
        if (excess := effort @ built[:, t] - capacity) > 0 and built[free, t].any():
            # Cut in proportion first, since a unit at a time could take for ever.
            kept = max(1 - excess / (effort[free] @ built[free, t]), 0)
            built[free, t] = np.ceil(built[free, t] * kept)
        while (excess := effort @ built[:, t] - capacity) > 0:
            rows = np.flatnonzero(free & (built[:, t] > 0))
            if not len(rows):
                break
            rows = rows[np.argsort((goal[:, t] - so_far - built[:, t])[rows], kind="stable")]
            enough = np.searchsorted(np.cumsum(effort[rows]), excess) + 1
            built[rows[:enough], t] -= 1
        so_far += built[:, t]
    return built


def _nudged(
    problem: Problem, decisions: Decisions, goal: ItemMonths, t: int, step: int
) -> ItemMonths:
    """Production with month t's running total moved by `step` for the items where that pays."""
    built, last = decisions.production, t == problem.months - 1
    months = slice(t, t + 2)
    move = np.array([step, -step])[: 1 if last else 2]
    moved_total = built[:, : t + 1].sum(axis=1) + step
    allowed = (
        (np.abs(moved_total - goal[:, t]) < 1 - 1e-3)
        & problem.may_build[:, months].all(axis=1)
        & (built[:, months] + move >= 0).all(axis=1)
    )
    stock = problem.closing_stock(built, decisions.subcontracted)[:, t]
    form = problem.stock_cost
    form = form._replace(demand=form.demand[:, [t]].copy(), target=form.target[:, [t]].copy())
    now, then = (stock_costs(form, (stock + by).reshape(-1, 1), 0.0)[0][:, 0] for by in (0, step))
    extra = then - now
    if last:
        least, most = _total_range(problem, decisions.subcontracted)
        allowed &= (least <= moved_total) & (moved_total <= most)
        short = problem.ending_target - stock
        extra += problem.ending_charge * (np.maximum(short - step, 0) - np.maximum(short, 0))
        extra += np.nan_to_num(problem.items.production_cost) * step

    required = problem.required_hours(built)[months]
    regular = (problem.hours_per_worker * decisions.headcount)[months]
    capacity = _capacity(problem, decisions)[months]

    def extra_for(hours: Floats) -> Floats:
        before, after = (
            hours_cost(problem.settings.hours, load, regular, np.maximum(load - regular, 0))
            for load in (required, required + hours)
        )
        change = after - before
        return np.where((required + hours <= capacity).all(axis=1), change.sum(axis=1), np.inf)

    hours = problem.effort[:, months] * move
    alone = extra + extra_for(hours)
    rows = np.flatnonzero(allowed & (alone < 0))
    if not len(rows):
        return built
    rows = rows[np.argsort(alone[rows], kind="stable")]
    together = np.cumsum(extra[rows]) + extra_for(np.cumsum(hours[rows], axis=0))
    built = built.copy()
    built[rows[: np.argmin(together) + 1], months] += move
    return built
