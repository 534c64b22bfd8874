"""What a new plan leaves behind: a proposal, or the last one's settings, recruits or months."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from data_contracts.accepted import Accepted
from data_contracts.findings import NO_PROPOSAL, Finding, InputRefused, warning
from data_contracts.settings.overrides import parse_override
from data_contracts.settings.plant_toml import stored_settings
from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.plan import Plan
from mpdr_core.months import label, month_of, parse_month, spans
from mpdr_core.wording import counted, figure
from mpdr_ledger.reporting.audit import Run, any_run, open_proposal, overrides_behind, plan_in_force
from mpdr_ledger.storage.connection import exists, reading

LAPSED = "as the plan in force"
LIMITS_AND_COSTS = ("workforce", "hours", "crews", "machines", "storage", "pins")


def left_behind(folder: Path, situation: Accepted) -> Iterator[Finding]:
    if not exists(folder):
        return
    starts_afresh = not (situation.is_shock or situation.looks_back)
    with reading(folder) as db:
        proposal, in_force = open_proposal(db), plan_in_force(db) if starts_afresh else None
        overrides = overrides_behind(db, in_force) if in_force else []
    if proposal:
        yield _overtaken(proposal)
    if in_force:
        latest = {parse_override(each)[0]: each for each in overrides}
        if lapsed := [each for each in latest.values() if _lapses(each, situation)]:
            detail = (
                f"Run {in_force.run_id} was planned with {', '.join(lapsed)}, and this plan is "
                "not. What is to last must go into plant.toml."
            )
            yield warning("settings", LAPSED, detail)


def recruiting_changed(plan: Plan) -> Iterator[Finding]:
    """Where this plan has other hires for a month than are being recruited."""
    problem, situation = plan.problem, plan.problem.situation
    decided, hires = situation.decided("hires", problem.months), plan.figures["hires"].round(2)
    begun = (decided - situation.in_force.unrecruited.over(plan.months[0], problem.months)).round(2)
    is_changed = np.minimum(abs(hires - begun), abs(hires - decided)) >= 1 / 2
    for row, t in np.argwhere((begun > 0) & is_changed):
        crew, more = problem.plant.crews[row], hires[row, t] - begun[row, t]
        if t or crew.people.hire_lead_months:
            detail = (
                f"The last plan had {counted(begun[row, t], 'person', 'people')} recruited"
                f"{in_crew(problem, crew)} for {label(plan.months[t])}, and this one hires "
                f"{figure(hires[row, t])} then, in all. "
            )
            detail += (
                f"That is {figure(more)} more."
                if more > 0
                else f"Call off {figure(-more)}, or pin them all if they are coming."
            )
            yield warning("plan", "recruiting goes on as begun", detail)


def going_back(folder: Path, situation: Accepted) -> tuple[str, ...]:
    """Why a plan from fewer closed months than the one in force waits, whatever the settings."""
    if situation.looks_back or not situation.supersedes:
        return ()
    with reading(folder) as db:
        in_force = any_run(db, situation.supersedes)
    if not (gone := range(situation.first_month, month_of(in_force.as_of) + 1)):
        return ()
    return (
        f"It goes back in time: the records of {spans(gone)}, which run {in_force.run_id} was "
        "planned on, are no longer complete.",
    )


def _overtaken(proposal: Run) -> Finding:
    detail = f"Run {proposal.run_id} was not approved, and once this plan is stored it cannot be."
    if proposal.trigger == "shock":
        detail += (
            f" What it proposed ({proposal.reason}) is not carried over: if that still holds, "
            "declare it again."
        )
    return warning("approval", NO_PROPOSAL, detail)


def _lapses(override: str, situation: Accepted) -> bool:
    """Whether setting it again would change a limit, a cost or the pin of a month to come."""
    (section, *key), _ = parse_override(override)
    if section not in LIMITS_AND_COSTS:
        return False
    if section == "pins" and key and parse_month(key[0]) < situation.first_month:
        return False
    now = (situation.unadjusted or situation.plant.settings).model_dump(mode="json")
    with suppress(InputRefused):
        return stored_settings(now, [override]) != stored_settings(now)
    return True
