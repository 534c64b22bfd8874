"""Lost sales: the demand that is given up, of items whose customers do not wait."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.parts.part import Costs, Part, Quantities, summed
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.terms import Terms


class LostSales(Part):
    def applies(self, plant: Plant) -> bool:
        return not np.isnan(plant.items.lost_sale_cost).all()

    def variables(self, problem: Problem) -> dict[str, Floats]:
        return {"lost": problem.lot * problem.loses}

    def limits(self, problem: Problem) -> Iterator[Limit]:
        these = np.where(problem.loses, 1, np.nan)
        yield Limit("", "lost", high=these * problem.demand.clip(0), size=problem.lot)
        yield Limit("", "closing_stock", 0 * these * problem.demand, size=problem.lot)

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {"lost_sales": summed(np.nan_to_num(terms.of_items("lost_sale_cost")) * q["lost"])}
