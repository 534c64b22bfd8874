"""Purchases: units bought in, of the items that have a `subcontract_cost`."""

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Problem
from mpdr_core.plant.items import Plant


class Purchases(Part):
    def variables(self, problem: Problem) -> dict[str, Floats]:
        return {"subcontracted": problem.lot * ~np.isnan(problem.items.subcontract_cost[:, None])}

    def costs(self, plant: Plant, q: Quantities) -> Costs:
        return {"subcontracting": np.nan_to_num(plant.items.subcontract_cost) @ q["subcontracted"]}
