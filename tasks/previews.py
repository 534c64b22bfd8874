"""A shock's steps without a flow around them, and the proof that a flow has made the same plan."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from data_contracts.findings import InputRefused, error
from data_contracts.shock_event import Declaration
from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Plan
from mpdr_core.solve.feasibility.recovery import is_feasible
from mpdr_ledger.reporting.audit import (
    adopted_as,
    last_to_plan,
    open_proposal,
    plan_in_force,
    shock_list,
)
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.record import Review
from tasks.planning import check_plan, estimate, forecast, optimise
from tasks.shocks import declare


def preview(folder: Path, wanted: Declaration) -> tuple[Plan, Review]:
    """Raises Unplannable where a flow would refuse the limits."""
    situation = declare(folder, (), wanted)
    plan = optimise(situation, estimate(situation), forecast(situation))
    return plan, check_plan(folder, situation, plan)


def can_be_planned(folder: Path, wanted: Declaration) -> bool:
    """Whether all its limits can hold, which is far quicker to find than its plan."""
    try:
        situation = declare(folder, (), wanted)
    except InputRefused:
        return False
    return is_feasible(formulate(situation, estimate(situation), forecast(situation)))


def key_of(wanted: Declaration) -> str:
    """Equal for the same try, whatever its reason."""
    parts = "".join(map(repr, replace(wanted, reason="").parts))
    return hashlib.sha256(parts.encode()).hexdigest()[:16]


def token_of(folder: Path, wanted: Declaration, plan: Plan) -> str:
    """Equal for the same try and decisions, beside the same plan in force and the same proposal."""
    with reading(folder) as db:
        in_force, last = plan_in_force(db), last_to_plan(db)
    digest = hashlib.sha256(f"{in_force and in_force.run_id} {last}".encode())
    for figures in *(plan.decisions[name] for name in sorted(plan.decisions)), plan.demand:
        digest.update((np.round(figures, 3) + 0.0).tobytes())
    return key_of(wanted) + digest.hexdigest()


def insist_on(previewed: str, folder: Path, wanted: Declaration, plan: Plan) -> None:
    """Refuse a plan other than the one whose `token_of` was `previewed`, if any was."""
    if previewed and previewed != token_of(folder, wanted, plan):
        detail = (
            "This is no longer the plan that was shown, so it was not adopted. Another was made or "
            "approved since. Look at it again."
        )
        raise InputRefused([error("request", "as previewed", detail)])


def done_already(folder: Path, wanted: Declaration) -> str:
    """That this try is in force or proposed, if it is. Planned again, it would count twice."""
    with reading(folder) as db:
        adopted, in_force = adopted_as(db, key_of(wanted)), plan_in_force(db)
        if adopted and adopted == open_proposal(db):
            return f"This try is already proposed as run {adopted.run_id}, and waits for a verdict."
        states = {row["shock_id"]: row["state"] for row in shock_list(db).records()}
    if wanted.cancel is not None and states.get(wanted.cancel) == "cancelled":
        is_done = not (wanted.adjustments or wanted.more) or adopted == in_force
    elif not (is_done := adopted is not None and adopted == in_force):
        tried = declare(folder, (), wanted)
        unfreezes = tried.unfrozen or tried.unfrozen_items
        is_done = not (tried.declared or tried.cancelled or tried.adopted or unfreezes)
    return (
        f"This try is already in force, in run {in_force.run_id}." if is_done and in_force else ""
    )
