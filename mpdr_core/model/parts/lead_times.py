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
    """Those pinned, else those that a plan had recruited, else none. NaN after the lead time."""
    planned = np.nan_to_num(situation.decided("hires", months))
    hires = planned - unrecruited_hires(situation, months)
    pinned = _pinned_hires(situation, months)
    hires = np.where(np.isnan(pinned), hires, pinned)
    for row, crew in enumerate(situation.plant.crews):
        hires[row, crew.people.hire_lead_months :] = np.nan
    return hires.round() if situation.plant.settings.plan.whole_numbers else hires


def unrecruited_hires(situation: Situation, months: int) -> CrewMonths:
    """Those of the plan in force that nobody was told to recruit, in months that no pin decides."""
    hires = np.nan_to_num(situation.in_force.unrecruited.over(situation.first_month, months))
    return np.where(np.isnan(_pinned_hires(situation, months)), hires, 0)


def _pinned_hires(situation: Situation, months: int) -> CrewMonths:
    pins, crews = situation.plant.settings.pins, situation.plant.crews
    hires = np.full((len(crews), months), np.nan)
    for row, crew in enumerate(crews):
        for t in range(months):
            pin = pins.get(situation.first_month + t)
            if pin and (pinned := pin.of(crew).hires) is not None:
                hires[row, t] = pinned
    return hires
