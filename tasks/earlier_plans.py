"""Warnings of what a new plan leaves behind: a proposal, or what was set for the one in force."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from data_contracts.accepted import Accepted
from data_contracts.findings import NO_PROPOSAL, Finding, InputRefused, warning
from data_contracts.settings.overrides import parse_override
from data_contracts.settings.plant_toml import stored_settings
from mpdr_core.months import parse_month
from mpdr_ledger.audit import Run, open_proposal, overrides_behind, plan_in_force
from mpdr_ledger.connection import exists, reading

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


def _overtaken(proposal: Run) -> Finding:
    detail = f"Run {proposal.run_id} was not approved, and after this plan it cannot be."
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
    now = situation.plant.settings.model_dump(mode="json")
    with suppress(InputRefused):
        return stored_settings(now, [override]) != stored_settings(now)
    return True
