"""What a part of the model decides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.months import Month
from mpdr_core.plant.changes import Key
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation

Decisions: TypeAlias = dict[str, Floats]
"""The figures of each decision by its name, with its rows down and the planned months across."""


@dataclass(frozen=True)
class Decision:
    """A figure from 0 up, for each of some rows and each month.

    Attributes:
        name: Of the quantity, and of its pins, its rows in the ledger and its sheet.
        over: The keys of a plant's rows, as `each_item` gives them.
        unit: What it counts, in the plural.
        label: A row in the planner's words, with {} for each part of its key.
        whole: Whether a plan in whole numbers has it whole.
    """

    name: str
    over: Callable[[Plant], Sequence[Key]]
    unit: str
    label: str = ""
    whole: bool = True

    def labels(self, plant: Plant) -> list[str]:
        return [self.label.format(*key) for key in self.over(plant)]

    def in_force(self, situation: Situation, first_month: Month, months: int) -> Floats:
        """As earlier plans have it in those months; NaN where they have nothing."""
        if (dated := situation.in_force.further.get(self.name)) is None:
            return np.full((len(self.over(situation.plant)), months), np.nan)
        return dated.over(first_month, months)


def each_item(plant: Plant) -> list[Key]:
    return [(name,) for name in plant.items.names]


def each_crew(plant: Plant) -> list[Key]:
    return [(crew.name,) for crew in plant.crews]
