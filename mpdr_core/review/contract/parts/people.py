"""Each crew follows from the month before, within its limits."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import CrewMonths, Floats
from mpdr_core.model.plan import PEOPLE
from mpdr_core.review.contract.published import Clause, Published, at_most, equal, holds


class People(Clause):
    promise = "people balance"

    def adds_up(self, plan: Published) -> bool:
        """Whole leavers are less than one from those expected. Only settled hires meet a layoff."""
        crews, before = plan.crews, plan.before(plan.crews["headcount"])
        change, unexpected = crews["headcount"] - before, crews["leavers"] - plan.turnover * before
        return (
            equal(
                change, crews["hires"] - crews["layoffs"] - crews["leavers"] + plan.term("people")
            )
            and at_most(np.abs(unexpected), 1 if plan.whole else 0, np.maximum(before, 1))
            and equal(np.minimum(crews["hires"], crews["layoffs"])[~plan.in_lead_time], 0)
            and all(equal(plan.totals[name], crews[name].sum(axis=0)) for name in PEOPLE)
        )

    def limits(self, plan: Published) -> Iterator[bool]:
        """While hires are settled, headcount may be as far out as layoffs cannot mend."""
        people, settled = plan.crews, plan.in_lead_time
        size, most_layoffs = np.maximum(people["headcount"], 1), plan.most_people("max_layoffs")
        largest, smallest = (
            _reached(plan, plan.recruited),
            _reached(plan, plan.recruited - most_layoffs),
        )
        if plan.whole:
            largest, smallest = np.floor(largest + 1e-9), np.ceil(smallest - 1e-9)
        least = np.fmin(plan.of_people("min"), np.where(settled, largest, np.nan))
        most = np.maximum(plan.of_people("max"), np.where(settled, np.nan_to_num(smallest), 0))
        yield equal(people["hire_lead_months"], settled.sum(axis=1, keepdims=True))
        yield at_most(least, people["headcount"], size)
        yield at_most(people["headcount"], most, size)
        yield at_most(people["hires"], np.where(settled, np.nan, plan.of_people("max_hires")), size)
        yield at_most(people["layoffs"], most_layoffs, size)
        yield holds(people["hires"], np.where(settled, plan.recruited, np.nan))

    def costs(self, plan: Published) -> dict[str, Floats]:
        pay, hires, layoffs = plan.of_people, plan.crews["hires"], plan.crews["layoffs"]
        return {
            "wages": pay("fixed_cost") + pay("wage") * plan.crews["headcount"],
            "hiring": (pay("hire_cost") + pay("hire_cost_squared") * hires) * hires,
            "layoffs": (pay("layoff_cost") + pay("layoff_cost_squared") * layoffs) * layoffs,
        }


def _reached(plan: Published, net_hires: CrewMonths) -> CrewMonths:
    """The headcount that these lead to, with leavers as expected."""
    headcount, reached = plan.opening_crews, np.empty_like(net_hires)
    for t, joining in enumerate((net_hires + plan.frozen_arrivals).T):
        headcount = reached[:, t] = (1 - plan.turnover) * headcount + joining
    return reached
