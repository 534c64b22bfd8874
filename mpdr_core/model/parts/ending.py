"""The end of the horizon: the stock that must be left, and the charge for leaving too little."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.model.expression import positive_part
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.terms import Terms


class Ending(Part):
    def quantities(self, problem: Problem, q: Quantities) -> None:
        short = positive_part(problem.ending_target[:, None] - q["closing_stock"][:, -1:])
        is_last = np.arange(problem.months) == problem.months - 1
        q["ending_charge"] = (problem.ending_charge @ short) * is_last

    def limits(self, problem: Problem) -> Iterator[Limit]:
        last = np.append(np.full(problem.months - 1, np.nan), 1)
        least = problem.items.final_stock[:, None] * last
        words = "One unit below final_stock"
        yield Limit(
            "final_stock",
            "closing_stock",
            least,
            unit="units",
            size=problem.item_scale,
            lower=words,
        )
        # A retiring item gets no more than it needs, beyond what is committed already.
        room = np.maximum(
            problem.most_final_stock[:, None] - problem.base_stock, problem.supply_range[0]
        )
        most = (problem.base_stock + problem.in_whole_steps(room)) * last
        yield Limit("", "closing_stock", high=most, size=problem.item_scale)

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {"ending": q["ending_charge"]}

    def paid(self, terms: Terms, q: Quantities) -> Costs:
        return {}
