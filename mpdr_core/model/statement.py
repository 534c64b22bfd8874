"""The parts put together: on a plan's figures, on the records, or on a program's variables."""

from collections.abc import Collection, Sequence

import numpy as np

from mpdr_core.arrays import CrewMonths, Flags, Floats
from mpdr_core.model.decision import Decisions
from mpdr_core.model.expression import Quantity
from mpdr_core.model.parts import parts_of
from mpdr_core.model.parts.part import Balances, Costs, Part, Quantities
from mpdr_core.model.problem import MATERIAL_USE, TOLERANCE, Limit, Problem
from mpdr_core.model.program import Program, Rows
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import listed

FEW_ROWS = 500


class Statement:
    """A problem's quantities.

    Args:
        problem: The plant in numbers, with its limits.
        program: Gets a variable for each decision that is not given.
        parts: Only these are stated, with the limits on their quantities. By default all are.
        given: Quantities that stand as they are, in place of a variable or a formula.
    """

    def __init__(
        self,
        problem: Problem,
        program: Program | None = None,
        parts: Sequence[Part] = (),
        **given: Quantity,
    ) -> None:
        self.problem, self._parts = problem, parts or parts_of(problem.plant)
        self.quantities = q = Quantities(**given)
        for name, scale in scales(problem, self._parts).items():
            q.define(name, program.variables(scale) if program and name not in q else q[name])
        q.balances = balances(problem, self._parts, q)
        for part in self._parts:
            part.quantities(problem, q)
        if not parts and (unknown := {*given, *(x.quantity for x in problem.limits)} - q.defined):
            raise LookupError(f"no part defines {listed(sorted(unknown))}")

    @classmethod
    def of(cls, problem: Problem, decisions: Decisions) -> "Statement":
        return cls(problem, None, (), **decisions)

    @property
    def limits(self) -> list[Limit]:
        return [limit for limit in self.problem.limits if limit.quantity in self.quantities]

    def costs(self) -> Costs:
        costs = Quantities()
        for part in self._parts:
            for name, amounts in part.costs(self.problem.terms, self.quantities).items():
                costs[name] = amounts
        return dict(costs)

    def require_limits(self, program: Program, but: Collection[str] = ()) -> dict[str, Rows]:
        """All the limits, `but` for those on some quantities. Returns each quantity's rows."""
        rows = {}
        for name in dict.fromkeys(x.quantity for x in self.limits if x.quantity not in but):
            low, high = self.problem.range_of(name)
            if name == MATERIAL_USE and np.isfinite(high).sum() > FEW_ROWS:
                rows[name] = program.require_if_broken(self.quantities[name], high)
            else:
                rows[name] = program.require(low, self.quantities[name], high)
        return rows

    def room(self, limit: Limit) -> Floats:
        """How far inside the limit each cell's figure stands, in its sizes; NaN if it has none."""
        figures = self.quantities[limit.quantity]
        return np.asarray(np.fmin(figures - limit.low, limit.high - figures) / limit.size)

    def breaches(self) -> list[tuple[Limit, Flags]]:
        """Each limit that the figures break, with the cells that are beyond it."""
        beyond = ((limit, self.room(limit) < -TOLERANCE) for limit in self.limits)
        return [(limit, cells) for limit, cells in beyond if cells.any()]

    def binding(self) -> dict[str, list[int]]:
        """The months in which the figures stand at each named limit."""
        months: dict[str, set[int]] = {}
        for limit in self.limits:
            for t in np.flatnonzero(np.atleast_2d(self.room(limit) <= limit.near).any(axis=0)):
                months.setdefault(limit.name, set()).add(self.problem.first_month + int(t))
        return {name: sorted(when) for name, when in months.items() if name}


def scales(problem: Problem, parts: Sequence[Part] = ()) -> dict[str, Floats]:
    """The usual size of each cell of each decision of these parts, or of all."""
    found = Quantities()
    for part in parts or parts_of(problem.plant):
        own = part.scales(problem)
        for each in part.decisions:
            rows = 0 if each.name in own else len(each.over(problem.plant))
            found[each.name] = own.get(each.name, np.ones((rows, problem.months)))
    return dict(found)


def nothing_decided(problem: Problem) -> Decisions:
    return {name: np.zeros_like(scale) for name, scale in scales(problem).items()}


def balances(problem: Problem, parts: Sequence[Part], decided: Quantities) -> Balances:
    crews = np.zeros_like(problem.known_leavers)
    sums = {
        "stock": np.zeros_like(problem.demand),
        "people": crews,
        "training": crews,
        "hours": crews,
        "machine_hours": np.zeros((len(problem.settings.machines), problem.months)),
    }
    for part in parts:
        for name, term in part.balances(problem, decided).items():
            sums[name] = sums[name] + term
    return sums


def arrivals(problem: Problem, decisions: Decisions) -> CrewMonths:
    """What these decisions add to each crew, other than by hiring."""
    return np.asarray(balances(problem, parts_of(problem.plant), Quantities(**decisions))["people"])


def actual_costs(situation: Situation) -> Costs:
    """Each closed month's cost by component, NaN where its facts are missing."""
    q, costs = Quantities(), Costs()
    terms = situation.terms(situation.actuals.first_month, situation.actuals.months)
    for part in parts_of(situation.plant):
        if recorded := part.recorded(situation):
            q.update(recorded)
            costs |= part.costs(terms, q)
    return costs


def total(costs: Costs) -> float:
    return float(sum(amounts.sum() for amounts in costs.values()))
