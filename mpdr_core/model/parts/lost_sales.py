"""Lost sales: the demand that is given up, of items whose customers do not wait."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.decision import Decision, each_item
from mpdr_core.model.parts.part import Balances, Costs, Part, Quantities
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms


class LostSales(Part):
    """A sale that is given up leaves its unit in stock."""

    decisions = (Decision("lost", each_item, "units"),)

    def scales(self, problem: Problem) -> dict[str, Floats]:
        return {"lost": problem.item_scale * problem.loses}

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        return {"stock": q["lost"]}

    def limits(self, problem: Problem) -> Iterator[Limit]:
        most = np.where(problem.loses, problem.demand.clip(0), np.nan)
        yield Limit("", "lost", high=most, size=problem.item_scale)
        yield Limit(
            "",
            "closing_stock",
            low=np.where(problem.loses, 0, np.nan),
            size=problem.item_scale,
            at_worst=problem.opening_stock[:, None],
        )

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        margin = np.nan_to_num(terms.of_items("lost_sale_cost"))
        return {"lost_sales": (margin * q["lost"]).sum(axis=0)} if margin.any() else {}

    def paid(self, terms: Terms, q: Quantities) -> Costs:
        return {}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        """What was asked for and not shipped, where that is recorded. An old item may stand in."""
        items, actuals = situation.plant.items, situation.actuals
        loses = ~np.isnan(items.lost_sale_cost)
        if actuals.shipments is None:
            return {}
        asked, shipped = (
            items.passed_on(x, actuals.first_month) for x in (actuals.sales, actuals.shipped)
        )
        lost = np.clip(asked - shipped, 0, asked.clip(0)) * loses[:, None]
        return {"lost": np.where(np.isnan(actuals.shipments[loses]).all(axis=0), np.nan, lost)}
