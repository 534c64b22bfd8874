"""Reading back what planning needs: the facts, and a past run's situation and plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import refuse_errors
from data_contracts.reconcile.facts import actuals_from
from data_contracts.reconcile.holdings import BillCodes, Holdings
from data_contracts.settings.adjustments import Adjustment
from data_contracts.settings.plant_toml import ItemSettings, stored_settings
from data_contracts.sources.versions import Input, Version
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.decision import Decisions
from mpdr_core.model.problem import SUPPLY
from mpdr_core.months import first_day, month_of
from mpdr_core.plant.items import Plant
from mpdr_core.plant.open_month import OpenMonth
from mpdr_core.plant.settings import RuleSettings
from mpdr_core.plant.situation import InForce, Situation
from mpdr_ledger.planning import earlier_runs
from mpdr_ledger.planning.adjustments import adjustments_of
from mpdr_ledger.planning.anchor import with_anchor
from mpdr_ledger.planning.merges import merges
from mpdr_ledger.planning.stored_plant import stored_plant
from mpdr_ledger.planning.stored_versions import stored_versions
from mpdr_ledger.reporting.audit import LATEST, Run, plan_in_force
from mpdr_ledger.reporting.pending import files_planned_on
from mpdr_ledger.storage.connection import Ledger, check_readable, exists, reading
from mpdr_ledger.storage.frames import (
    frame_of,
    further_decisions_in,
    monthly,
    pivot_crews,
    pivot_items,
)

EVERY_HIRE_SETTLED = ("0.1.", "0.2.", "0.3.", "0.4.")
"""The versions that took any hire of the plan in force within the lead time for recruited."""


def holdings(folder: Path) -> Holdings:
    if not exists(folder):
        return Holdings.nothing()
    with reading(folder) as db:
        check_readable(db)
        accepted = """
            SELECT count(*) FROM counted_sources() WHERE run_id <= (
                SELECT max(coalesce(r.facts_through, run_id))
                FROM accepted_plans(?) JOIN store.runs r USING (run_id))
        """
        items = "SELECT item FROM store.items WHERE run_id = (SELECT max(run_id) FROM store.items)"
        components = "SELECT component FROM store.bom INTERSECT SELECT item FROM store.items"
        materials = """
            SELECT item FROM store.facts WHERE field = 'material' OR table_name = 'receipts'
            UNION SELECT material FROM store.materials
        """

        def codes(query: str) -> tuple[str, ...]:
            return tuple(code for (code,) in db.execute(query).fetchall())

        return Holdings(
            stored_versions(db),
            facts_after(db, LATEST),
            partial(versions_without, folder),
            frozenset(files_planned_on(db)),
            db.execute(accepted, [LATEST]).fetchall()[0][0],
            codes(items),
            BillCodes(codes(components), codes(materials)),
        )


def versions_without(folder: Path, corrected: Collection[int]) -> tuple[Version, ...]:
    with reading(folder) as db:
        return stored_versions(db, corrected=corrected)


def with_earlier_runs(folder: Path, accepted: Accepted, overrides: Sequence[str] = ()) -> Accepted:
    """Accepted input, set beside the plans, shocks and adjustments that the ledger holds."""
    if not exists(folder):
        return accepted
    with reading(folder) as db:
        findings = (*accepted.findings, *merges(db, accepted))
        refuse_errors(findings)
        accepted = _with_earlier_runs(db, replace(accepted, findings=findings), LATEST, LATEST)
        kept = adjustments(db, accepted.supersedes)
        kept = [replace(each, overruled=False).under(overrides) for each in kept]
        return with_anchor(db, accepted.with_adjustments(kept))


def adjustments(db: Ledger, run_id: int | None) -> list[Adjustment]:
    stored = (each._asdict() for each in adjustments_of(db, run_id))
    return [
        Adjustment(tuple(row.pop("key")), first_month=month_of(row.pop("first_month")), **row)
        for row in stored
    ]


def situation_to_shock(
    db: Ledger, run: Run, settings: Mapping[str, Any], overrides: Sequence[str]
) -> Accepted:
    """The run's own items and facts, for the next plan from the same month."""
    return _with_earlier_runs(db, _inputs(db, run, settings, overrides), LATEST, LATEST)


def situation_of_run(db: Ledger, run: Run) -> Situation:
    """Just what the run was planned from."""
    accepted = _inputs(db, run, run.setting(), ()).with_adjustments(adjustments(db, run.run_id))
    situation = _with_earlier_runs(db, accepted, run.run_id - 1, run.run_id)
    sql = "SELECT unfrozen, unfrozen_items FROM store.runs WHERE run_id = ?"
    ((unfrozen, items),) = db.execute(sql, [run.run_id]).fetchall()
    situation = replace(situation, unfrozen=unfrozen, unfrozen_items=tuple(items or ()))
    if run.libraries is None:
        return _as_format_1_saw_it(db, situation, run)
    if run.version.startswith(EVERY_HIRE_SETTLED):
        in_force = replace(situation.in_force, unrecruited=InForce.nothing(0).unrecruited)
        situation = replace(situation, in_force=in_force)
    hours = monthly(frame_of(db, "FROM store.calendar WHERE run_id = ?", run.run_id), "hours")
    situation = replace(situation, actuals=replace(situation.actuals, calendar=hours))
    return with_anchor(db, situation, run.run_id)


