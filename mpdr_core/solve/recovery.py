"""Time for stock that starts below its least to get back there, where it cannot do so at once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mpdr_core.arrays import Flags
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import TOLERANCE, Limit, Problem, Unplannable
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from mpdr_core.solve.clashes import in_whole_steps
from mpdr_core.solve.repair import FREE_ITEMS
from mpdr_core.solve.staff import Staff, before_rounding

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
    return plan(_excused(problem, excused if soonest is None else soonest))


def _starts_behind(problem: Problem) -> Flags:
    """At the opening, or in the months that are frozen."""
    low, frozen = (
        problem.range_of("closing_stock", but=AT_THE_END)[0],
        problem.situation.frozen_months,
    )
    low = np.broadcast_to(low, problem.demand.shape)
    most = problem.inherited_stock + problem.loses * problem.demand.cumsum(axis=1)
    return np.asarray((problem.opening_stock < low[:, 0]) | (most < low)[:, :frozen].any(axis=1))


def _still_behind(problem: Problem, excused: Flags) -> Flags | None:
    """Each item's months up to the last in which it must be short. Later months weigh far more."""
    stages = [(before_rounding(problem), False), (problem, True)][: 1 + problem.whole]
    behind = np.zeros_like(excused)
    for stage, whole in stages:
        program = Program()
        staff, exactly = Staff(stage, program, whole), whole and len(problem.items) <= FREE_ITEMS
        units, steps = in_whole_steps(stage, program) if exactly else ({}, [])
        stated = Statement(_excused(stage, excused), program, (), **staff.given, **units)
        stated.require_limits(program)
        short, low = program.variables(excused * problem.lot), stage.range_of("closing_stock")[0]
        program.require(low, stated.quantities["closing_stock"] + short, np.inf)
        program.minimise(short * (np.arange(1, problem.months + 1) ** 4 / problem.lot))
        if program.solve([*staff.whole, *steps], gap=0.01) is None:
            return None
        behind |= program.value(short) > TOLERANCE * problem.lot
    return np.logical_or.accumulate(behind[:, ::-1], axis=1)[:, ::-1]


def _excused(problem: Problem, cells: Flags) -> Problem:
    """An item whose customers do not wait still owes no more than it did at the opening."""

    def eased(limit: Limit) -> Limit:
        if limit.quantity != "closing_stock" or limit.name in AT_THE_END:
            return limit
        floor = np.nan if limit.name else problem.opening_stock[:, None]
        return limit.eased(low=np.where(cells, floor, np.inf))

    return replace(problem, limits=tuple(map(eased, problem.limits)))
