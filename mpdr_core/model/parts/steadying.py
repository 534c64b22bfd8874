"""What it costs to depart from the plan in force, and to staff too closely to a forecast."""

from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Problem
from mpdr_core.plant.terms import Terms


class Steadying(Part):
    def quantities(self, problem: Problem, q: Quantities) -> None:
        if steadiness := problem.steadiness:
            costs = (
                steadiness.headcount.cost(q["headcount"]),
                steadiness.production.cost(q["production"]),
                steadiness.overtime.cost(q["required_hours"] - q["regular_hours"]),
                steadiness.later_hires.cost(q["headcount"]),
            )
            q["steadying_cost"] = sum(each.sum(axis=0) for each in costs)

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {"steadying": q["steadying_cost"]} if "steadying_cost" in q else {}
