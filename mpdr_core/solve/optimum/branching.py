"""Branch and bound over a few whole variables of a large linear program.

HiGHS's own search spends a second on cuts before it branches, where each of these solves starts
from the last one and takes a millisecond.
"""

import heapq
from itertools import count

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Expression
from mpdr_core.model.program import Program

MOST_NODES = 150


def cheapest_whole(
    program: Program, variables: Expression, cutoff: float, gap: float
) -> Floats | None:
    """Whole values that cost less than `cutoff`; None if none are found.

    No others save more than the share `gap`, unless the effort ran out.
    """
    columns, best, order = variables.terms.indices, None, count()
    free = np.zeros(len(columns)), np.full(len(columns), np.inf)
    waiting = [(-np.inf, next(order), *free)]
    while waiting and waiting[0][0] < cutoff - gap * abs(cutoff) and next(order) < MOST_NODES:
        *_, low, high = heapq.heappop(waiting)
        while True:  # dive to the nearer side, and leave the other waiting
            program.bound_columns(columns, low, high)
            if (cost := program.solve()) is None or cost >= cutoff - gap * abs(cutoff):
                break
            values = program.value(variables).ravel()
            off = values - values.round()
            if abs(off[k := np.abs(off).argmax()]) < 1e-6:
                best, cutoff = values.round().reshape(variables.shape), cost
                break
            more, fewer = low.copy(), high.copy()
            more[k], fewer[k] = np.ceil(values[k]), np.floor(values[k])
            if off[k] > 0:
                heapq.heappush(waiting, (cost, next(order), more, high))
                high = fewer
            else:
                heapq.heappush(waiting, (cost, next(order), low, fewer))
                low = more
    program.bound_columns(columns, *free)
    return best
