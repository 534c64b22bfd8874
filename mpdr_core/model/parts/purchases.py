"""Purchases: units bought in, of the items that have a `subcontract_cost`."""

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.parts.part import Costs, Part, Quantities, summed
from mpdr_core.model.problem import Problem
from mpdr_core.plant.terms import Terms


class Purchases(Part):
    def variables(self, problem: Problem) -> dict[str, Floats]:
        return {
            "subcontracted": problem.lot * ~np.isnan(problem.terms.of_items("subcontract_cost"))
        }

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        price = np.nan_to_num(terms.of_items("subcontract_cost"))
        return {"subcontracting": summed(price * q["subcontracted"])}
