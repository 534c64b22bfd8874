"""Making a past run again from the ledger alone.

Processors round differently in the last digit. Near the optimum the cost is almost flat, so that
can move a fractional plan a little, and can end the search for the rule's parameters elsewhere.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from mpdr_core.arrays import Dated
from mpdr_core.estimates import estimate
from mpdr_core.forecast.outlook import outlook
from mpdr_core.model.plan import Plan
from mpdr_core.months import spans
from mpdr_core.plant.settings import RuleSettings
from mpdr_core.plant.situation import Situation
from mpdr_core.solve.planner import optimise
from mpdr_ledger.audit import planned_run
from mpdr_ledger.connection import reading
from mpdr_ledger.frames import by_item, frame_of, monthly
from mpdr_ledger.libraries import differences, installed, versions_of
from mpdr_ledger.recall import situation_of_run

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


def replay(folder: Path, run_id: int) -> Replay:
    with reading(folder) as db:
        run = planned_run(db, run_id)
        situation = situation_of_run(db, run)
        people, units, parameters = (
            frame_of(db, f"FROM store.{table} WHERE run_id = ?", run_id)
            for table in ("workforce_plan", "item_plan", "rule_parameters")
        )
    items, whole = situation.plant.items, situation.plant.settings.plan.whole_numbers
    stored = {"headcount": monthly(people, "headcount")}
    stored |= {name: by_item(units, name, items, {}) for name in ("production", "subcontracted")}
    remarks = [
        f"The versions differ: {name} was {then}, and is now {now}."
        for name, then, now in differences(versions_of(run), installed())
    ]

    inputs = estimate(situation.plant, situation.actuals), outlook(situation)
    plan = optimise(situation, *inputs).plan
    found = list(_differences(stored, run.total_cost, plan, whole))
    if found and len(parameters) and plan.total_cost >= run.total_cost * (1 - TUNED_COST):
        remarks.append(
            f"Tuning the rule again gave other parameters, at a cost of {plan.total_cost:,.0f}. "
            "The run's own were used instead."
        )
        plan = optimise(_with_parameters(situation, parameters), *inputs).plan
        found = list(_differences(stored, run.total_cost, plan, whole))

    within = f"{PEOPLE} of a person, {UNITS:.1%} of each item's largest month"
    tolerance = f"{'people and units exactly' if whole else within}, and {COST:.3%} of the cost"
    return Replay(
        run.total_cost, plan.total_cost, run.version, tuple(found), tolerance, tuple(remarks)
    )


def _with_parameters(situation: Situation, rows: pd.DataFrame) -> Situation:
    decays = rows[rows["name"] == "D"].set_index("item")["value"].to_dict()
    shared = rows[rows["name"] != "D"].set_index("name")["value"].to_dict()
    settings = situation.plant.settings.model_copy(
        update={"rule": RuleSettings(**shared, D=decays)}
    )
    return replace(situation, plant=replace(situation.plant, settings=settings))


def _differences(stored: dict[str, Dated], cost: float, plan: Plan, whole: bool) -> Iterator[str]:
    largest = np.maximum((plan.production + plan.subcontracted).max(axis=1, keepdims=True), 1)
    for name, figures in stored.items():
        allowed = 1e-6 if whole else PEOPLE if name == "headcount" else UNITS * largest
        off = np.abs(figures.over(plan.first_month, len(plan.months)) - getattr(plan, name))
        if len(months := np.flatnonzero(~np.atleast_2d(off <= allowed).all(axis=0))):
            yield f"{name} differs in {spans(plan.first_month + months)}"
    if not np.isclose(cost, plan.total_cost, rtol=COST):
        yield "the total cost differs"
