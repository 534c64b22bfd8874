"""Declaring or cancelling a shock."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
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
from data_contracts.shock_event import Declaration, declaration_in
from mpdr_core.months import label
from mpdr_core.plant.items import Items
from mpdr_core.plant.section import LONGEST_HORIZON
from mpdr_core.plant.shocks import Shock, parse_change
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import AT_A_TERMINAL, as_text, did_you_mean, joined
from mpdr_ledger.errors import NotInLedger
from mpdr_ledger.planning import earlier_runs, recall
from mpdr_ledger.planning.anchor import with_anchor
from mpdr_ledger.reporting.audit import LATEST, Run, overrides_behind, plan_to_shock, shock_list
from mpdr_ledger.storage.connection import check_readable, reading
from tasks.adjustments import new_adjustments
from tasks.attempt import month_given, plant_of
from tasks.shock_warnings import of_displaced, of_its_basis, of_newer_files, without_effect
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
        adopted = [each.under(overrides) for each in recall.adjustments(db, run.run_id)]
        taken_over = list(of_its_basis(db, run, inherited))
    plant = situation.plant
    assert isinstance(plant.settings, Settings)
    if plant.settings.plan.setups and not run.setting()["plan"].get("setups"):
        detail = (
            "A shock cannot turn on plan.setups. A monthly run can, as it checks their figures."
        )
        refuse_errors([error("request", "valid event", detail)])
    crews = uncounted_crews(plant, situation.actuals, situation.facts)
    refuse_errors(
        [*mismatches(plant.settings, plant.items), *uncosted(plant), *unused_parts(plant), *crews]
    )

    if wanted.cancel is not None and states.get(wanted.cancel) not in ("in force", "ended"):
        raise NotInLedger(f"No shock {wanted.cancel} is in force.{AT_A_TERMINAL}mpdr shock --list")
    if any(each.cancel is not None for each in wanted.more):
        refuse_errors([error("request", "valid shock", "A try can end only one decision.")])
    ended = tuple(each for each in adopted if each.adjustment_id == wanted.cancel)
    adopted = [each for each in adopted if each.adjustment_id != wanted.cancel]
    standing, unfrozen, earlier = tuple(shocks.values()), [], adopted
    for part in sorted(wanted.parts, key=lambda each: -each.months):  # exceptions come last
        if is_a_shock := _is_a_shock(part, overrides):
            standing = _with(_shock(part, situation), standing, part.counts_once)
        for new in list(new_adjustments(part, situation, adopted)):
            adopted = [*(x for x in adopted if not new.covers(x, situation.first_month)), new]
        if part.unfreeze:
            unfrozen.append(() if is_a_shock else _items(part, situation))
    if sorted(adopted, key=attrgetter("figure")) == sorted(earlier, key=attrgetter("figure")):
        adopted = earlier  # a change and its exception have only taken their own places

    situation = replace(
        situation,
        shocks=standing,
        unfrozen=() in unfrozen,
        unfrozen_items=tuple(dict.fromkeys(name for names in unfrozen for name in names)),
        findings=(
            *taken_over,
            *of_displaced(earlier, adopted),
            *of_newer_files(folder, run, situation.files),
            *without_effect([*inherited, *overrides], situation),
        ),
        declared=standing[len(shocks) :],
        cancelled=wanted.cancel,
        ended=ended,
    ).with_adjustments(adopted)
    with reading(folder) as db:
        return with_anchor(db, situation)


def _with(shock: Shock, standing: tuple[Shock, ...], counts_once: bool) -> tuple[Shock, ...]:
    alike = (replace(each, reason=shock.reason) if counts_once else each for each in standing)
    return standing if shock in alike else (*standing, shock)


def _is_a_shock(wanted: Declaration, overrides: Sequence[str]) -> bool:
    """Whether demand is to change. Refuses what would otherwise be passed over."""
    others = overrides or wanted.adjustments or wanted.unfreeze
    if wanted.cancel is None and (wanted.change or not (others and wanted.reason)):
        return True
    unused = {
        "a change": wanted.change,
        "items": (wanted.items or wanted.families) and not wanted.unfreeze,
        "months": (wanted.months or wanted.first_month) and not wanted.adjustments,
    }
    if given := [name for name, is_unused in unused.items() if is_unused]:
        why = "a shock is being cancelled" if wanted.cancel else "no change in demand is given"
        detail = f"It names {joined(given)}, which would have no effect, since {why}."
        raise InputRefused([error("request", "valid shock", detail)])
    return False


def shock_wanted(folder: Path, form: Declaration, event: str) -> Declaration | None:
    """The JSON `event`'s if given, else the `form`; None if it is another served plant's."""
    if not event:
        return form
    own = resource_id(plant_of(folder))
    with suppress(ValueError, TypeError, KeyError), get_client(sync_client=True) as client:
        plants = {d.parameters.get("folder") for d in client.read_deployments()} - {None}
        others = {resource_id(Path(str(plant))) for plant in plants} - {own}
        if json.loads(event)["resource"] in others:
            return None
    return declaration_in(event, own)


def _with_todays_approval(folder: Path, run: Run) -> dict[str, Any]:
    """The run's settings. Who must approve is no input to the plan, so that is plant.toml's."""
    settings: dict[str, Any] = run.setting()
    with suppress(InputRefused):
        settings["approval"] = read_toml(folder).get("approval", {})
    return settings


def _items(wanted: Declaration, situation: Situation) -> tuple[str, ...]:
    """Those that are named, and those of the families that are."""
    items = situation.plant.items
    names = [name for given in wanted.items for name in _items_in(given, items)]
    problems = [
        f'"{name}" is not in the item list.{did_you_mean(name, items.names)}'
        for name in dict.fromkeys(names)
        if name not in items.row
    ]
    for family in wanted.families:
        names += [x for x, own in zip(items.names, items.family, strict=True) if own == family]
        if not family or family not in items.family:
            problems.append(
                f'"{family}" is the family of no item.{did_you_mean(family, set(items.family))}'
            )
    refuse_errors(error("request", "valid shock", problem) for problem in problems)
    return tuple(dict.fromkeys(names))


def _shock(wanted: Declaration, situation: Situation) -> Shock:
    first_month = month_given(wanted.first_month, "first_month") or situation.first_month
    problems = []
    try:
        names = _items(wanted, situation)
    except InputRefused as refusal:
        problems += str(refusal).splitlines()
    try:
        change, unit = parse_change(wanted.change)
        if wanted.families and unit == "units":
            unit = "shared"
    except ValueError as cause:
        problems.append(f"{cause}.")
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
