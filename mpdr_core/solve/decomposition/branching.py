"""The cheapest plan in whole people, by branch and bound on headcount."""

import numpy as np

from mpdr_core.model.limits import TOLERANCE, corridor
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.solve.decomposition.pricing import Decomposition

NEAR_ENOUGH = 1e-4
MOST_ROUNDS = 300


def cheapest_in_whole_people(problem: Problem, start: Decisions) -> Decisions:
    """Improves on `start`, which has whole people and keeps the limits, for a bounded effort."""
    decomposition = Decomposition(problem, start)
    best = decomposition.solve(NEAR_ENOUGH / 10, (start.headcount, start.headcount))
    if best is None:
        return start
    low, high = corridor(problem)
    branches = [(np.ceil(low - TOLERANCE), np.floor(high + TOLERANCE))]
    while branches and decomposition.rounds < MOST_ROUNDS:
        low, high = branches.pop()
        cutoff = best.cost - NEAR_ENOUGH * abs(best.cost)
        relaxed = decomposition.solve(NEAR_ENOUGH / 10, (low, high), cutoff)
        if relaxed is None:
            continue
        headcount = relaxed.decisions.headcount
        nearest = np.round(headcount)
        fractional = np.flatnonzero(np.abs(headcount - nearest) > 1e-4)
        if not len(fractional):
            whole = decomposition.solve(NEAR_ENOUGH / 10, (nearest, nearest), best.cost)
            if whole is not None and whole.cost < best.cost:
                best = whole
            continue
        month = fractional[0]
        fewer, more = high.copy(), low.copy()
        fewer[month], more[month] = np.floor(headcount[month]), np.ceil(headcount[month])
        children = [(more, high), (low, fewer)]
        branches += children if nearest[month] == fewer[month] else children[::-1]
    return best.decisions
