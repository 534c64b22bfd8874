"""The cheapest plan and a bound that proves it, from one program that all the parts state."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly
from mpdr_core.model.expression import Expression
from mpdr_core.model.problem import Decisions, Problem, Unplannable
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from mpdr_core.solve.branching import cheapest_whole
from mpdr_core.solve.tangents import ConvexCost, Estimate

FAR = 20
"""Headcount and hours may not pass this many times the plant's size, so the program is bounded."""
PROHIBITIVE = 1e3
STAFFING = ("headcount", "net_hires")


@dataclass(frozen=True)
class Optimum(Decisions):
    """No plan within the limits costs less than `bound`."""

    cost: float
    bound: float


class Direct:
    """Solves a problem, and variants of it with other leavers or other limits on `STAFFING`.

    Each solve starts from what those before it have found.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.program = problem, Program()
        hours_each = max(problem.hours_per_worker.max(), 1)
        wanted = np.maximum(problem.stock_cost.target - problem.base_stock, 0).max(axis=1)
        self.need = np.maximum(wanted, problem.supply_range[0]) + problem.lot[:, 0]
        work = (self.need + problem.committed[0].sum(axis=1)) @ problem.effort.max(axis=1)
        fewest = problem.range_of("headcount")[0].max()
        people = max(problem.opening_headcount, fewest, work / (hours_each * problem.months), 1)
        self.monthly_hours = people * hours_each
        self._far_people, self._far_hours = FAR * people, FAR * problem.months * self.monthly_hours

        leavers = self.program.variables(np.ones(problem.months), low=-np.inf)
        stated = self.state(leavers)
        self.quantities = q = stated.quantities
        stated.require_limits(self.program, but=STAFFING)
        self.program.require(-np.inf, q["required_hours"], self._far_hours)
        unexpected = leavers - problem.turnover * problem.previous(q["headcount"])
        self._leavers = self.program.rows(leavers), self.program.rows(unexpected)
        self._staffing = {name: self.program.rows(q[name]) for name in STAFFING}
        self.cost = ConvexCost(self.program, stated.costs().values(), self._usual_cost(people))

    def solve(self, variant: Problem, tolerance: float) -> Optimum | None:
        """In fractions, to that share of the cost; None if the limits cannot all hold."""
        self._turn_to(variant)
        if (found := self.minimise(tolerance)) is None:
            return None
        headcount, hours = (
            self.program.value(self.quantities[n]) for n in ("headcount", "required_hours")
        )
        # The cost is convex, so an optimum clear of the artificial bounds is the true one.
        if headcount.max() > 0.99 * self._far_people or hours.max() > 0.99 * self._far_hours:
            raise runaway()
        headcount = np.clip(headcount, *variant.range_of("headcount"))
        supply = zip(
            self.supply(), (variant.may_build, variant.may_buy), variant.committed, strict=True
        )
        built, bought = (np.where(free, units.clip(0), fixed) for units, free, fixed in supply)
        bound = found.bound - 1e-9 * abs(found.bound)  # a hair below, for the solver's tolerance
        return Optimum(headcount, variant.leavers(headcount), built, bought, found.cost, bound)

    def whole_headcount(self, variant: Problem, cutoff: float, gap: float) -> Monthly | None:
        """The cheapest as the program stands, if it expects that to cost less than `cutoff`."""
        self._turn_to(variant)
        return cheapest_whole(
            self.program, self.quantities["headcount"], cutoff / self.cost.unit, gap
        )

    def state(self, leavers: Expression) -> Statement:
        return Statement(self.problem, self.program, leavers=leavers)

    def minimise(self, tolerance: float) -> Estimate | None:
        return self.cost.minimise(tolerance)

    def supply(self) -> tuple[ItemMonths, ItemMonths]:
        value, q = self.program.value, self.quantities
        return value(q["production"]), value(q["subcontracted"])

    def _turn_to(self, variant: Problem) -> None:
        free, held = self._leavers if variant.turnover else self._leavers[::-1]
        self.program.hold(-np.inf, free, np.inf)
        self.program.hold(variant.known_leavers, held, variant.known_leavers)
        for name, rows in self._staffing.items():
            low, high = variant.range_of(name)
            self.program.hold(low, rows, np.minimum(high, self._far_people))

    def _usual_cost(self, people: float) -> float:
        problem, staff = self.problem, np.full(self.problem.months, people)
        to_order = Decisions(staff, problem.leavers(staff), problem.demand, 0 * problem.demand)
        costs = np.abs(list(Statement.of(problem, to_order).costs().values())).sum(axis=1)
        # A cost that is meant as a ban must not set the scale, or the real ones would vanish in it.
        others = np.sort(costs)[:-1].sum() or np.inf
        return float(costs.clip(max=PROHIBITIVE * others).sum()) or 1.0


def runaway() -> Unplannable:
    return Unplannable(
        "With these costs a plan always gets cheaper by employing more people or building more. "
        "Check that hours.idle_saving for a month's hours is below workforce.wage, or set "
        "workforce.max."
    )