def decisions_of_run(db: Ledger, run_id: int, plant: Plant) -> Decisions:
    people, units = (
        frame_of(db, f"FROM main.{view} WHERE run_id = ?", run_id)
        for view in ("crew_plan" if plant.settings.crews else "workforce_plan", "item_plan")
    )
    people = people if "crew" in people else people.assign(crew=plant.crews[0].name)
    found = {name: pivot_crews(people, name, plant) for name in ("headcount", "leavers")}
    found |= {name: pivot_items(units, name, plant.items, {}) for name in SUPPLY}
    found |= further_decisions_in(db, plant, "FROM store.workforce_plan WHERE run_id = ?", run_id)
    return {name: dated.values for name, dated in found.items()}


def outlook_of_run(db: Ledger, run_id: int, plant: Plant, fresh: Outlook) -> Outlook:
    """With the demand and the variation that the run planned for, whatever made them."""
    rows = frame_of(db, "FROM main.forecasts WHERE run_id = ?", run_id)
    sql = "SELECT item, value FROM store.estimates WHERE run_id = ? AND name = 'demand_cv'"
    cv = dict(db.execute(sql, [run_id]).fetchall())
    variation = zip(plant.items.names, fresh.variation, strict=True)
    demand, usual, booked = (
        pivot_items(rows, name, plant.items, {}).values for name in ("demand", "usual", "booked")
    )
    return replace(
        fresh,
        demand=demand,
        usual=usual,
        booked=booked,
        variation=tuple(replace(each, value=cv[item]) for item, each in variation),
    )


def parameters_of_run(db: Ledger, run_id: int, plant: Plant) -> RuleSettings | None:
    sql = "SELECT name, item, value FROM store.rule_parameters WHERE run_id = ?"
    given: dict[str, Any] = {"a": {}, "B": {}, "D": {}}
    for name, item, value in db.execute(sql, [run_id]).fetchall():
        symbol, _, crew = name.partition(".")
        if symbol == "c":
            given["c"] = value
        else:
            given[symbol][item if symbol == "D" else crew or plant.crews[0].name] = value
    return RuleSettings(**given) if "c" in given else None


def _as_format_1_saw_it(db: Ledger, situation: Situation, run: Run) -> Situation:
    """It rolled on no uncounted stock, and followed no alias in a plan."""
    plant = situation.plant
    unaliased = replace(plant, settings=plant.settings.model_copy(update={"items": ItemSettings()}))
    in_force = earlier_runs.plans_in_force(
        db, unaliased, run.run_id - 1, month_of(run.as_of), looks_back=True
    )
    in_force = replace(in_force, opening_stock=InForce.nothing(0).opening_stock)
    return replace(situation, in_force=in_force)


def _inputs(
    db: Ledger, run: Run, settings: Mapping[str, Any], overrides: Sequence[str]
) -> Accepted:
    fill_again = any(each.strip().startswith(("items", "families")) for each in overrides)
    plant = stored_plant(
        db, run.run_id, stored_settings(settings, overrides), fill_again=fill_again
    )
    sql = "SELECT arg_max(coalesce(closed_through, as_of), run_id) FROM store.runs"
    ((closed_through,),) = db.execute(sql).fetchall()
    facts = facts_after(db, run.facts_through)
    files = db.execute("SELECT * EXCLUDE (run_id) FROM store.files WHERE run_id = ?", [run.run_id])
    inputs, actuals = files.fetchall(), actuals_from(facts, plant, month_of(run.as_of))
    return Accepted(
        plant,
        replace(actuals, open_month=_open_month(db, run.run_id)),
        InForce.nothing(len(plant.items)),
        files=tuple(Input(*file) for file in inputs),
        facts=facts,
        looks_back=run.looked_back,
        closed_through=month_of(closed_through),
        facts_through=run.facts_through,
    )


def _open_month(db: Ledger, run_id: int) -> OpenMonth | None:
    sql = """
        SELECT through, list(sold ORDER BY position), days, working_days, usual_share, scatter
        FROM store.open_month JOIN store.items USING (run_id, item) WHERE run_id = ? GROUP BY ALL
    """
    found = db.execute(sql, [run_id]).fetchone()
    return OpenMonth(found[0], np.array(found[1]), *found[2:]) if found else None


def _with_earlier_runs(
    db: Ledger, accepted: Accepted, plans_through: int, shocks_through: int
) -> Accepted:
    plant, as_of, back = accepted.plant, accepted.actuals.as_of, accepted.looks_back
    shocks = earlier_runs.shocks(db, plant, shocks_through, as_of, looks_back=back)
    foreseen, by_family = earlier_runs.foreseen(db, plant, accepted.facts_through or LATEST, as_of)
    replaced = plan_in_force(db, first_day(as_of) if back else date.max)
    return replace(
        accepted,
        in_force=earlier_runs.plans_in_force(db, plant, plans_through, as_of, looks_back=back),
        shocks=tuple(shocks.values()),
        foreseen=foreseen,
        foreseen_by_family=by_family,
        projected=earlier_runs.projected(db, plant, plans_through),
        supersedes=replaced.run_id if replaced else None,
    )


def facts_after(db: Ledger, run_id: int) -> pd.DataFrame:
    return frame_of(db, "SELECT * EXCLUDE (run_id) FROM facts_after(?)", run_id)
