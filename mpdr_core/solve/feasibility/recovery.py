"""Time for stock that starts outside its range to get back there, where it cannot do so at once."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths
from mpdr_core.model.parts.setups import has_setups
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import TOLERANCE, Limit, Problem, Unplannable
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from mpdr_core.solve.feasibility.infeasibility import in_whole_steps, limits_can_hold
from mpdr_core.solve.feasibility.repair import FREE_ITEMS
from mpdr_core.solve.feasibility.staff import Staff, before_rounding
from mpdr_core.solve.setups.search import most_built

AT_THE_END = ("final_stock",)
Found = TypeVar("Found")


class _Excuse(NamedTuple):
    """The `cells` in which stock may be below its least, and the `floor` of components in them.

    Given more room, a plan would take back for other items what it has shipped.
    """

    cells: Flags
    floor: ItemMonths | float = -np.inf


def is_feasible(problem: Problem) -> bool:
    """In whole people, and with any time to recover. Batches and setups may still not fit."""

    def insist(variant: Problem) -> None:
        if not limits_can_hold(variant):
            raise Unplannable

    with suppress(Unplannable):
        with_time_to_recover(insist, problem)
        return True
    return False


def with_time_to_recover(plan: Callable[[Problem], Found], problem: Problem) -> Found:
    """The plan within all the limits; or else that which is soonest back within them."""
    try:
        return plan(problem)
    except Unplannable:
        if not (behind := _starts_behind(problem)).any():
            raise
    # If even this admits no plan, the refusal names limits that the opening stock is no excuse for.
    may_last = (np.arange(problem.months) < problem.months - 1) | problem.plant.is_component[
        :, None
    ]
    excused = behind[:, None] & may_last
    soonest = _still_behind(problem, excused)
    if soonest and problem.plant.bill:
        with suppress(Unplannable, ArithmeticError):  # rounding may need the room
            return plan(_excused(problem, soonest))
    planned = plan(_excused(problem, _Excuse(soonest.cells if soonest else excused)))
    if soonest is None and problem.settings.plan.setups:
        raise Unplannable(
            "Stock starts below its least, and no way was found to tell how soon the setups let it "
            "get back. Lower that least for the first months, with a dated change."
        )
    return planned


def with_surplus_used_up(plan: Callable[[Problem], Plan], problem: Problem) -> Plan:
    """A component that starts above its most is not built back up once others have used it."""
    first = plan(problem)
    added = (first.production + first.decisions["subcontracted"] - sum(problem.committed)).cumsum(1)
    left = np.where(problem.plant.is_component[:, None], first.closing_stock - added, np.inf)

    def tightened(limit: Limit) -> Limit:
        if limit.quantity != "closing_stock" or not limit.as_set:
            return limit
        return replace(limit, high=np.minimum(limit.high, np.maximum(limit.as_set.high, left)))

    tighter = replace(problem, limits=tuple(map(tightened, problem.limits)))
    above = first.closing_stock - tighter.range_of("closing_stock")[1]
    if (above > TOLERANCE * problem.item_scale)[problem.plant.is_component].any():
        with suppress(Unplannable, ArithmeticError):
            return replace(plan(tighter), lower_bound=first.lower_bound)
    return first


def _starts_behind(problem: Problem) -> Flags:
    """At the opening, in the months that are frozen, or for want of what goes into it."""
    low = problem.range_of("closing_stock", but=AT_THE_END)[0]
    frozen = problem.situation.frozen_months
    most = problem.inherited_stock + problem.loses * problem.demand.cumsum(axis=1)
    behind = (problem.opening_stock < low[:, 0]) | (most < low)[:, :frozen].any(axis=1)
    return np.asarray(behind | problem.plant.is_in_bill)


def _still_behind(problem: Problem, excused: Flags) -> _Excuse | None:
    """Each item's months up to the last in which it must be short.

    The search in whole numbers may stop far from the best, so it is given no month more than
    fractions take until it finds no plan without.
    """
    behind = _must_be_short(before_rounding(problem), excused, whole=False)
    if behind is None or not problem.whole:
        return behind
    months = np.arange(problem.months)
    for back in range(behind.cells.any(axis=0).sum(), excused.any(axis=0).sum() + 1):
        if found := _must_be_short(problem, excused & (months < back), whole=True):
            return _Excuse(behind.cells | found.cells, np.floor(found.floor + 1e-6))
    # With setups the search may just have run out of effort, which is no excuse for any item.
    return _Excuse(behind.cells) if problem.settings.plan.setups else None


def _must_be_short(problem: Problem, excused: Flags, *, whole: bool) -> _Excuse | None:
    """In the plan with the least shortfall, where later months weigh far more."""
    program = Program()
    staff, exactly = Staff(problem, program, whole), whole and len(problem.items) <= FREE_ITEMS
    units, steps = in_whole_steps(problem, program) if exactly else ({}, [])
    if has_lots := problem.settings.plan.setups and (matters := has_setups(problem)).any():
        units["setups"] = program.variables(matters.astype(float), high=1)
        steps.append(units["setups"])
    stated = Statement(_excused(problem, _Excuse(excused)), program, (), **staff.given, **units)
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
    floor = program.value(stated.quantities["closing_stock"]) - 1e-8 * problem.item_scale
    return _Excuse(np.logical_or.accumulate(behind[:, ::-1], axis=1)[:, ::-1], floor)


def _excused(problem: Problem, excuse: _Excuse) -> Problem:
    def eased(limit: Limit) -> Limit:
        if limit.quantity != "closing_stock" or limit.name in AT_THE_END:
            return limit
        worst = np.maximum(limit.at_worst, excuse.floor if limit.name == "components" else -np.inf)
        return limit.eased(low=np.where(excuse.cells, worst, np.inf))

    return replace(problem, limits=tuple(map(eased, problem.limits)))
