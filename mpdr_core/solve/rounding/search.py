"""Whole numbers chosen by the solver. Rounding alone does badly where steps are few and large."""

import numpy as np

from mpdr_core.arrays import Flags
from mpdr_core.model.decision import Decisions
from mpdr_core.model.expression import Expression
from mpdr_core.model.problem import SUPPLY, Problem
from mpdr_core.model.program import Program
from mpdr_core.model.statement import scales
from mpdr_core.solve.optimum import cheapest as optimum
from mpdr_core.solve.optimum.direct import Direct

MOST_CELLS = 300
"""Coarse items times months, beyond which the search takes too long."""
COARSE = 2e-3
"""The share of a month's cost from which a unit or a batch is too much to be left to rounding."""
GAP, CLOSE = 4e-3, 1e-5
ROUNDS, NODES = 3, 200
WIDE_GAP, SMALL, MOST_NODES = 0.01, 2_000, 4_000


def searched(problem: Problem, rounded: Decisions, coarse_from: float) -> Decisions | None:
    """With people and the coarse items whole, and the rest in fractions; None if none is found.

    An item is coarse if a step a month is worth over `coarse_from`. The leavers are those of
    `rounded`. If the tangents prove too far apart around what is found, another round has more.
    """
    coarse = _coarse(problem, coarse_from)
    if problem.demand.size > optimum.MOST_CELLS or not coarse.any():
        return None
    solver, problem = Direct(problem), problem.with_leavers(rounded["leavers"])
    program, q = solver.program, solver.quantities
    free = problem.may_build * problem.step, problem.may_buy, scales(problem)["lost"] > 0
    sizes = np.array(free) * coarse[:, None]
    steps = [program.variables(size) for size in sizes]
    for name, size, each in zip(SUPPLY, sizes, steps, strict=True):
        program.bound_rows(0, program.rows(q[name] - each, size > 0), 0)
    columns = np.concatenate([each.terms.indices for each in steps])
    people, found = {name: q[name] for name in problem.whole_with_people}, []
    for _ in range(ROUNDS):
        if not solver.solve(problem, CLOSE):
            break
        if (estimate := _search(program, [*steps, *people.values()])) is None:
            break
        fixed = problem.with_fixed({name: program.value(each) for name, each in people.items()})
        counts = program.values[columns]
        program.bound_columns(columns, counts, counts)
        found.append(plan := solver.solve(fixed, CLOSE))
        if plan and plan.cost - estimate * solver.cost.unit < GAP / 2 * abs(plan.cost):
            break
        program.bound_columns(columns, np.zeros_like(counts), np.full_like(counts, np.inf))
    best = min(filter(None, found), key=lambda each: each.cost, default=None)
    return best.decisions if best else None


def _search(program: Program, whole: list[Expression]) -> float | None:
    """A small program that is left far from its bound is searched again, and harder."""
    program.search_nearby(True)
    estimate = program.solve(whole, GAP, NODES)
    if program.gap <= WIDE_GAP or len(program.values) > SMALL:
        return estimate
    program.search_nearby(True, effort=0.3)
    return program.solve(whole, 2 * GAP, MOST_NODES)


def _coarse(problem: Problem, coarse_from: float) -> Flags:
    """The items whose step takes the most money to make, hold or go without."""
    terms = problem.terms
    of_stock = np.nan_to_num(terms.of_items("holding_cost") + terms.shortage_cost)
    worth = (problem.step * (problem.labour_cost + of_stock)).max(axis=1)
    rank = np.argsort(-worth, kind="stable").argsort()
    is_coarse = worth > coarse_from / problem.months
    return np.asarray(is_coarse & (rank < MOST_CELLS // problem.months))
