"""A shock's steps without a flow around them, and the proof that a flow has made the same plan."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from data_contracts.findings import InputRefused, error
from data_contracts.shock_event import Declaration
from mpdr_core.model.plan import Plan
from mpdr_ledger.audit import last_to_plan, plan_in_force
from mpdr_ledger.connection import reading
from mpdr_ledger.record import Review
from tasks.attempt import limits_as_input
from tasks.planning import check_plan, estimate, forecast, optimise
from tasks.shocks import declare


def preview(folder: Path, wanted: Declaration, overrides: Sequence[str]) -> tuple[Plan, Review]:
    with limits_as_input():
        situation = declare(folder, overrides, wanted)
        plan = optimise(situation, estimate(situation), forecast(situation))
        return plan, check_plan(folder, situation, plan)


def token_of(folder: Path, plan: Plan) -> str:
    """Equal for the same decisions, made beside the same plan in force and the same proposal."""
    with reading(folder) as db:
        in_force, last = plan_in_force(db), last_to_plan(db)
    digest = hashlib.sha256(f"{in_force and in_force.run_id} {last}".encode())
    for figures in plan.decisions.headcount, *plan.decisions.supply, plan.demand:
        digest.update((np.round(figures, 3) + 0.0).tobytes())
    return digest.hexdigest()


def insist_on(previewed: str, folder: Path, plan: Plan) -> None:
    if previewed and previewed != token_of(folder, plan):
        detail = (
            "This is no longer the plan that was shown, so it was not adopted. Another was made or "
            "approved since, or the same change is in force under that reason. Look at it again."
        )
        raise InputRefused([error("request", "as previewed", detail)])
