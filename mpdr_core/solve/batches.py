"""Whole batches chosen by the solver. Rounding alone does badly where batches are few and large."""

import numpy as np

from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.solve import optimum
from mpdr_core.solve.direct import Direct

MOST_CELLS = 300
"""Items with a batch, times months, beyond which the search takes too long."""
GAP, CLOSE = 2e-3, 1e-5
ROUNDS, NODES = 2, 200


def in_whole_batches(problem: Problem, staffed: Decisions) -> Decisions | None:
    """With whole people and batches, and other units still in fractions; None if none is found.

    The leavers are those of `staffed`. Each round has tangents around the plan of the one before.
    """
    batched = problem.may_build & (problem.step > 1)
    if not 0 < batched.sum() <= MOST_CELLS or problem.demand.size > optimum.MOST_CELLS:
        return None
    solver, problem = Direct(problem), problem.with_leavers(staffed.leavers)
    program, q = solver.program, solver.quantities
    batches = program.variables(problem.step * batched)
    program.hold(0, program.rows(q["production"] - batches, batched), 0)
    found = []
    for _ in range(ROUNDS):
        if (
            not solver.solve(problem, CLOSE)
            or program.solve([batches, q["headcount"]], GAP, NODES) is None
        ):
            break
        fixed = problem.with_headcount(program.value(q["headcount"]))
        counts, columns = program.values[batches.terms.indices], batches.terms.indices
        program.bound(columns, counts, counts)
        found.append(solver.solve(fixed, CLOSE))
        program.bound(columns, 0 * counts, np.inf + counts)
    return min(filter(None, found), key=lambda each: each.cost, default=None)
