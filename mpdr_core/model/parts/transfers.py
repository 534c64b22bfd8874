"""Transfers: people who move from one crew to another."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import CrewMonths, Floats
from mpdr_core.model.decision import Decision
from mpdr_core.model.parts.part import Balances, Costs, Part, Quantities, only
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.months import label
from mpdr_core.plant.changes import Key
from mpdr_core.plant.items import Plant
from mpdr_core.plant.resources import in_training
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms
from mpdr_core.wording import figure


def routes(plant: Plant) -> list[Key]:
    return [each.route for each in plant.settings.transfers]


TRANSFERS = Decision("transfers", routes, "people", "People to move from {} to {}")


class Transfers(Part):
    decisions = (TRANSFERS,)

    def applies(self, plant: Plant) -> bool:
        return bool(plant.settings.transfers)

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        """Those who move learn as hires do, and so do those whom earlier plans moved."""
        crews, (out_of, into) = problem.plant.crews, _ends(problem.plant)
        earlier = np.pad(moved_in_before(problem.situation), ((0, 0), (0, problem.months)))
        still_learning = in_training(crews, earlier)[:, -problem.months :]
        return {
            "people": (into - out_of) @ q["transfers"],
            "training": in_training(crews, into @ q["transfers"]) + still_learning,
        }

    def quantities(self, problem: Problem, q: Quantities) -> None:
        out_of, _ = _ends(problem.plant)
        stayed = problem.previous(q["headcount"]) - q["leavers"]
        q.define("not_moved", stayed - out_of @ q["transfers"])

    def limits(self, problem: Problem) -> Iterator[Limit]:
        most = _dated(problem.terms, "max")
        most = np.floor(most) if problem.whole else most
        for row, (source, target) in enumerate(routes(problem.plant)):
            yield Limit(
                f"transfers.{source}.{target}.max",
                "transfers",
                high=only(row, most, most.shape),
                higher=f"One more move from {source} to {target}",
            )
        yield Limit("", "not_moved", low=0)

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {"transfers": (_dated(terms, "cost") * q["transfers"]).sum(axis=0)}

    def notes(self, problem: Problem, q: Quantities) -> Iterator[str]:
        situation, (_, into) = problem.situation, _ends(problem.plant)
        planned = into @ np.nan_to_num(TRANSFERS.in_force(situation, problem.first_month - 1, 1))
        missing = (planned[:, 0] - moved_in_before(situation)[:, -1]).round(2)
        has_joined = (into @ q["transfers"]).cumsum(axis=1) > 0.005
        for row, crew in enumerate(problem.plant.crews):
            if missing[row] > 0:
                yield (
                    f"{figure(missing[row])} of the {figure(planned[row, 0])} moves into "
                    f"{crew.name} that were planned for {label(situation.actuals.as_of)} do not "
                    "show in its records, and are taken as not made."
                )
            if (leaving := has_joined[row] & (q["layoffs"][row] > 0.005)).any():
                yield (
                    f"People are moved into {crew.name}, which lays off in "
                    f"{situation.when(leaving)}. Those layoffs have its cost and its limit, not "
                    "those of the crew that the people came from."
                )


def moved_in_before(situation: Situation) -> CrewMonths:
    """In each closed month: what a crew grew by beyond its recorded hires and quits.

    Without those records, it is the moves planned, less what the crew fell short of its plan.
    """
    actuals, (_, into) = situation.actuals, _ends(situation.plant)
    span = actuals.first_month, actuals.months
    headcount, hires, quits, layoffs = map(
        actuals.of_crews, ("headcount", "hires", "quits", "layoffs")
    )
    planned = into @ np.nan_to_num(TRANSFERS.in_force(situation, *span))
    if meant := situation.in_force.by_crew.get("headcount"):
        planned -= np.clip(np.nan_to_num(meant.over(*span) - headcount), 0, planned)
    shown = np.diff(headcount, prepend=np.nan) - hires + quits + np.nan_to_num(layoffs)
    return np.where(np.isnan(shown), planned, shown.clip(0) * into.any(axis=1, keepdims=True))


def _ends(plant: Plant) -> tuple[Floats, Floats]:
    """Crews down and routes across: 1 where a route leaves the crew, and 1 where it joins it."""
    names = np.array([[crew.name] for crew in plant.crews])
    sources, targets = np.transpose(routes(plant))
    return (names == sources).astype(float), (names == targets).astype(float)


def _dated(terms: Terms, setting: str) -> Floats:
    """Routes down and months across."""
    transfers = terms.plant.settings.transfers
    return np.array([terms.dated((*x.place, setting), getattr(x, setting)) for x in transfers])
