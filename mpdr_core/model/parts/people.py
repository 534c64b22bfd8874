"""People: how many there are, who comes and goes, and what that costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba.extending import register_jitable

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Quantity, positive_part
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation


class People(Part):
    def variables(self, problem: Problem) -> dict[str, Floats]:
        return {"headcount": np.ones(problem.months)}

    def quantities(self, problem: Problem, q: Quantities) -> None:
        headcount = q["headcount"]
        leavers = q.define("leavers", problem.leavers(headcount))
        net_hires = q.define(
            "net_hires", headcount - problem.previous(headcount) + leavers
        )  # eq. 2
        hires = q.define("hires", positive_part(net_hires))
        q.define("layoffs", hires - net_hires)

    def limits(self, problem: Problem) -> Iterator[Limit]:
        people = problem.settings.workforce
        least = np.ceil(people.min) if problem.whole else people.min
        most = np.array([people.max, people.max_hires, people.max_layoffs], float)
        headcount, hires, layoffs = np.floor(most) if problem.whole else most
        yield Limit("workforce.min", "headcount", low=least)
        yield Limit("workforce.max", "headcount", high=headcount)
        yield Limit("workforce.max_hires", "net_hires", high=hires)
        yield Limit("workforce.max_layoffs", "net_hires", low=-layoffs)

    def costs(self, plant: Plant, q: Quantities) -> Costs:
        amounts = people_costs(plant.settings.workforce, q["headcount"], q["hires"], q["layoffs"])
        return dict(zip(("wages", "hiring", "layoffs"), amounts, strict=True))

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        actuals = situation.actuals
        return {"headcount": actuals.headcount, "hires": actuals.hires, "layoffs": actuals.layoffs}


@register_jitable
def people_costs(
    rates: Any, headcount: Quantity, hires: Quantity, layoffs: Quantity
) -> tuple[Quantity, Quantity, Quantity]:
    """Wages (eq. 16), hiring and layoffs (eq. 17). `rates` has the names of [workforce]."""
    return (
        rates.wage * headcount + rates.fixed_cost,
        rates.hire_cost * hires + rates.hire_cost_squared * hires**2,
        rates.layoff_cost * layoffs + rates.layoff_cost_squared * layoffs**2,
    )
