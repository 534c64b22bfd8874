"""The direct program of a large plant with a bill of materials, started near its prices of hours.

The simplex method is slow while those prices move, as each of its steps then bears on every item.
So hours are first bought and sold freely at an estimate of them, which leaves items all but
independent. Few steps remain once that trade is closed, and no error of the estimate stays.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Self

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Expression
from mpdr_core.model.formulation import as_if_sold
from mpdr_core.model.parts import parts_of
from mpdr_core.model.parts.part import Balances, Part, Quantities
from mpdr_core.model.problem import Problem, Unplannable
from mpdr_core.model.statement import Statement
from mpdr_core.solve.decomposition.master import Decomposition
from mpdr_core.solve.feasibility.staff import before_rounding
from mpdr_core.solve.optimum.direct import Direct
from mpdr_core.solve.optimum.tangents import Estimate

CLOSE = 2e-5


class Guided(Direct):
    rough = 1e-4

    def __init__(
        self,
        problem: Problem,
        beside: Self | None = None,
        money: float = 0,
        varied: Sequence[str] = (),
    ) -> None:
        super().__init__(problem, beside, money, varied)
        self._is_trading = True
        with suppress(ArithmeticError, Unplannable):  # without prices it only takes longer
            if (prices := _prices_of_hours(problem, money)) is not None:
                self.program.minimise(self._traded * (-prices / self.cost.unit))
                return
        self._close_trade()

    def state(self, leavers: Expression) -> Statement:
        problem = self.problem
        usual = np.einsum("itk,it->kt", problem.load, problem.item_scale).clip(1)
        self._traded = self.program.variables(usual / 100, low=-np.inf)
        parts = [*parts_of(problem.plant), _Trade(self._traded)]
        return Statement(problem, self.program, parts, leavers=leavers)

    def minimise(self, tolerance: float) -> Estimate | None:
        tolerance = max(tolerance, self.rough)
        if self._is_trading:
            with suppress(ArithmeticError):
                super().minimise(tolerance)
            for each in self.together:
                each._close_trade()
        return super().minimise(tolerance)

    def _close_trade(self) -> None:
        columns, self._is_trading = self._traded.terms.indices, False
        self.program.bound_columns(columns, *np.zeros((2, len(columns))))


class _Trade(Part):
    """The hours of each crew and machine that are sold, or bought if negative."""

    def __init__(self, hours: Expression) -> None:
        self._hours = hours

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        crews = len(problem.plant.crews)
        of_machines = {"machine_hours": self._hours[crews:]} if problem.settings.machines else {}
        return {"hours": self._hours[:crews]} | of_machines


def _prices_of_hours(problem: Problem, money: float) -> Floats | None:
    """By the decomposition, with each unit taking its components' hours too.

    A component is sold to the items above it as they are forecast, so those hours count twice.
    """
    alone, bill = as_if_sold(problem), problem.plant.bill
    load = bill.rolled_up(problem.load.reshape(len(problem.items), -1)).reshape(problem.load.shape)
    vars(alone)["load"] = load  # in place of what it would work out and cache
    solver = Decomposition(alone, money=money)
    solver.discount(np.einsum("itk,it->kt", load, problem.gross_demand - problem.demand))
    found = solver.solve(before_rounding(alone), CLOSE)
    return found.duals["shared"][: len(problem.load.T)] if found else None
