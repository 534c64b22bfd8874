"""What is decided already: the planner's pins, and the frozen months of the plan in force."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import CrewMonths, Floats
from mpdr_core.model.parts.part import Part, only
from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.problem import FROZEN, UNDER_ONE, Limit, Problem
from mpdr_core.months import label
from mpdr_core.plant.settings import PeoplePin


class Pins(Part):
    def limits(self, problem: Problem) -> Iterator[Limit]:
        for month, pin in sorted(problem.settings.pins.items()):
            if not 0 <= (t := month - problem.first_month) < problem.months:
                continue
            name, then = f"pins.{label(month)}", np.where(np.arange(problem.months) == t, 1, np.nan)
            for row, crew in enumerate(problem.plant.crews):
                key = f"{name}.crews.{crew.name}" if row else name
                cell = only(row, then, problem.settled_hires.shape)
                yield from _pinned(problem, key, pin.of(crew), cell, in_crew(problem, crew))
            if pin.production:
                units = np.outer(
                    [pin.production.get(item, np.nan) for item in problem.items.names], then
                )
                yield Limit(f"{name}.production", "production", units, units, unit="units")
        if problem.situation.frozen_months:
            yield from _frozen_people(problem)
            yield from _frozen_units(problem)


def _pinned(
    problem: Problem, name: str, pin: PeoplePin, cell: CrewMonths, whose: str
) -> Iterator[Limit]:
    """A pin of no hires leaves layoffs open, and one of no layoffs leaves hires open."""

    def limit(key: str, quantity: str, low: CrewMonths | float, high: CrewMonths | float) -> Limit:
        fewer, more = (f"One person {way} than pinned{whose}" for way in ("fewer", "more"))
        return Limit(f"{name}.{key}", quantity, low, high, lower=fewer, higher=more)

    if pin.headcount is not None:
        yield limit("headcount", "headcount", pin.headcount * cell, pin.headcount * cell)
    if pin.hires is not None:
        yield limit("hires", "net_hires", (pin.hires or np.nan) * cell, pin.hires * cell)
    if pin.layoffs is not None:
        net = (np.nan_to_num(problem.settled_hires) - pin.layoffs) * cell
        yield limit("layoffs", "net_hires", net, net if pin.layoffs else np.nan)


def _frozen_people(problem: Problem) -> Iterator[Limit]:
    """Within its lead time, a crew that has lost more people than planned cannot make that up."""
    kept = _kept(problem, problem.situation.decided("headcount", problem.months))
    people = problem.opening_crews
    for t in range(min(problem.situation.frozen_months, problem.months)):
        staying = people * (1 - problem.turnover)
        most = (
            np.floor(staying + UNDER_ONE) if problem.whole else staying
        ) + problem.settled_hires[:, t]
        people = kept[:, t] = np.minimum(kept[:, t], np.fmin(most, np.inf))
    yield Limit(FROZEN, "headcount", kept, kept)


def _frozen_units(problem: Problem) -> Iterator[Limit]:
    """A month that has since been shut builds nothing, and an item no longer bought in is not."""
    for quantity, void in (
        ("production", problem.hours_per_worker == 0),
        ("subcontracted", np.isnan(problem.terms.of_items("subcontract_cost"))),
    ):
        decided = getattr(problem.situation.in_force, quantity)
        kept = np.where(
            void, np.nan, _kept(problem, decided.over(problem.first_month, problem.months))
        )
        yield Limit(FROZEN, quantity, kept, kept, "units")


def _kept(problem: Problem, decided: Floats) -> Floats:
    decided[..., problem.situation.frozen_months :] = np.nan
    return decided.round() if problem.whole else decided
