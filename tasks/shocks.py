"""Declaring or cancelling a shock."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from prefect import get_client

from data_contracts.accepted import Accepted
from data_contracts.findings import InputRefused, error, refuse_errors
from data_contracts.reconcile.crews import uncounted_crews
from data_contracts.settings.folder import resource_id
from data_contracts.settings.items import mismatches, uncosted
from data_contracts.settings.plant_toml import Settings, read_toml
from data_contracts.settings.routings import unused_parts
from data_contracts.shock_event import Declaration
from mpdr_core.months import label
from mpdr_core.plant.items import Items
from mpdr_core.plant.section import LONGEST_HORIZON
from mpdr_core.plant.shocks import Shock, parse_change
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import as_text, did_you_mean
from mpdr_ledger import earlier_runs, recall
from mpdr_ledger.audit import LATEST, Run, overrides_behind, plan_to_shock, shock_list
from mpdr_ledger.connection import check_readable, reading
from mpdr_ledger.errors import NotInLedger
from tasks.attempt import month_given
from tasks.shock_warnings import of_its_basis, of_newer_files, without_effect
from tasks.step import step


@step("Recalling the latest plan")
def declare(folder: Path, overrides: Sequence[str], wanted: Declaration) -> Accepted:
    """The latest plan's own inputs with the shock added or ended, so that nothing else differs."""
    refuse_errors(error("request", "valid event", problem) for problem in wanted.problems)
    with reading(folder) as db:
        check_readable(db)
        run = plan_to_shock(db)
        situation = recall.situation_to_shock(
            db, run, _with_todays_approval(folder, run), overrides
        )
        shocks = earlier_runs.shocks(
            db,
            situation.plant,
            LATEST,
            situation.actuals.as_of,
            looks_back=run.looked_back,
            cancelling=wanted.cancel,
        )
        states = {row["shock_id"]: row["state"] for row in shock_list(db).records()}
        inherited = overrides_behind(db, run)
        taken_over = list(of_its_basis(db, run, inherited))
    plant = situation.plant
    assert isinstance(plant.settings, Settings)
    crews = uncounted_crews(plant, situation.actuals, situation.facts)
    refuse_errors(
        [*mismatches(plant.settings, plant.items), *uncosted(plant), *unused_parts(plant), *crews]
    )

    declared, standing = None, tuple(shocks.values())
    no_shock = Declaration(reason=wanted.reason, unfreeze=wanted.unfreeze)
    only_settings = overrides and wanted.reason and wanted == no_shock
    if wanted.cancel is not None:
        if wanted.cancel not in shocks or states[wanted.cancel] == "cancelled":
            raise NotInLedger(f"No shock {wanted.cancel} is in force. See `mpdr shock --list`.")
    elif not only_settings:
        declared = _shock(wanted, situation)
        standing = standing if declared in standing else (*standing, declared)

    return replace(
        situation,
        shocks=standing,
        unfrozen=wanted.unfreeze,
        findings=(
            *taken_over,
            *of_newer_files(folder, run, situation.files),
            *without_effect([*inherited, *overrides], situation),
        ),
        declared=None if declared in shocks.values() else declared,
        cancelled=wanted.cancel,
    )


def repeated_event(wanted: Declaration, run_id: int | None) -> InputRefused:
    """Nobody reads the answer to an event, so a second one like it must not pass in silence."""
    detail = (
        f'The same shock ("{wanted.reason}") is in run {run_id} already, so it counts once. '
        "If this is a second one, give it another reason."
    )
    return InputRefused([error("request", "new shock", detail)])


def is_for_another_plant(event: str, folder: Path) -> bool:
    """Whether this server has another plant's deployment that takes the event."""
    with suppress(ValueError, TypeError, KeyError), get_client(sync_client=True) as client:
        plants = {d.parameters.get("folder") for d in client.read_deployments()} - {None}
        others = {resource_id(Path(str(plant))) for plant in plants} - {resource_id(folder)}
        return json.loads(event)["resource"] in others
    return False


def _with_todays_approval(folder: Path, run: Run) -> dict[str, Any]:
    """The run's settings. Who must approve is no input to the plan, so that is plant.toml's."""
    settings: dict[str, Any] = run.setting()
    with suppress(InputRefused):
        settings["approval"] = read_toml(folder).get("approval", {})
    return settings


def _shock(wanted: Declaration, situation: Situation) -> Shock:
    items, problems = situation.plant.items, []
    first_month = month_given(wanted.first_month, "first_month") or situation.first_month
    names = tuple(dict.fromkeys(name for given in wanted.items for name in _items_in(given, items)))
    for family in wanted.families:
        if not (
            members := [
                name
                for name, own in zip(items.names, items.family, strict=True)
                if own == family != ""
            ]
        ):
            problems.append(
                f'"{family}" is the family of no item.{did_you_mean(family, set(items.family))}'
            )
        names = tuple(dict.fromkeys([*names, *members]))
    try:
        change, unit = parse_change(wanted.change)
        if wanted.families and unit == "units":
            unit = "shared"
    except ValueError as cause:
        problems.append(f"{cause}.")
    problems += [
        f'"{name}" is not in the item list.{did_you_mean(name, items.names)}'
        for name in names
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
    return Shock(change, unit, names, first_month, wanted.months, as_text(wanted.reason))


def _items_in(given: str, items: Items) -> list[str]:
    """``T1, T2`` is two items, unless it is the name of one."""
    parts = [part.strip() for part in given.split(",")]
    return parts if given not in items.row and all(p in items.row for p in parts) else [given]
