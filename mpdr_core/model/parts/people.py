"""People: how many each crew has, who comes and goes, and what that costs."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numba.extending import register_jitable

from mpdr_core.arrays import CrewMonths, Floats
from mpdr_core.model.decision import Decision, each_crew
from mpdr_core.model.expression import Quantity, positive_part
from mpdr_core.model.parts.part import Costs, Part, Quantities, only
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.resources import Crew
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms


class People(Part):
    """Leavers are a decision only in how they are rounded. Each program ties them to turnover."""

    decisions = Decision("headcount", each_crew, "people"), Decision("leavers", each_crew, "people")

    def quantities(self, problem: Problem, q: Quantities) -> None:
        """Hires that are settled come, even if others must then go."""
        headcount, settled = q["headcount"], np.nan_to_num(problem.settled_hires)
        growth = headcount - problem.previous(headcount)
        net_hires = q.define("net_hires", growth + q["leavers"] - q.balances["people"])
        hires = q.define("hires", positive_part(net_hires - settled) + settled)
        q.define("layoffs", hires - net_hires)

    def limits(self, problem: Problem) -> Iterator[Limit]:
        people, settled = problem.terms.people, problem.settled_hires
        least = np.ceil(people["min"]) if problem.whole else people["min"]
        most = np.array([people["max"], people["max_hires"], people["max_layoffs"]])
        headcount, hires, layoffs = np.floor(most) if problem.whole else most
        is_settled = ~np.isnan(settled)
        hires = np.where(is_settled, np.nan, hires)
        fewest = np.nan_to_num(settled) - layoffs
        # Within its lead time a crew cannot grow to its min, and hires may take it past its max.
        reach_up = _reach(problem, settled)
        reach_down = _reach(problem, np.where(is_settled, fewest, np.nan))
        if problem.whole:
            reach_up, reach_down = np.floor(reach_up + 1e-9), np.ceil(reach_down - 1e-9)
        for row, crew in enumerate(problem.plant.crews):
            own, whose = partial(only, row, shape=least.shape), in_crew(problem, crew)
            # Having nobody is no limit that could be eased.
            name, fewer = (
                (crew.key("min"), f"One person fewer{whose}") if least[row].any() else ("", "")
            )
            yield Limit(name, "headcount", own(least), lower=fewer).eased(
                low=np.fmin(reach_up, np.inf)
            )
            yield Limit(
                crew.key("max"), "headcount", high=own(headcount), higher=f"One more person{whose}"
            ).eased(high=np.fmax(reach_down, -np.inf))
            yield Limit(
                crew.key("max_hires"), "net_hires", high=own(hires), higher=f"One more hire{whose}"
            )
            yield Limit(
                crew.key("max_layoffs"), "net_hires", own(fewest), lower=f"One more layoff{whose}"
            )

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        amounts = people_costs(terms.people, q["headcount"], q["hires"], q["layoffs"])
        wages, hiring, layoffs = (each.sum(axis=0) for each in amounts)
        return {"wages": wages, "hiring": hiring, "layoffs": layoffs}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        return {
            name: situation.actuals.of_crews(name) for name in ("headcount", "hires", "layoffs")
        }


def in_crew(problem: Problem, crew: Crew) -> str:
    return f" in {crew.name}" if problem.settings.crews else ""


def _reach(problem: Problem, net_hires: CrewMonths) -> CrewMonths:
    """The headcount that these lead to (eq. 2)."""
    people, reach = problem.opening_crews, np.empty_like(net_hires)
    for t, joining in enumerate((net_hires + problem.frozen_arrivals).T):
        people = reach[:, t] = people * (1 - problem.turnover) + joining
    return reach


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
