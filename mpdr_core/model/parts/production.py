"""Production: the units that are built."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation


class Production(Part):
    def variables(self, problem: Problem) -> dict[str, Floats]:
        return {"production": problem.lot}

    def limits(self, problem: Problem) -> Iterator[Limit]:
        most = np.where(problem.hours_per_worker == 0, 0, np.nan)
        yield Limit("the calendar's shutdown", "production", high=most, unit="units", near=-np.inf)

    def costs(self, plant: Plant, q: Quantities) -> Costs:
        return {"production": np.nan_to_num(plant.items.production_cost) @ q["production"]}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        priced = (situation.plant.items.production_cost > 0).any()
        return {"production": situation.actuals.production} if priced else {}
