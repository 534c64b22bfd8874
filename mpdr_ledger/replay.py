"""Making a past run again from the ledger alone."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mpdr_core.estimates import estimate
from mpdr_core.months import spans
from mpdr_core.outlook import outlook
from mpdr_core.planner import optimise
from mpdr_ledger.audit import planned_run
from mpdr_ledger.connection import reading
from mpdr_ledger.recall import plans_in_force, stored_basis


@dataclass(frozen=True)
class Replay:
    stored_cost: float
    replayed_cost: float
    version: str
    differences: tuple[str, ...]


def replay(folder: Path, run_id: int) -> Replay:
    with reading(folder) as db:
        run = planned_run(db, run_id)
        situation = stored_basis(db, run_id, (), again=True).situation
        stored = plans_in_force(db, situation.plant.items, run_id, situation.actuals.as_of)
        flag = db.execute("SELECT unfrozen FROM store.runs WHERE run_id = ?", [run_id])
        situation = replace(situation, unfrozen=flag.fetchall()[0][0])
    coefficients = estimate(situation.plant, situation.actuals)
    plan = optimise(situation, coefficients, outlook(situation)).plan

    differences = []
    for name in "headcount", "production", "subcontracted":
        then = getattr(stored, name).over(plan.first_month, len(plan.months))
        same = np.isclose(then, getattr(plan, name), rtol=1e-6, atol=1e-6)
        if len(months := np.flatnonzero(~np.atleast_2d(same).all(axis=0))):
            differences.append(f"{name} differs in {spans(plan.first_month + months)}")
    if not np.isclose(run.total_cost, plan.total_cost, rtol=1e-6):
        differences.append("the total cost differs")
    return Replay(run.total_cost, plan.total_cost, run.version, tuple(differences))
