"""What a part of the model states."""

from collections.abc import Iterable

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Expression, Quantity
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms

NOISE = 1e-7
"""Of a person, an hour or a unit. Less is what is left over from subtracting equal figures."""

Costs = dict[str, Quantity]
"""Each month's amount, by the name of the component."""


class Quantities(dict[str, Quantity]):
    """By name, with months along the last axis. Those that are given stand as they are."""

    def define(self, name: str, value: Quantity) -> Quantity:
        value = self.get(name, value)
        if not isinstance(value, Expression):
            value = np.where(np.abs(value) < NOISE, 0, value)
        self[name] = value
        return value


class Part:
    def variables(self, problem: Problem) -> dict[str, Floats]:
        """The usual size of each cell of its decisions, which run from 0 up. Size 0 stays 0."""
        return {}

    def quantities(self, problem: Problem, q: Quantities) -> None:
        """Define in `q` what follows from the decisions."""

    def limits(self, problem: Problem) -> Iterable[Limit]:
        return ()

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        """Its quantities in the closed months. Without any, it has no actual cost."""
        return {}

    def applies(self, plant: Plant) -> bool:
        """A plant sees nothing of a part that it does not use."""
        return True


def only(row: int, figures: Floats | float, shape: tuple[int, ...]) -> Floats:
    """For a limit on one crew or machine: its figures, and NaN in the other rows."""
    return np.where(np.arange(shape[0])[:, None] == row, np.broadcast_to(figures, shape), np.nan)


def summed(rows: Quantity) -> Quantity:
    """Over crews, machines or items."""
    return np.ones(rows.shape[0]) @ rows


def uses(plant: Plant, *figures: str) -> bool:
    """Whether any item has one of these figures, in any month."""
    changed = {key[-1] for change in plant.settings.changes for key in change.figures}
    return any(
        name in changed or not np.isnan(getattr(plant.items, name)).all() for name in figures
    )
