"""The same cost as the rule's, minimised over all headcount and production."""

from functools import cached_property

import numpy as np

from mpdr_core.model.decision import Decisions
from mpdr_core.model.parts import Materials, is_basic
from mpdr_core.model.plan import Price
from mpdr_core.model.problem import Limit, Problem, Unplannable
from mpdr_core.model.statement import Statement, total
from mpdr_core.solve.decomposition.master import Decomposition
from mpdr_core.solve.feasibility.infeasibility import infeasibility
from mpdr_core.solve.feasibility.staff import before_rounding
from mpdr_core.solve.optimum.direct import Direct
from mpdr_core.solve.optimum.guided import Guided
from mpdr_core.solve.optimum.prices import limit_prices

MOST_CELLS, MOST_SMOOTH_CELLS = 1_500, 400
"""Items times months, beyond which the decomposition is quicker. Smooth prices settle sooner."""
EXACT, CLOSE, NEAR_ENOUGH = 1e-9, 1e-6, 1e-4
"""Shares of the cost: for a plan published in fractions, for a bound, and for whole people."""
CLOSE_PER_CELL = 1e-10
"""The last digits of a bound take a third of the rounds, which a very large plant is spared."""
MOST_HEADCOUNTS = 6
NOT_WORTH_A_SLOW_SEARCH = 0.005


def solvers_for(problem: Problem, copies: int = 1) -> tuple[type[Direct], ...]:
    """The quickest first, for a program that states the problem so many times."""
    most = MOST_SMOOTH_CELLS if problem.terms.hours.imbalance_cost_squared.any() else MOST_CELLS
    if copies * problem.demand.size <= most or not is_basic(problem.plant, but=(Materials,)):
        return (Direct,)
    return (Guided,) if problem.plant.bill else (Decomposition, Direct)


class Optimiser:
    """Finds the optimum `in_fractions` at once, and refuses a problem that has none.

    `money` is the size of its cost, where that is known to be far from the usual one. Unless it
    `explains` them, which takes many solves, a refusal does not name the limits in conflict.
    """

    def __init__(
        self, problem: Problem, *, exact: bool = False, money: float = 0, explains: bool = True
    ) -> None:
        self._problem, fractional = problem, before_rounding(problem)
        self._close = max(CLOSE, CLOSE_PER_CELL * problem.demand.size)
        for kind in solvers_for(problem):
            self._solver = kind(problem, money=money)
            if found := self._solver.solve(fractional, EXACT if exact else self._close):
                self.in_fractions = found
                return
            refusal = infeasibility(fractional) if explains else Unplannable("no plan was found")
            if isinstance(refusal, Unplannable):
                break
        raise refusal

    @property
    def is_slow(self) -> bool:
        return self._solver.rough > 0

    def lower_bound(self, published: Decisions) -> float:
        """It holds with leavers as the model expects them, and as the plan has rounded them."""
        problem, bound = self._problem, self.in_fractions.bound
        leavers = published["leavers"]
        if np.allclose(leavers, problem.leavers(published["headcount"]), rtol=0, atol=1e-6):
            return bound
        rounded = self._solver.solve(problem.with_leavers(leavers), self._close)
        return min(bound, rounded.bound) if rounded else bound

    @cached_property
    def prices(self) -> tuple[Price, ...]:
        return limit_prices(self._solver, before_rounding(self._problem), self.in_fractions)

    def given(self, *decided: Limit) -> Decisions | None:
        """The optimum in fractions under more limits on people and hours."""
        found = self._solver.solve(self._problem.with_limits(*decided), self._close)
        return found.decisions if found else None

    def in_whole_people(self, start: Decisions, *decided: Limit) -> Decisions:
        """Improves on `start`, which keeps the limits and what is `decided`, in whole people.

        Its leavers are kept.
        The program proposes a headcount and is refined around it, until it has no better one.
        """
        solver, least = self._solver, self.in_fractions.cost
        if self.is_slow and self._cost(start) - least < NOT_WORTH_A_SLOW_SEARCH * abs(least):
            return start
        problem = self._problem.with_leavers(start["leavers"]).with_limits(*decided)
        solver.solve(problem, NEAR_ENOUGH / 10)
        staff = {name: start[name] for name in problem.whole_with_people}
        if (best := solver.solve(problem.with_fixed(staff), NEAR_ENOUGH / 10)) is None:
            return start
        for _ in range(MOST_HEADCOUNTS):
            if (people := solver.whole_people(problem, best.cost, NEAR_ENOUGH)) is None:
                break
            if found := solver.solve(problem.with_fixed(people), NEAR_ENOUGH / 10):
                best = min(best, found, key=lambda each: each.cost)
        return best.decisions

    def _cost(self, decisions: Decisions) -> float:
        return total(Statement.of(self._problem, decisions).costs())
