"""Subcontracting: units bought in, of the items that have a `subcontract_cost`."""

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.decision import Decision, each_item
from mpdr_core.model.parts.part import Balances, Costs, Part, Quantities
from mpdr_core.model.problem import Problem
from mpdr_core.plant.terms import Terms


class Subcontracting(Part):
    decisions = (Decision("subcontracted", each_item, "units"),)

    def scales(self, problem: Problem) -> dict[str, Floats]:
        is_offered = ~np.isnan(problem.terms.of_items("subcontract_cost"))
        return {"subcontracted": problem.item_scale * is_offered}

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        return {"stock": q["subcontracted"]}

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        price = np.nan_to_num(terms.of_items("subcontract_cost"))
        return {"subcontracting": (price * q["subcontracted"]).sum(axis=0)}
