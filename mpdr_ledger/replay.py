"""Making a past run again from the ledger alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mpdr_core.arrays import Dated
from mpdr_core.estimates import estimate
from mpdr_core.months import spans
from mpdr_core.outlook import outlook
from mpdr_core.plan import Plan
from mpdr_core.planner import optimise
from mpdr_ledger.audit import planned_run
from mpdr_ledger.connection import reading
from mpdr_ledger.frames import by_item, frame_of, monthly
from mpdr_ledger.libraries import differences, installed, versions_of
from mpdr_ledger.recall import situation_of_run

COST, PEOPLE, UNITS = 1e-5, 0.01, 0.005
"""How far a fractional plan may differ, since near the optimum the cost is almost flat, and
processors round differently. COST is a share, and UNITS a share of the item's largest month."""


@dataclass(frozen=True)
class Replay:
    stored_cost: float
    replayed_cost: float
    version: str
    differences: tuple[str, ...]
    tolerance: str
    other_versions: tuple[str, ...]


def replay(folder: Path, run_id: int) -> Replay:
    with reading(folder) as db:
        run = planned_run(db, run_id)
        situation = situation_of_run(db, run)
        people = frame_of(db, "FROM store.workforce_plan WHERE run_id = ?", run_id)
        units = frame_of(db, "FROM store.item_plan WHERE run_id = ?", run_id)
    coefficients = estimate(situation.plant, situation.actuals)
    plan = optimise(situation, coefficients, outlook(situation)).plan

    stored = {"headcount": monthly(people, "headcount")}
    stored |= {
        n: by_item(units, n, situation.plant.items, {}) for n in ("production", "subcontracted")
    }
    whole = situation.plant.settings.plan.whole_numbers
    found = list(_other_decisions(stored, plan, whole))
    if not np.isclose(run.total_cost, plan.total_cost, rtol=COST):
        found.append("the total cost differs")
    within = (
        "people and units exactly"
        if whole
        else f"{PEOPLE} of a person, {UNITS:.1%} of each item's largest month"
    )
    return Replay(
        run.total_cost,
        plan.total_cost,
        run.version,
        tuple(found),
        tolerance=f"{within}, and {COST:.3%} of the cost",
        other_versions=tuple(
            f"{name} was {then}, and is now {now}"
            for name, then, now in differences(versions_of(run), installed())
        ),
    )


def _other_decisions(stored: dict[str, Dated], plan: Plan, whole: bool) -> Iterator[str]:
    largest = np.maximum((plan.production + plan.subcontracted).max(axis=1, keepdims=True), 1)
    for name, figures in stored.items():
        allowed = 1e-6 if whole else PEOPLE if name == "headcount" else UNITS * largest
        same = (
            np.abs(figures.over(plan.first_month, len(plan.months)) - getattr(plan, name))
            <= allowed
        )
        if len(months := np.flatnonzero(~np.atleast_2d(same).all(axis=0))):
            yield f"{name} differs in {spans(plan.first_month + months)}"
