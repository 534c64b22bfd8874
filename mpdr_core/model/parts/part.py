"""What a part of the model states."""

from collections.abc import Iterable

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Expression, Quantity
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation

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

    def costs(self, plant: Plant, q: Quantities) -> Costs:
        return {}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        """Its quantities in the closed months. Without any, it has no actual cost."""
        return {}

    def applies(self, plant: Plant) -> bool:
        """A plant sees nothing of a part that it does not use."""
        return True
