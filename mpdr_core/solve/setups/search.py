"""The months to set up in: by diving from the relaxation, then by branching if that is far off.

Effort is counted in solves and nodes, never in time, so that a plan replays the same.
"""

from typing import NamedTuple

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths, shift
from mpdr_core.model.expression import Expression
from mpdr_core.model.parts.part import Quantities
from mpdr_core.model.parts.setups import has_setups
from mpdr_core.model.problem import Problem
from mpdr_core.model.program import TOLERANCES, Program
from mpdr_core.model.statement import Statement
from mpdr_core.solve.setups.layers import most_supply, require_layers
from mpdr_core.solve.setups.outline import Outline

NEAR_ENOUGH, NODES = 0.01, 100
SMALL, NEAR_IF_SMALL, NODES_IF_SMALL = 60, 5e-4, 1_000
"""Up to so many items times months, branching is quick: it comes nearer, and has whole batches."""
REFINEMENTS = 4
WHOLE = 1e-4


class Found(NamedTuple):
    """`months` is None if no way was found. No plan costs less than `bound`."""

    months: Flags | None
    bound: float


class Search:
    """`money` is about the plan's cost. With `whole_units`, all of them are searched too."""

    def __init__(self, problem: Problem, money: float, *, whole_units: bool = False) -> None:
        self._program = program = Program(TOLERANCES[-1])
        matters, self._unit = has_setups(problem), (abs(money) or 1) / 1e4
        self._setups = program.variables(matters.astype(float), high=1)
        stated = self._state(problem)
        # A component's demand is not known until the items above it are planned.
        q, is_layered = stated.quantities, matters.any(axis=1) & ~problem.plant.is_component
        beyond = q["production"] - most_built(problem) * self._setups
        program.bound_rows(-np.inf, program.rows(beyond, matters), 0)
        for row in np.flatnonzero(is_layered):
            require_layers(problem, program, q, int(row))

        is_small = matters.sum() <= SMALL
        self._near = NEAR_IF_SMALL if is_small else NEAR_ENOUGH
        self._nodes = NODES_IF_SMALL if is_small else NODES
        self._steps = self._in_steps(problem, q, whole_units | is_small & (problem.step > 1))
        weights = program.minimise(*(cost / self._unit for cost in stated.costs().values()))
        self._outlines = [
            Outline(
                program, curve, ~is_layered[:, None] if curve.value is q["stock_cost"] else True
            )
            for curve in program.curves
            if weights[curve.value.terms.indices].any()
        ]

    def run(self) -> Found:
        program = self._program
        if (least := self._relaxed()) is None:
            return Found(None, np.inf)
        cost = self._dived() if self._steps.terms.nnz == 0 else None
        months = None if cost is None else program.value(self._setups) > 0.5
        if cost is None or cost - least > self._near * abs(least):
            start = None if cost is None else program.values
            self._hold(np.zeros(self._setups.shape), np.ones(self._setups.shape))
            program.search_nearby(True, effort=0.3)
            whole = [self._setups, self._steps]
            if (cost := program.solve(whole, self._near / 2, self._nodes, start)) is not None:
                months = program.value(self._setups) > 0.5
                least = max(least, cost - program.gap * abs(cost))
        return Found(months, least * self._unit)

    def bound(self) -> float:
        """Only that, which a small program can afford to branch for."""
        if self._near == NEAR_IF_SMALL:
            return self.run().bound
        return np.inf if (least := self._relaxed()) is None else least * self._unit

    def _state(self, problem: Problem) -> Statement:
        """Stock has variables of its own, which keep the rows shorter than running totals do."""
        program = self._program
        leavers = program.variables(np.ones_like(problem.known_leavers), low=-np.inf)
        stock = program.variables(problem.item_scale, low=-np.inf)
        stated = Statement(
            problem, program, (), leavers=leavers, setups=self._setups, closing_stock=stock
        )
        stated.require_limits(program)
        q, opening = (
            stated.quantities,
            np.outer(problem.opening_stock, np.arange(problem.months) == 0),
        )
        program.require(0, stock - shift(stock) - opening - q.balances["stock"] + problem.demand, 0)
        program.require(0, leavers - problem.leavers(q["headcount"]), 0)
        return stated

    def _in_steps(self, problem: Problem, q: Quantities, cells: Flags) -> Expression:
        program, cells = self._program, cells & problem.may_build & problem.whole
        steps = program.variables(problem.step * cells)
        program.bound_rows(0, program.rows(q["production"] - steps, cells), 0)
        return steps

    def _relaxed(self) -> float | None:
        for _ in range(REFINEMENTS):
            if self._program.solve() is None:
                return None
            for outline, points in [(each, each.solution()) for each in self._outlines]:
                outline.touch(points)
        return self._program.solve()

    def _dived(self) -> float | None:
        """Month by month, the surer half of the setups in fractions is rounded, until none is left.

        If that leaves no plan, the surest alone is rounded, one way or else the other.
        """
        program, low, high = (
            self._program,
            np.zeros(self._setups.shape),
            np.ones(self._setups.shape),
        )
        cost = program.solve()
        while (
            is_open := np.abs((shares := program.value(self._setups)) - 0.5) < 0.5 - WHOLE
        ).any():
            t = int(is_open.any(axis=0).argmax())
            low[:, :t] = high[:, :t] = shares[:, :t].round()
            rows = np.flatnonzero(is_open[:, t])
            rows = rows[np.argsort(-np.abs(shares[rows, t] - 0.5), kind="stable")]
            half, rounded = rows[: len(rows) // 2 or 1], shares[:, t].round()
            for chosen, values in (half, rounded), (rows[:1], rounded), (rows[:1], 1 - rounded):
                low[chosen, t] = high[chosen, t] = values[chosen]
                self._hold(low, high)
                if (cost := program.solve()) is not None:
                    break
                low[chosen, t], high[chosen, t] = 0, 1
            else:
                return None
        return cost

    def _hold(self, low: ItemMonths, high: ItemMonths) -> None:
        made = np.diff(self._setups.terms.indptr) > 0
        self._program.bound_columns(
            self._setups.terms.indices, low.ravel()[made], high.ravel()[made]
        )


def most_built(problem: Problem) -> ItemMonths:
    """In a month: by what is wanted in all, and by the hours that its own setup leaves."""
    people = problem.range_of("headcount")[1] * np.ones_like(problem.known_leavers)
    helped = problem.plant.teams.sum(axis=1, keepdims=True) > 1
    of_crews = np.where(helped, np.inf, people * problem.most_hours_per_worker.clip(1e-9))
    hours = (
        np.vstack([of_crews, problem.most_machine_hours]).T - problem.plant.setup_hours.T[:, None]
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        fits = np.where(problem.load > 0, hours / problem.load, np.inf).min(axis=2)
    return np.asarray(np.minimum(fits.clip(0), most_supply(problem)[:, None]))
