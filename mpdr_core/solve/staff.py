"""Headcount as the variables of a program that seeks a plan near another, or any plan at all."""

from dataclasses import replace

import numpy as np

from mpdr_core.arrays import CrewMonths
from mpdr_core.model.expression import Expression, Quantity, positive_part
from mpdr_core.model.problem import UNDER_ONE, Decisions, Problem
from mpdr_core.model.program import Program

UNPLANNED_LAYOFF = 100
"""Rounding should cost nobody a job, so a layoff of its own making weighs this many people."""


class Staff:
    """Headcount as variables of a program. If `whole`, leavers may be rounded up or down."""

    def __init__(self, problem: Problem, program: Program, whole: bool) -> None:
        self._program, ones = program, np.ones_like(problem.known_leavers)
        self.headcount, self.net_hires = program.variables(ones), program.variables(ones, -np.inf)
        self.leavers = problem.previous(self.headcount) + self.net_hires - self.headcount
        self.whole = [self.headcount, self.net_hires] * whole
        rounding = self.leavers - problem.leavers(self.headcount)
        program.require(-UNDER_ONE * whole, rounding, UNDER_ONE * whole)
        program.require(0, self.leavers, np.inf)
        self.given = {"headcount": self.headcount, "leavers": self.leavers}

    def distance(self, problem: Problem, planned: Decisions) -> list[Expression]:
        """In people. Running totals count, so that what one month rounds off another makes up."""
        so_far, settled = np.tri(problem.months).T, np.nan_to_num(problem.settled_hires)
        kept = self._frozen_leavers(problem)
        is_open, growth = np.isnan(kept), planned.headcount - problem.previous(planned.headcount)
        leavers = np.where(is_open, planned.leavers, kept)
        fewest = settled - np.ceil(np.maximum(settled - growth - leavers, 0) - 1e-3)
        expected = planned.leavers @ so_far + np.reshape(problem.situation.leavers_put_off, (-1, 1))
        gone = np.where(is_open, expected, leavers @ so_far)
        odd = problem.opening_crews[:, None] % 1  # leaves in the first month
        return [
            self._away(self.headcount, planned.headcount),
            0.9 * self._away(self.net_hires @ so_far, growth @ so_far + gone),
            1.1 * self._away(self.leavers @ so_far - odd, gone - odd),
            UNPLANNED_LAYOFF * bool(self.whole) * positive_part(fewest - self.net_hires),
        ]

    def _frozen_leavers(self, problem: Problem) -> CrewMonths:
        """As they were rounded then. Rounded anew, they would change the hires and the layoffs."""
        leavers = problem.situation.decided("leavers", problem.months)
        leavers[:, problem.situation.frozen_months if self.whole else 0 :] = np.nan
        return leavers

    def solved(self, decisions: Decisions) -> Decisions:
        headcount, leavers = (self._program.value(x).clip(0) for x in self.given.values())
        return replace(decisions, headcount=headcount, leavers=leavers)

    def _away(self, people: Expression, target: CrewMonths) -> Quantity:
        """|people - target|. If whole, it runs straight between the whole numbers either side.

        That is the same at every whole number, and leaves the solver little to branch on.
        """
        below = np.floor(target) if self.whole else target
        share, off = target - below, people - below
        return 2 * ((1 - share) * positive_part(off) + share * positive_part(off - 1)) - off + share


def before_rounding(problem: Problem) -> Problem:
    """The problem to solve in fractions.

    Where headcount is fixed, hires and layoffs have yet to lose the fraction of a leaver, so their
    limits get that much leeway until rounding settles it.
    """
    if not problem.whole or problem.turnover == 0:
        return problem
    leeway = UNDER_ONE * np.equal(*problem.range_of("headcount"))
    eased = (
        replace(x, low=x.low - leeway, high=x.high + leeway) if x.quantity == "net_hires" else x
        for x in problem.limits
    )
    return replace(problem, limits=tuple(eased))
