"""Hiring lead times: whoever starts in the first months has been recruited already."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import CrewMonths
from mpdr_core.model.parts.part import Part, only
from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation


class LeadTimes(Part):
    def applies(self, plant: Plant) -> bool:
        return any(crew.people.hire_lead_months for crew in plant.crews)

    def limits(self, problem: Problem) -> Iterator[Limit]:
        settled = problem.settled_hires
        for row, crew in enumerate(problem.plant.crews):
            yield Limit(
                crew.key("hire_lead_months"),
                "net_hires",
                high=only(row, settled, settled.shape),
                higher=f"One more hire{in_crew(problem, crew)}, despite the lead time,",
            )


def settled_hires(situation: Situation, months: int) -> CrewMonths:
    """Those pinned, else those of the plan in force, else none. NaN after the lead time."""
    settings, hires = situation.plant.settings, np.nan_to_num(situation.decided("hires", months))
    for row, crew in enumerate(situation.plant.crews):
        for t in range(months):
            pin = settings.pins.get(situation.first_month + t)
            if pin and (pinned := pin.of(crew).hires) is not None:
                hires[row, t] = pinned
        hires[row, crew.people.hire_lead_months :] = np.nan
    return hires.round() if settings.plan.whole_numbers else hires
