"""Time for stock that starts below its least to get back there, where it cannot do so at once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mpdr_core.arrays import Flags
from mpdr_core.model.parts.setups import has_setups
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import TOLERANCE, Limit, Problem, Unplannable
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from mpdr_core.solve.feasibility.infeasibility import in_whole_steps
from mpdr_core.solve.feasibility.repair import FREE_ITEMS
from mpdr_core.solve.feasibility.staff import Staff, before_rounding
from mpdr_core.solve.setups.search import most_built

AT_THE_END = ("final_stock",)


def with_time_to_recover(plan: Callable[[Problem], Plan], problem: Problem) -> Plan:
    """The plan within all the limits; or else that which is soonest back within them."""
    try:
        return plan(problem)
    except Unplannable:
        if not (behind := _starts_behind(problem)).any():
            raise
    # If even this admits no plan, the refusal names limits that the opening stock is no excuse for.
    excused = behind[:, None] & (np.arange(problem.months) < problem.months - 1)
    soonest = _still_behind(problem, excused)
    planned = plan(_excused(problem, excused if soonest is None else soonest))
    if soonest is None and problem.settings.plan.setups:
        raise Unplannable(
            "Stock starts below its least, and no way was found to tell how soon the setups let it "
            "get back. Lower min_stock or min_cover for the first months, with a dated change."
        )
    return planned


def _starts_behind(problem: Problem) -> Flags:
    """At the opening, in the months that are frozen, or for want of what goes into it."""
    low = problem.range_of("closing_stock", but=AT_THE_END)[0]
    frozen = problem.situation.frozen_months
    most = problem.inherited_stock + problem.loses * problem.demand.cumsum(axis=1)
    behind = (problem.opening_stock < low[:, 0]) | (most < low)[:, :frozen].any(axis=1)
    return np.asarray(behind | problem.plant.is_in_bill)


def _still_behind(problem: Problem, excused: Flags) -> Flags | None:
    """Each item's months up to the last in which it must be short.

    The search in whole numbers may stop far from the best, so it is given no month more than
    fractions take until it finds no plan without.
    """
    behind = _must_be_short(before_rounding(problem), excused, whole=False)
    if behind is None or not problem.whole:
        return behind
    months = np.arange(problem.months)
    for back in range(behind.any(axis=0).sum(), problem.months):
        if (found := _must_be_short(problem, excused & (months < back), whole=True)) is not None:
            return behind | found
    # With setups the search may just have run out of effort, which is no excuse for any item.
    return behind if problem.settings.plan.setups else None


def _must_be_short(problem: Problem, excused: Flags, *, whole: bool) -> Flags | None:
    """In the plan with the least shortfall, where later months weigh far more."""
    program = Program()
    staff, exactly = Staff(problem, program, whole), whole and len(problem.items) <= FREE_ITEMS
    units, steps = in_whole_steps(problem, program) if exactly else ({}, [])
    if has_lots := problem.settings.plan.setups and (matters := has_setups(problem)).any():
        units["setups"] = program.variables(matters.astype(float), high=1)
        steps.append(units["setups"])
    stated = Statement(_excused(problem, excused), program, (), **staff.given, **units)
    stated.require_limits(program)
    if has_lots:
        beyond = stated.quantities["production"] - most_built(problem) * units["setups"]
        program.bound_rows(-np.inf, program.rows(beyond, matters), 0)
    short, low = (
        program.variables(excused * problem.item_scale),
        problem.range_of("closing_stock")[0],
    )
    program.require(low, stated.quantities["closing_stock"] + short, np.inf)
    program.minimise(short * (np.arange(1, problem.months + 1) ** 4 / problem.item_scale))
    if program.solve([*staff.whole, *steps], gap=0.01 * whole) is None:
        return None
    behind = program.value(short) > TOLERANCE * problem.item_scale
    return np.logical_or.accumulate(behind[:, ::-1], axis=1)[:, ::-1]


def _excused(problem: Problem, cells: Flags) -> Problem:
    def eased(limit: Limit) -> Limit:
        if limit.quantity != "closing_stock" or limit.name in AT_THE_END:
            return limit
        return limit.eased(low=np.where(cells, limit.at_worst, np.inf))

    return replace(problem, limits=tuple(map(eased, problem.limits)))
