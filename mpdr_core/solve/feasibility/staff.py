"""Headcount as the variables of a program that seeks a plan near another, or any plan at all."""

from dataclasses import replace

import numpy as np

from mpdr_core.arrays import CrewMonths, running_total
from mpdr_core.model.decision import Decisions
from mpdr_core.model.expression import Expression, Quantity, absolute, positive_part
from mpdr_core.model.problem import UNDER_ONE, Problem
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement, arrivals, scales

UNPLANNED_LAYOFF = 100
"""Rounding should cost nobody a job, so a layoff of its own making weighs this many people."""


class Staff:
    """People and further decisions as variables. If `whole`, leavers are rounded either way."""

    def __init__(self, problem: Problem, program: Program, whole: bool) -> None:
        self._program, ones = program, np.ones_like(problem.known_leavers)
        self.headcount, self.joining = program.variables(ones), program.variables(ones, -np.inf)
        self.leavers = problem.previous(self.headcount) + self.joining - self.headcount
        leeway = UNDER_ONE if whole else 0
        program.require(-leeway, self.leavers - problem.leavers(self.headcount), leeway)
        program.require(0, self.leavers, np.inf)
        self.given = {"headcount": self.headcount, "leavers": self.leavers}
        self.given |= {x.name: program.variables(scales(problem)[x.name]) for x in problem.further}
        counted = [self.given[name] for name in problem.whole_with_people]
        self.whole = [*counted, self.joining] if whole else []

    def distance(self, stated: Statement, planned: Decisions) -> list[Expression]:
        """In people. Running totals count, so that what one month rounds off another makes up."""
        problem, q = stated.problem, stated.quantities
        kept, settled = self._frozen_leavers(problem), np.nan_to_num(problem.settled_hires)
        is_open, leavers = np.isnan(kept), planned["leavers"]
        put_off = np.reshape(problem.situation.leavers_put_off, (-1, 1))
        expected, leavers = running_total(leavers) + put_off, np.where(is_open, leavers, kept)
        gone = np.where(is_open, expected, running_total(leavers))
        growth = planned["headcount"] - problem.previous(planned["headcount"])
        layoffs = np.maximum(settled - growth - leavers + arrivals(problem, planned), 0)
        fewest = settled - np.ceil(layoffs - 1e-3)
        odd = problem.opening_crews[:, None] % 1  # leaves in the first month
        return [
            self._away(self.headcount, planned["headcount"]),
            0.9 * self._away(running_total(self.joining), running_total(growth) + gone),
            1.1 * self._away(running_total(self.leavers) - odd, gone - odd),
            (UNPLANNED_LAYOFF if self.whole else 0) * positive_part(fewest - q["net_hires"]),
            *(self._away(q[each.name], planned[each.name]) for each in problem.further),
        ]

    def _frozen_leavers(self, problem: Problem) -> CrewMonths:
        """As they were rounded then. Rounded anew, they would change the hires and the layoffs."""
        leavers = problem.situation.decided("leavers", problem.months)
        leavers[:, problem.situation.frozen_months if self.whole else 0 :] = np.nan
        return leavers

    def solved(self, decisions: Decisions) -> Decisions:
        return decisions | {name: self._program.value(x).clip(0) for name, x in self.given.items()}

    def _away(self, people: Expression, target: CrewMonths) -> Quantity:
        """|people - target|. If whole, it runs straight between the whole numbers either side.

        That is the same at every whole number, and leaves the solver little to branch on.
        """
        below = np.floor(target) if self.whole else target
        from_below, from_above = absolute(people - below), absolute(people - below - 1)
        share = target - below
        return (1 - share) * from_below + share * from_above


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
