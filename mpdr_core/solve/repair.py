"""The plan nearest to a given one that keeps every limit."""

from dataclasses import replace

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths
from mpdr_core.model.expression import Expression
from mpdr_core.model.problem import SUPPLY, Decisions, Problem
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from mpdr_core.solve.clashes import clash
from mpdr_core.solve.staff import Staff

FREE_ITEMS = 50
"""So many move freely at first. One program over all items would grow faster than the plant."""


def within_limits(
    problem: Problem, decisions: Decisions, *, whole_people: bool = False, whole_units: bool = False
) -> Decisions:
    """`decisions` if they keep every limit, or else the nearest that do, in hours of work."""
    if not (breaches := Statement.of(problem, decisions).breaches()):
        return decisions
    at_fault = sum(cells.any(axis=1) for limit, cells in breaches if limit.by_item)
    hours = (problem.effort * decisions.production).sum(axis=1)
    rank = np.lexsort((-hours, np.broadcast_to(at_fault, hours.shape) == 0)).argsort()
    count = FREE_ITEMS
    while (found := _nearest(problem, decisions, rank < count, whole_people, whole_units)) is None:
        if count >= len(rank):
            raise clash(problem, whole_people=whole_people, whole_units=whole_units)
        count *= 4
    return found


def _nearest(
    problem: Problem, planned: Decisions, free: Flags, whole_people: bool, whole_units: bool
) -> Decisions | None:
    program = Program()
    staff = Staff(problem, program, whole_people)
    may: list[Flags] = [
        problem.lot > 0,
        problem.terms.of_items("subcontract_cost") >= 0,
        problem.loses,
    ]
    sizes = (problem.step, *np.ones((2, *problem.lot.shape))) if whole_units else [problem.lot] * 3
    moves = []
    for allowed, size, units in zip(may, sizes, planned.supply, strict=True):
        size = size * free[:, None] * allowed
        moves += [program.variables(size), program.variables(size, high=units)]
    if not whole_units and not free.all():
        more, less = _in_step(problem, program, planned, ~free[:, None] & problem.may_build)
        moves[:2] = moves[0] + more, moves[1] + less
    supply = {
        name: more - less + units
        for name, more, less, units in zip(
            SUPPLY, moves[::2], moves[1::2], planned.supply, strict=True
        )
    }
    Statement(problem, program, (), **staff.given, **supply).require_limits(program)

    people = problem.effort / max(problem.hours_per_worker.max(), 1)
    weight = people * np.linspace(1.2, 1, problem.months)  # a later change is a smaller one
    program.minimise(*staff.distance(problem, planned), *(weight * move for move in moves))
    if program.solve(staff.whole + moves * whole_units, gap=0.2) is None:
        return None
    found = {name: program.value(each).clip(0) for name, each in supply.items()}
    return replace(staff.solved(planned), **found)


def _in_step(
    problem: Problem, program: Program, planned: Decisions, cells: Flags
) -> tuple[Expression, Expression]:
    """More and less production, by shares of a month that all these items have in common.

    Those short of their least stock make it up alike, and the others give up what they can spare.
    """
    stock = problem.closing_stock(*planned.supply)
    surplus = (stock - problem.range_of("closing_stock")[0]).min(axis=1)
    movable: ItemMonths = planned.production * cells
    spare = np.clip(surplus / np.maximum(movable.sum(axis=1), 1e-9), 0, 1)
    added, cut = (program.variables(np.ones((1, problem.months)), high=1) for _ in range(2))
    return cells * (np.maximum(-surplus, 0)[:, None] @ added), movable * (spare[:, None] @ cut)
