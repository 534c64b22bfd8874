"""What was decided already stands."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import CrewMonths
from mpdr_core.model.parts import further_decisions
from mpdr_core.model.parts.production import PRODUCTION
from mpdr_core.review.contract.published import Clause, Published, holds


class Pins(Clause):
    def limits(self, plan: Published) -> Iterator[bool]:
        for name in "headcount", "hires", "layoffs":
            yield holds(plan.crews[name], plan.pinned(name), plan.crews["headcount"])
        yield holds(plan.crews["headcount"], _frozen_headcount(plan))
        yield holds(plan.units["production"], plan.pinned_cells(PRODUCTION))
        for name in "production", "subcontracted":
            yield holds(plan.units[name], plan.frozen(name))
        for decision in further_decisions(plan.plant):
            yield holds(plan.further[decision.name], plan.pinned_cells(decision))
            yield holds(plan.further[decision.name], plan.frozen_further[decision.name])


def _frozen_headcount(plan: Published) -> CrewMonths:
    """A crew that cannot hire falls short of its frozen headcount by those who have left."""
    kept, headcount = plan.frozen_headcount.copy(), plan.opening_crews
    for t, joining in enumerate((plan.recruited + plan.frozen_arrivals).T):
        staying = (1 - plan.turnover) * headcount
        most = (np.floor(staying + 0.999) if plan.whole else staying) + joining
        cannot_grow = plan.in_lead_time[:, t] & (most < kept[:, t])
        headcount = kept[:, t] = np.where(cannot_grow, most, kept[:, t])
    return kept
