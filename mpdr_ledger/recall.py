"""Reading back what planning needs: the facts, and a past run's whole basis."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import refuse_errors
from data_contracts.reconcile.facts import Holdings, actuals_from
from data_contracts.reconcile.overlaps import ROW_TYPES, Source
from data_contracts.settings.items import items_from
from data_contracts.settings.plant_toml import ItemSettings, Settings, stored_settings
from data_contracts.sources.inbox import InputFile
from mpdr_core.arrays import Dated
from mpdr_core.estimates.variation import without_copies_of_sales
from mpdr_core.months import first_day, month_of
from mpdr_core.plant.items import Plant
from mpdr_core.plant.settings import ModelSettings
from mpdr_core.plant.situation import InForce, Situation
from mpdr_ledger import earlier_runs
from mpdr_ledger.audit import LATEST, Run, plan_in_force
from mpdr_ledger.connection import Ledger, check_readable, exists, reading
from mpdr_ledger.frames import frame_of, monthly
from mpdr_ledger.merges import merges
from mpdr_ledger.record import Basis


def holdings(folder: Path) -> Holdings:
    if not exists(folder):
        return Holdings.nothing()
    with reading(folder) as db:
        check_readable(db)
        met = "SELECT DISTINCT file, sha256 FROM store.files WHERE table_name != ''"
        return Holdings(_sources(db), _facts(db, LATEST), frozenset(db.execute(met).fetchall()))


def basis_for(folder: Path, accepted: Accepted) -> Basis:
    """Accepted input, set beside the plans and shocks that the ledger holds."""
    plant, actuals = accepted.plant, accepted.actuals
    if not exists(folder):
        situation = Situation(plant, actuals, InForce.nothing(len(plant.items)))
        return Basis(accepted, situation, fingerprint(situation), None)
    with reading(folder) as db:
        findings = (*accepted.findings, *merges(db, accepted))
        refuse_errors(findings)
        return _basis(db, replace(accepted, findings=findings), None)


def basis_of_shock(
    db: Ledger, run: Run, settings: Mapping[str, Any], overrides: Sequence[str]
) -> Basis:
    """The run's own items and facts, for the next plan from the same month."""
    return _basis(db, _inputs(db, run, settings, overrides), run.facts_through)


def situation_of_run(db: Ledger, run: Run) -> Situation:
    """Just what the run was planned from."""
    accepted = _inputs(db, run, run.setting(), ())
    situation = _situation(db, accepted, run.run_id - 1, run.run_id, run.facts_through)
    sql = "SELECT unfrozen FROM store.runs WHERE run_id = ?"
    situation = replace(situation, unfrozen=db.execute(sql, [run.run_id]).fetchall()[0][0])
    if run.libraries is None:
        return _as_format_1_saw_it(db, situation, run)
    hours = monthly(frame_of(db, "FROM store.calendar WHERE run_id = ?", run.run_id), "hours")
    return replace(situation, actuals=replace(situation.actuals, calendar=hours))


def _as_format_1_saw_it(db: Ledger, situation: Situation, run: Run) -> Situation:
    """It rolled on no uncounted stock, followed no alias in a plan, and trusted every forecast."""
    plant = situation.plant
    unaliased = replace(plant, settings=plant.settings.model_copy(update={"items": ItemSettings()}))
    in_force = earlier_runs.plans_in_force(
        db, unaliased, run.run_id - 1, month_of(run.as_of), looks_back=True
    )
    in_force = replace(in_force, opening_stock=InForce.nothing(0).opening_stock)
    return replace(situation, in_force=in_force, foreseen=situation.actuals.forecast)


def fingerprint(situation: Situation) -> str:
    """Equal for two runs that would plan from the same settings, items, facts, hours and shocks."""
    plant, digest = situation.plant, hashlib.sha256(version("mpdr-planner").encode())
    shaping = {*ModelSettings.model_fields, "approval"}
    digest.update(plant.settings.model_dump_json(include=shaping).encode())
    digest.update(repr(cast(Settings, plant.settings).checks.load_range).encode())
    digest.update(repr([shock for shock in situation.shocks if shock.months]).encode())
    for record in plant.items, replace(situation.actuals, calendar=situation.calendar):
        for value in (getattr(record, field.name) for field in fields(record)):
            for part in vars(value).values() if isinstance(value, Dated) else [value]:
                if isinstance(part, np.ndarray):
                    digest.update(np.nan_to_num(part + 0.0, nan=np.inf).tobytes())
                else:
                    digest.update(repr(part).encode())
    return digest.hexdigest()


def _inputs(
    db: Ledger, run: Run, settings: Mapping[str, Any], overrides: Sequence[str]
) -> Accepted:
    items = frame_of(db, "FROM store.items WHERE run_id = ? ORDER BY position", run.run_id)
    plant = Plant(
        stored_settings(settings, overrides),
        items_from(items.rename(columns={"like_item": "like"})),
    )
    sql = "SELECT arg_max(coalesce(closed_through, as_of), run_id) FROM store.runs"
    ((closed_through,),) = db.execute(sql).fetchall()
    files = db.execute("SELECT * EXCLUDE (run_id) FROM store.files WHERE run_id = ?", [run.run_id])
    return Accepted(
        files=tuple(InputFile(*file) for file in files.fetchall()),
        plant=plant,
        actuals=actuals_from(_facts(db, run.facts_through), plant, month_of(run.as_of)),
        arrivals=(),
        changes=pd.DataFrame(),
        findings=(),
        has_news=False,
        looks_back=run.looked_back,
        closed_through=month_of(closed_through),
        own_plant=None,
    )


def _basis(db: Ledger, accepted: Accepted, facts_through: int | None) -> Basis:
    situation = _situation(db, accepted, LATEST, LATEST, facts_through or LATEST)
    as_of = first_day(accepted.actuals.as_of)
    replaced = plan_in_force(db, as_of if accepted.looks_back else date.max)
    supersedes = replaced.run_id if replaced else None
    return Basis(
        accepted, situation, fingerprint(situation), supersedes, facts_through=facts_through
    )


def _situation(
    db: Ledger, accepted: Accepted, plans_through: int, shocks_through: int, facts_through: int
) -> Situation:
    plant, as_of = accepted.plant, accepted.actuals.as_of
    shocks = earlier_runs.shocks(db, plant, shocks_through, as_of, looks_back=accepted.looks_back)
    foreseen = earlier_runs.foreseen(db, plant, facts_through, as_of)
    return Situation(
        plant,
        accepted.actuals,
        earlier_runs.plans_in_force(
            db, plant, plans_through, as_of, looks_back=accepted.looks_back
        ),
        tuple(shocks.values()),
        foreseen=without_copies_of_sales(foreseen, accepted.actuals),
    )


def _facts(db: Ledger, run_id: int) -> pd.DataFrame:
    return frame_of(db, "SELECT * EXCLUDE (run_id) FROM facts_after(?)", run_id)


def _sources(db: Ledger) -> tuple[Source, ...]:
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
    listed = db.execute("SELECT * EXCLUDE (run_id) FROM store.sources ORDER BY source_id")
    return tuple(
        Source(
            table,
            file,
            digest,
            by_day,
            through and month_of(through),
            replaces_from,
            by_source.get(source_id, rows[:0])[list(ROW_TYPES)].astype(ROW_TYPES),
        )
        for source_id, table, file, digest, by_day, through, replaces_from in listed.fetchall()
    )
