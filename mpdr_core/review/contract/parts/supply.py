"""What is built, bought in and given up."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.review.contract.published import Clause, Published, at_most, equal


class Supply(Clause):
    def limits(self, plan: Published) -> Iterator[bool]:
        units = plan.units
        yield equal(units["production"][:, plan.hours_each == 0], 0)
        yield equal(units["subcontracted"][np.isnan(plan.of_items("subcontract_cost"))], 0)
        yield at_most(units["lost"], units["demand"] * plan.loses, plan.busiest)
        if plan.whole:
            yield not (units["production"] % plan.step)[np.isnan(plan.fixed_production)].any()

    def costs(self, plan: Published) -> dict[str, Floats]:
        units, rate = plan.units, plan.of_items
        return {
            "production": np.nan_to_num(rate("production_cost")) * units["production"],
            "subcontracting": np.nan_to_num(rate("subcontract_cost")) * units["subcontracted"],
            "lost_sales": np.nan_to_num(rate("lost_sale_cost")) * units["lost"],
        }
