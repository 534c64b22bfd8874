"""What is decided already: the planner's pins, and the frozen months of the plan in force."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import CrewMonths, Floats
from mpdr_core.model.decision import Decision
from mpdr_core.model.parts.part import Part, only
from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.parts.production import PRODUCTION
from mpdr_core.model.problem import FROZEN, UNDER_ONE, Limit, Problem
from mpdr_core.months import label
from mpdr_core.plant.changes import flat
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
            for decision in PRODUCTION, *problem.further:
                if given := dict(flat(getattr(pin, decision.name, {}))):
                    rows = [given.get(key, np.nan) for key in decision.over(problem.plant)]
                    cells = np.outer(rows, then)
                    yield Limit(
                        f"{name}.{decision.name}", decision.name, cells, cells, decision.unit
                    )
        if problem.situation.frozen_months:
            yield from _frozen_people(problem)
            yield from _frozen_units(problem)
            for decision in problem.further:
                kept = frozen(problem, decision)
                yield Limit(FROZEN, decision.name, kept, kept, decision.unit)


def frozen(problem: Problem, decision: Decision) -> Floats:
    """A further decision's figures, as far as they are frozen. NaN where they are free."""
    decided = decision.in_force(problem.situation, problem.first_month, problem.months)
    return _kept(problem, decided, decision.whole)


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
        staying = np.floor(staying + UNDER_ONE) if problem.whole else staying
        most = staying + problem.settled_hires[:, t] + problem.frozen_arrivals[:, t]
        people = kept[:, t] = np.minimum(kept[:, t], np.fmin(most, np.inf))
    yield Limit(FROZEN, "headcount", kept, kept)


def _frozen_units(problem: Problem) -> Iterator[Limit]:
    """A month that has since been shut builds nothing, and an item no longer bought in is not."""
    for quantity, void in (
        ("production", problem.hours_per_worker == 0),
        ("subcontracted", np.isnan(problem.terms.of_items("subcontract_cost"))),
    ):
        committed = problem.situation.committed(quantity, problem.months)
        kept = np.where(void, np.nan, _kept(problem, committed))
        yield Limit(FROZEN, quantity, kept, kept, "units")


def _kept(problem: Problem, decided: Floats, whole: bool = True) -> Floats:
    decided[..., problem.situation.frozen_months :] = np.nan
    return decided.round() if problem.whole and whole else decided
