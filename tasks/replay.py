"""Making a past run again from the ledger alone.

Processors round differently in the last digit. Near the optimum the cost is almost flat, so that
can move a fractional plan a little, and can end the search for the rule's parameters elsewhere.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mpdr_core.estimates import estimate
from mpdr_core.forecast.outlook import outlook
from mpdr_core.model.decision import Decisions
from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem
from mpdr_core.model.statement import Statement
from mpdr_core.months import spans
from mpdr_core.solve.planner import optimise
from mpdr_ledger.planning.recall import (
    decisions_of_run,
    outlook_of_run,
    parameters_of_run,
    situation_of_run,
)
from mpdr_ledger.reporting.audit import Run, planned_run
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.libraries import differences, installed, versions_of

COST = 1e-5
PEOPLE = 0.01
UNITS = 0.005
"""Of the item's largest month."""
TUNED_COST = 0.01
"""How much less another search may find, before the stored parameters count as not tuned."""


@dataclass(frozen=True)
class Replay:
    stored_cost: float
    replayed_cost: float
    version: str
    differences: tuple[str, ...]
    tolerance: str
    remarks: tuple[str, ...]


def recalled(folder: Path, run: Run) -> tuple[Problem, Decisions, list[str]]:
    """The run's problem and its decisions, with remarks on how this version differs from its."""
    with reading(folder) as db:
        situation = situation_of_run(db, run)
        stored = decisions_of_run(db, run.run_id, situation.plant)
    remarks = [
        f"The versions differ: {name} was {then}, and is now {now}."
        for name, then, now in differences(versions_of(run), installed())
    ]

    demand = outlook(situation)
    if remarks:  # another release may forecast otherwise, or know other holidays
        with reading(folder) as db:
            own = outlook_of_run(db, run.run_id, situation.plant, demand)
        if not (np.allclose(own.demand, demand.demand) and np.allclose(own.cv, demand.cv)):
            remarks.append("This version forecasts otherwise. The run's own was used instead.")
            demand = own
    problem = formulate(situation, estimate(situation.plant, situation.actuals), demand)
    return problem, stored, remarks


def replay(folder: Path, run_id: int) -> Replay:
    with reading(folder) as db:
        run = planned_run(db, run_id)
    problem, stored, remarks = recalled(folder, run)
    situation, cost, whole = problem.situation, run.total_cost, problem.whole
    with reading(folder) as db:
        rule = parameters_of_run(db, run_id, situation.plant)
    plan = optimise(problem)
    if (
        rule
        and any(_differences(stored, cost, plan))
        and plan.total_cost >= cost * (1 - TUNED_COST)
    ):
        remarks.append(
            f"Tuning the rule again gave other parameters, at a cost of {plan.total_cost:,.0f}. "
            "The run's own were used instead."
        )
        plant = replace(
            situation.plant, settings=problem.settings.model_copy(update={"rule": rule})
        )
        plan = optimise(replace(problem, situation=replace(situation, plant=plant)))
    found = tuple(_differences(stored, cost, plan))
    if (
        found
        and run.version != installed()["mpdr"]
        and not Statement.of(plan.problem, stored).breaches()
    ):
        remarks.append(
            f"This version makes another plan, at a cost of {plan.total_cost:,.0f}. The run's own "
            "was held to its limits and priced again instead."
        )
        plan = Plan.of(plan.problem, stored)
        found = tuple(_differences(stored, cost, plan))

    within = f"{PEOPLE} of a person, {UNITS:.1%} of each item's largest month"
    tolerance = f"{'people and units exactly' if whole else within}, and {COST:.3%} of the cost"
    return Replay(cost, plan.total_cost, run.version, found, tolerance, tuple(remarks))


def _differences(stored: Decisions, cost: float, plan: Plan) -> Iterator[str]:
    largest = np.maximum((plan.production + plan.subcontracted).max(axis=1, keepdims=True), 1)
    for name, figures in plan.decisions.items():
        allowed = UNITS * largest if plan.problem.is_per_item(name) else PEOPLE
        off = np.abs(stored[name] - figures) - (1e-6 if plan.problem.whole else allowed)
        if len(months := np.flatnonzero(~(off <= 0).all(axis=0))):
            yield f"{name} differs in {spans(plan.months[0] + months)}"
    if not np.isclose(cost, plan.total_cost, rtol=COST):
        yield "the total cost differs"
