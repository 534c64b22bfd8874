"""The plan nearest to a given one that keeps every limit."""

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths
from mpdr_core.model.decision import Decisions
from mpdr_core.model.expression import Expression
from mpdr_core.model.problem import SUPPLY, Problem
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement, scales
from mpdr_core.solve.feasibility.infeasibility import infeasibility
from mpdr_core.solve.feasibility.staff import Staff

FREE_ITEMS = 50
"""So many move freely at first. One program over all items would grow faster than the plant."""


def within_limits(
    problem: Problem, decisions: Decisions, *, whole_people: bool = False, whole_units: bool = False
) -> Decisions:
    """`decisions` if they keep every limit, or else the nearest that do, in hours of work."""
    if not (breaches := Statement.of(problem, decisions).breaches()):
        return decisions
    at_fault = sum(cells.any(axis=1) for x, cells in breaches if problem.is_per_item(x.quantity))
    hours = (problem.effort * decisions["production"]).sum(axis=1)
    rank = np.lexsort((-hours, np.broadcast_to(at_fault, hours.shape) == 0)).argsort()
    count = FREE_ITEMS
    while (found := _nearest(problem, decisions, rank < count, whole_people, whole_units)) is None:
        if count >= len(rank):
            raise infeasibility(problem, whole_people=whole_people, whole_units=whole_units)
        count *= 4
    return found


def _nearest(
    problem: Problem, planned: Decisions, free: Flags, whole_people: bool, whole_units: bool
) -> Decisions | None:
    program = Program()
    staff = Staff(problem, program, whole_people)
    usual, more, less = scales(problem), {}, {}
    for name in SUPPLY:
        step = problem.step if name == "production" else 1
        size = free[:, None] * (step * (usual[name] > 0) if whole_units else usual[name])
        more[name] = program.variables(size)
        less[name] = program.variables(size, high=planned[name])
    if not whole_units and not free.all():
        added, cut = _in_step(problem, program, planned, ~free[:, None] & problem.may_build)
        more["production"] += added
        less["production"] += cut
    supply = {name: more[name] - less[name] + planned[name] for name in SUPPLY}
    stated = Statement(problem, program, (), **staff.given, **supply)
    stated.require_limits(program)

    moves = [*more.values(), *less.values()]
    people = problem.effort / max(problem.hours_per_worker.max(), 1)
    weight = people * np.linspace(1.2, 1, problem.months)  # a later change is a smaller one
    program.minimise(*staff.distance(stated, planned), *(move * weight for move in moves))
    if program.solve(staff.whole + (moves if whole_units else []), gap=0.2) is None:
        return None
    return staff.solved(planned) | {name: program.value(x).clip(0) for name, x in supply.items()}


def _in_step(
    problem: Problem, program: Program, planned: Decisions, cells: Flags
) -> tuple[Expression, Expression]:
    """More and less production, by shares of a month that all these items have in common.

    Those short of their least stock make it up alike, and the others give up what they can spare.
    """
    stock = problem.stock_after(planned)
    surplus = (stock - problem.range_of("closing_stock")[0]).min(axis=1)
    movable: ItemMonths = planned["production"] * cells
    spare = np.clip(surplus / np.maximum(movable.sum(axis=1), 1e-9), 0, 1)
    added, cut = (program.variables(np.ones((1, problem.months)), high=1) for _ in range(2))
    return cells * (np.maximum(-surplus, 0)[:, None] @ added), movable * (spare[:, None] @ cut)
