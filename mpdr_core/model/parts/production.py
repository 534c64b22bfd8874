"""Production: the units that are built."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.parts.part import Costs, Part, Quantities, summed
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms


class Production(Part):
    def variables(self, problem: Problem) -> dict[str, Floats]:
        return {"production": problem.lot}

    def limits(self, problem: Problem) -> Iterator[Limit]:
        most = np.where(problem.hours_per_worker == 0, 0, np.nan)
        yield Limit("the calendar's shutdown", "production", high=most, unit="units", near=-np.inf)

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {
            "production": summed(np.nan_to_num(terms.of_items("production_cost")) * q["production"])
        }

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        actuals = situation.actuals
        terms = Terms(situation.plant, actuals.first_month, actuals.months)
        priced = (terms.of_items("production_cost") > 0).any()
        return {"production": actuals.production} if priced else {}
