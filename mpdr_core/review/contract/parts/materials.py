"""Nothing is built without its components and materials."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.review.contract.published import Clause, Published, at_most


class Materials(Clause):
    def applies(self, plan: Published) -> bool:
        return bool(plan.plant.bill)

    def limits(self, plan: Published) -> Iterator[bool]:
        """That a component's own customers do not wait is a matter of its range of stock."""
        units, count = plan.units, len(plan.items)
        taken = (plan.takes @ units["production"]).cumsum(axis=1)
        supplied = (units["production"] + units["subcontracted"]).cumsum(axis=1)
        there = np.vstack([plan.opening_stock.clip(0)[:, None] + supplied, plan.most_materials])
        yield at_most(taken, there, np.vstack([plan.busiest, plan.takes[count:] @ plan.busiest]))
