"""Declaring or cancelling a shock."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from data_contracts.findings import InputRefused, error, refuse_errors, warning
from data_contracts.inbox import every_file
from data_contracts.items import mismatches, uncosted
from data_contracts.settings import Settings, read_toml
from mpdr_core.months import Month, label
from mpdr_core.settings import LONGEST_HORIZON
from mpdr_core.shocks import Shock, parse_change
from mpdr_core.situation import Situation
from mpdr_core.wording import did_you_mean, listed
from mpdr_ledger import earlier, recall
from mpdr_ledger.audit import LATEST, Run, overrides_behind, plan_to_shock, shock_list
from mpdr_ledger.connection import check_readable, reading
from mpdr_ledger.errors import NotInLedger
from mpdr_ledger.record import Basis
from tasks.step import step


@dataclass(frozen=True)
class Declaration:
    """A shock as the planner words it, or the id of one to cancel."""

    change: str
    items: tuple[str, ...]
    first_month: Month | None
    months: int
    reason: str
    cancel: int | None
    unfreeze: bool


@step("Recalling the latest plan")
def declare(folder: Path, overrides: Sequence[str], wanted: Declaration) -> Basis:
    """The latest plan's own inputs with the shock added or ended, so that nothing else differs."""
    with reading(folder) as db:
        check_readable(db)
        run = plan_to_shock(db)
        basis = recall.basis_of_shock(db, run, _with_todays_approval(folder, run), overrides)
        shocks = earlier.shocks(
            db,
            basis.situation.plant,
            LATEST,
            basis.situation.actuals.as_of,
            looks_back=run.looked_back,
            cancelling=wanted.cancel,
        )
        states = {row["shock_id"]: row["state"] for row in shock_list(db).records()}
        inherited = overrides_behind(db, run)
    plant = basis.situation.plant
    assert isinstance(plant.settings, Settings)
    refuse_errors([*mismatches(plant.settings, plant.items), *uncosted(plant)])

    declared, standing = None, tuple(shocks.values())
    if wanted.cancel is None:
        declared = _shock(wanted, basis.situation)
        standing = standing if declared in standing else (*standing, declared)
    elif wanted.cancel not in shocks or states[wanted.cancel] == "cancelled":
        raise NotInLedger(f"No shock {wanted.cancel} is in force. See `mpdr shock --list`.")
    situation = replace(basis.situation, shocks=standing, unfrozen=wanted.unfreeze)

    findings = []
    if run.status != "planned":
        detail = (
            f"This plan rests on the data and settings of run {run.run_id}, which is not in force "
            f"({run.status}) but has the last closed month."
        )
        findings.append(warning("approval", "starts from the plan in force", detail))
    if inherited:
        detail = f"This plan keeps what was set for the one it replaces: {', '.join(inherited)}."
        findings.append(warning("settings", "as in plant.toml", detail))
    seen = {file.sha256 for file in basis.accepted.files}
    if unseen := [file.file for file in every_file(folder) if file.sha256 not in seen]:
        detail = (
            f"This plan rests on the data and settings of run {run.run_id}. {listed(unseen)} "
            "changed since; `mpdr run` takes that in, and keeps the shock."
        )
        findings.append(warning("inbox", "up to date", detail))
    return replace(
        basis,
        accepted=replace(basis.accepted, findings=tuple(findings)),
        situation=situation,
        fingerprint=recall.fingerprint(situation),
        declared=None if declared in shocks.values() else declared,
        cancelled=wanted.cancel,
    )


def _with_todays_approval(folder: Path, run: Run) -> dict[str, Any]:
    """The run's settings. Who must approve is no input to the plan, so that is plant.toml's."""
    settings: dict[str, Any] = run.setting()
    with suppress(InputRefused):
        settings["approval"] = read_toml(folder).get("approval", {})
    return settings


def _shock(wanted: Declaration, situation: Situation) -> Shock:
    items, problems = situation.plant.items, []
    first_month = situation.first_month if wanted.first_month is None else wanted.first_month
    try:
        change, unit = parse_change(wanted.change)
    except ValueError as cause:
        problems.append(f"{cause}.")
    problems += [
        f'"{name}" is not in the item list.{did_you_mean(name, items.names)}'
        for name in wanted.items
        if name not in items.row
    ]
    if not 1 <= wanted.months <= 2 * LONGEST_HORIZON:
        problems.append(f"A shock lasts from 1 to {2 * LONGEST_HORIZON} months.")
    elif first_month + wanted.months < situation.first_month:
        problems.append(
            f"The shock would have ended by {label(first_month + wanted.months - 1)}, but the plan "
            f"starts in {label(situation.first_month)}."
        )
    if not wanted.reason.strip():
        problems.append("A shock needs a reason, for the record.")
    if problems:
        raise InputRefused(error("request", "valid shock", problem) for problem in problems)
    names = tuple(dict.fromkeys(wanted.items))
    return Shock(change, unit, names, first_month, wanted.months, wanted.reason)
