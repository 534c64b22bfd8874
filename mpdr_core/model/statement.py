"""The parts put together: on a plan's figures, on the records, or on a program's variables."""

from collections.abc import Collection, Iterable

import numpy as np

from mpdr_core.arrays import Flags, Floats
from mpdr_core.model.expression import Quantity
from mpdr_core.model.parts import PARTS
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import TOLERANCE, Decisions, Limit, Problem
from mpdr_core.model.program import Program, Rows
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms


def parts_of(plant: Plant) -> list[Part]:
    return [part for part in PARTS if part.applies(plant)]


class Statement:
    """A problem's quantities. Decisions that are not `given` become variables of the `program`."""

    def __init__(
        self,
        problem: Problem,
        program: Program | None = None,
        parts: Iterable[Part] = (),
        **given: Quantity,
    ) -> None:
        self.problem, self.quantities = problem, Quantities(given)
        self._parts = list(parts) or parts_of(problem.situation.plant)
        for part in self._parts:
            for name, size in part.variables(problem).items():
                decided = program.variables(size) if program and name not in given else given[name]
                self.quantities.define(name, decided)
        for part in self._parts:
            part.quantities(problem, self.quantities)

    @classmethod
    def of(cls, problem: Problem, decisions: Decisions) -> "Statement":
        return cls(problem, **{n: getattr(decisions, n) for n in Decisions.__annotations__})

    @property
    def limits(self) -> list[Limit]:
        return [limit for limit in self.problem.limits if limit.quantity in self.quantities]

    def costs(self) -> Costs:
        terms, q = self.problem.terms, self.quantities
        return {name: cost for part in self._parts for name, cost in part.costs(terms, q).items()}

    def require_limits(self, program: Program, but: Collection[str] = ()) -> dict[str, Rows]:
        """All the limits, `but` for those on some quantities. Returns each quantity's rows."""
        rows = {}
        for name in dict.fromkeys(x.quantity for x in self.limits if x.quantity not in but):
            low, high = self.problem.range_of(name)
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


def actual_costs(situation: Situation) -> Costs:
    """Each closed month's cost by component, NaN where its facts are missing."""
    q, costs = Quantities(), Costs()
    terms = Terms(situation.plant, situation.actuals.first_month, situation.actuals.months)
    for part in parts_of(situation.plant):
        if recorded := part.recorded(situation):
            q.update(recorded)
            costs |= part.costs(terms, q)
    return costs


def total(costs: Costs) -> float:
    return float(sum(amounts.sum() for amounts in costs.values()))
