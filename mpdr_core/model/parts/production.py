"""Production: the units that are built."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.decision import Decision, each_item
from mpdr_core.model.parts.part import Balances, Costs, Part, Quantities
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms

PRODUCTION = Decision("production", each_item, "units", "Units of {} to build")


class Production(Part):
    decisions = (PRODUCTION,)

    def scales(self, problem: Problem) -> dict[str, Floats]:
        return {"production": problem.item_scale}

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        return {"stock": q["production"], "hours": problem.required_hours(q["production"])}

    def limits(self, problem: Problem) -> Iterator[Limit]:
        most = np.where(problem.hours_per_worker == 0, 0, np.nan)
        yield Limit("the calendar's shutdown", "production", high=most, unit="units", near=-np.inf)

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        price = np.nan_to_num(terms.of_items("production_cost"))
        return {"production": (price * q["production"]).sum(axis=0)}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        actuals = situation.actuals
        terms = situation.terms(actuals.first_month, actuals.months)
        cost = terms.of_items("production_cost")
        built = np.where(situation.lacks_production(cost), np.nan, actuals.production)
        return {"production": built} if (cost > 0).any() else {}
