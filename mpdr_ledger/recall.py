"""Reading back what planning needs: the facts, and a past run's situation and plan."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import refuse_errors
from data_contracts.reconcile.facts import Holdings, actuals_from
from data_contracts.settings.plant_toml import ItemSettings, stored_settings
from data_contracts.sources.versions import ROW_TYPES, Input, Version
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.problem import SUPPLY, Decisions
from mpdr_core.months import first_day, month_of
from mpdr_core.plant.items import Plant
from mpdr_core.plant.settings import RuleSettings
from mpdr_core.plant.situation import InForce, Situation
from mpdr_ledger import earlier_runs
from mpdr_ledger.audit import LATEST, Run, plan_in_force
from mpdr_ledger.connection import Ledger, check_readable, exists, reading
from mpdr_ledger.frames import by_crew, by_item, frame_of, monthly
from mpdr_ledger.merges import merges
from mpdr_ledger.pending import files_planned_on
from mpdr_ledger.stored_plant import stored_plant


def holdings(folder: Path) -> Holdings:
    if not exists(folder):
        return Holdings.nothing()
    with reading(folder) as db:
        check_readable(db)
        accepted = """
            SELECT count(*) FROM store.sources WHERE run_id <= (
                SELECT max(coalesce(r.facts_through, run_id))
                FROM accepted_plans(?) JOIN store.runs r USING (run_id))
        """
        items = "SELECT item FROM store.items WHERE run_id = (SELECT max(run_id) FROM store.items)"
        return Holdings(
            _versions(db),
            _facts(db, LATEST),
            frozenset(files_planned_on(db)),
            db.execute(accepted, [LATEST]).fetchall()[0][0],
            tuple(item for (item,) in db.execute(items).fetchall()),
        )


def with_earlier_runs(folder: Path, accepted: Accepted) -> Accepted:
    """Accepted input, set beside the plans and shocks that the ledger holds."""
    if not exists(folder):
        return accepted
    with reading(folder) as db:
        findings = (*accepted.findings, *merges(db, accepted))
        refuse_errors(findings)
        return _with_earlier_runs(db, replace(accepted, findings=findings), LATEST, LATEST)


def situation_to_shock(
    db: Ledger, run: Run, settings: Mapping[str, Any], overrides: Sequence[str]
) -> Accepted:
    """The run's own items and facts, for the next plan from the same month."""
    return _with_earlier_runs(db, _inputs(db, run, settings, overrides), LATEST, LATEST)


def situation_of_run(db: Ledger, run: Run) -> Situation:
    """Just what the run was planned from."""
    accepted = _inputs(db, run, run.setting(), ())
    situation = _with_earlier_runs(db, accepted, run.run_id - 1, run.run_id)
    sql = "SELECT unfrozen FROM store.runs WHERE run_id = ?"
    situation = replace(situation, unfrozen=db.execute(sql, [run.run_id]).fetchall()[0][0])
    if run.libraries is None:
        return _as_format_1_saw_it(db, situation, run)
    hours = monthly(frame_of(db, "FROM store.calendar WHERE run_id = ?", run.run_id), "hours")
    return replace(situation, actuals=replace(situation.actuals, calendar=hours))


def decisions_of_run(db: Ledger, run_id: int, plant: Plant) -> Decisions:
    people, units = (
        frame_of(db, f"FROM main.{view} WHERE run_id = ?", run_id)
        for view in ("crew_plan" if plant.settings.crews else "workforce_plan", "item_plan")
    )
    people = people if "crew" in people else people.assign(crew=plant.crews[0].name)
    return Decisions(
        *(by_crew(people, name, plant).values for name in ("headcount", "leavers")),
        *(by_item(units, name, plant.items, {}).values for name in SUPPLY),
    )


def outlook_of_run(db: Ledger, run_id: int, plant: Plant, fresh: Outlook) -> Outlook:
    """With the demand and the variation that the run planned for, whatever made them."""
    rows = frame_of(db, "FROM main.forecasts WHERE run_id = ?", run_id)
    sql = "SELECT item, value FROM store.estimates WHERE run_id = ? AND name = 'demand_cv'"
    cv = dict(db.execute(sql, [run_id]).fetchall())
    variation = zip(plant.items.names, fresh.variation, strict=True)
    demand, usual, booked = (
        by_item(rows, name, plant.items, {}).values for name in ("demand", "usual", "booked")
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
    facts = _facts(db, run.facts_through)
    files = db.execute("SELECT * EXCLUDE (run_id) FROM store.files WHERE run_id = ?", [run.run_id])
    return Accepted(
        plant,
        actuals_from(facts, plant, month_of(run.as_of)),
        InForce.nothing(len(plant.items)),
        files=tuple(Input(*file) for file in files.fetchall()),
        facts=facts,
        looks_back=run.looked_back,
        closed_through=month_of(closed_through),
        facts_through=run.facts_through,
    )


def _with_earlier_runs(
    db: Ledger, accepted: Accepted, plans_through: int, shocks_through: int
) -> Accepted:
    plant, as_of, back = accepted.plant, accepted.actuals.as_of, accepted.looks_back
    shocks = earlier_runs.shocks(db, plant, shocks_through, as_of, looks_back=back)
    foreseen = earlier_runs.foreseen(db, plant, accepted.facts_through or LATEST, as_of)
    replaced = plan_in_force(db, first_day(as_of) if back else date.max)
    return replace(
        accepted,
        in_force=earlier_runs.plans_in_force(db, plant, plans_through, as_of, looks_back=back),
        shocks=tuple(shocks.values()),
        foreseen=foreseen,
        projected=earlier_runs.projected(db, plant, plans_through),
        supersedes=replaced.run_id if replaced else None,
    )


def _facts(db: Ledger, run_id: int) -> pd.DataFrame:
    return frame_of(db, "SELECT * EXCLUDE (run_id) FROM facts_after(?)", run_id)


def _versions(db: Ledger) -> tuple[Version, ...]:
    # Months that a later version of the same file has wholly replaced need not be loaded.
    rows = frame_of(
        db,
        """
        SELECT r.* FROM store.source_rows r JOIN (
            SELECT source_id, min(replaces_from) OVER (
                PARTITION BY table_name, file ORDER BY source_id
                ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
            ) AS replaced_from FROM store.sources
        ) USING (source_id)
        WHERE replaced_from IS NULL OR (year(month) * 12 + month(month) - 1) * 32 <= replaced_from
        ORDER BY source_id, field, month, day, item
        """,
    )
    by_source = dict(list(rows.groupby("source_id")))
    listed = db.execute(
        """
        SELECT s.* EXCLUDE (run_id), closed_through
        FROM store.sources s JOIN store.runs USING (run_id) ORDER BY source_id
        """
    ).fetchall()
    return tuple(
        Version(
            table,
            file,
            digest,
            by_day,
            through and month_of(through),
            start,
            by_source.get(source_id, rows[:0])[list(ROW_TYPES)].astype(ROW_TYPES),
            saved or 0,
            aspects=json.loads(aspects or "{}"),
            closed_through=closed and month_of(closed),
        )
        for source_id, table, file, digest, by_day, through, start, aspects, saved, closed in listed
    )
