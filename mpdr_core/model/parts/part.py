"""What a part of the model states."""

from collections.abc import Iterable

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.decision import Decision
from mpdr_core.model.expression import Expression, Quantity
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms
from mpdr_core.wording import did_you_mean

NOISE = 1e-7
"""Of a person, an hour or a unit. Less is what is left over from subtracting equal figures."""

Costs = dict[str, Quantity]
"""Each month's amount, by the name of the component."""

Balances = dict[str, Quantity]
"""Terms of the balances that parts share, with months across:

stock: the units added to each item's stock.
people: those who join each crew, less those who go, other than by hiring, layoff or leaving.
training: the people that each crew lacks, as those who joined it so are not yet up to speed.
hours: the work that is asked of each crew.
machine_hours: what is asked of each machine beyond the units' own hours.
"""


class Quantities(dict[str, Quantity]):
    """By name, with months along the last axis. Those that are `given` stand as they are."""

    def __init__(self, **given: Quantity) -> None:
        super().__init__(given)
        self.defined: set[str] = set()
        self.balances: Balances = {}

    def __missing__(self, name: str) -> Quantity:
        raise LookupError(f'no part defines "{name}".{did_you_mean(name, self)}')

    def __setitem__(self, name: str, value: Quantity) -> None:
        if name in self.defined:
            raise ValueError(f'two parts define "{name}"')
        self.defined.add(name)
        super().__setitem__(name, value)

    def define(self, name: str, value: Quantity) -> Quantity:
        """A count of people, hours or units."""
        value = self.get(name, value)
        if not isinstance(value, Expression):
            value = np.where(np.abs(value) < NOISE, 0, value)
        self[name] = value
        return value


class Part:
    """A piece of the model. Each method is optional.

    `problem` is the plant in numbers, and `terms` are its costs and limits month by month. `q` has
    the quantities: numbers, or expressions of a program's variables.
    """

    decisions: tuple[Decision, ...] = ()

    def applies(self, plant: Plant) -> bool:
        """A plant sees nothing of a part that it does not use."""
        return True

    def scales(self, problem: Problem) -> dict[str, Floats]:
        """The usual size of a decision's cells, where that is not 1. One of size 0 stays 0."""
        return {}

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        """Its terms, from the decisions alone. `q.balances` then has the sums over all parts."""
        return {}

    def quantities(self, problem: Problem, q: Quantities) -> None:
        """Define in `q` what follows from the decisions, the balances and the parts before it."""

    def limits(self, problem: Problem) -> Iterable[Limit]:
        """Ranges of any part's quantities. `problem` has the limits of the parts before it."""
        return ()

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        """In the plant's currency, with one amount a month. Each must be convex."""
        return {}

    def paid(self, terms: Terms, q: Quantities) -> Costs:
        """The share of its costs that someone pays. The rest is notional, and only steers plans."""
        return self.costs(terms, q)

    def notes(self, problem: Problem, q: Quantities) -> Iterable[str]:
        """What the planner should be told of a plan with these figures."""
        return ()

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        """Its quantities in the closed months, NaN if unknown. With none, it has no actual cost."""
        return {}


def only(row: int, figures: Floats | float, shape: tuple[int, ...]) -> Floats:
    """For a limit on one crew or machine: its figures, and NaN in the other rows."""
    return np.where(np.arange(shape[0])[:, None] == row, np.broadcast_to(figures, shape), np.nan)
