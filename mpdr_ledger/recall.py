"""Reading back what planning needs: facts, plans in force, shocks, and a past run's whole basis."""

import hashlib
import json
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.facts import Holdings, actuals_from
from data_contracts.inbox import InputFile
from data_contracts.items import items_from
from data_contracts.settings import Settings, settings_from
from data_contracts.sources import ROW_TYPES, Source
from mpdr_core.arrays import Dated
from mpdr_core.months import Month, first_day, month_of
from mpdr_core.plant import Items, Plant
from mpdr_core.settings import ModelSettings
from mpdr_core.shocks import Shock
from mpdr_core.situation import InForce, Situation
from mpdr_core.surprise import Expected
from mpdr_ledger.audit import LATEST
from mpdr_ledger.connection import Ledger, check_readable, exists, reading
from mpdr_ledger.record import MONTH_COLUMNS, Basis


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
        return _basis(db, accepted, LATEST, LATEST)


def stored_basis(db: Ledger, run_id: int, overrides: tuple[str, ...], *, again: bool) -> Basis:
    """A run's own inputs: to make it `again`, or to make the next plan from the same month."""
    through = run_id if again else LATEST
    ((as_of, written, looked_back),) = db.execute(
        "SELECT as_of, settings, looked_back FROM store.runs WHERE run_id = ?", [run_id]
    ).fetchall()
    items = _frame(db, "FROM store.items WHERE run_id = ? ORDER BY position", run_id)
    plant = Plant(
        settings_from(json.loads(written), overrides),
        items_from(items.rename(columns={"like_item": "like"})),
    )
    files = db.execute("SELECT * EXCLUDE (run_id) FROM store.files WHERE run_id = ?", [run_id])
    accepted = Accepted(
        files=tuple(InputFile(*file) for file in files.fetchall()),
        plant=plant,
        actuals=actuals_from(_facts(db, through), plant, month_of(as_of)),
        arrivals=(),
        changes=pd.DataFrame(),
        findings=(),
        has_news=False,
        looks_back=looked_back,
    )
    return _basis(db, accepted, through - again, through)


def fingerprint(situation: Situation) -> str:
    """Equal for two runs that would plan from the same settings, items, facts and shocks."""
    plant, digest = situation.plant, hashlib.sha256(version("mpdr-planner").encode())
    digest.update(plant.settings.model_dump_json(include=set(ModelSettings.model_fields)).encode())
    digest.update(repr([shock for shock in situation.shocks if shock.months]).encode())
    for record in plant.items, situation.actuals:
        for value in (getattr(record, field.name) for field in fields(record)):
            for part in vars(value).values() if isinstance(value, Dated) else [value]:
                if isinstance(part, np.ndarray):
                    digest.update(np.nan_to_num(part + 0.0, nan=np.inf).tobytes())
                else:
                    digest.update(repr(part).encode())
    return digest.hexdigest()


def shocks(
    db: Ledger, plant: Plant, run_id: int, as_of: Month, cancelling: int | None = None
) -> dict[int, Shock]:
    """By id, the shocks that were known at `as_of`; a cancelled one keeps its closed months."""
    rows = db.execute(
        """
        SELECT shock_id, declared.as_of, cancelled.as_of, change, unit, items, first_month, months,
            s.reason
        FROM store.shocks s
        JOIN store.runs declared USING (run_id)
        LEFT JOIN (
            FROM store.cancellations JOIN store.runs USING (run_id) WHERE run_id <= $1
        ) cancelled USING (shock_id)
        WHERE s.run_id <= $1 AND declared.as_of <= $2 ORDER BY shock_id
        """,
        [run_id, first_day(as_of)],
    ).fetchall()
    aliases, found = cast(Settings, plant.settings).items.aliases, {}
    for shock_id, declared, cancelled, change, unit, items, first, months, reason in rows:
        names = tuple(dict.fromkeys(aliases.get(name, name) for name in items))
        shock = Shock(change, unit, names, month_of(first), months, reason)
        if shock_id == cancelling:
            shock = shock.cancelled(month_of(declared), as_of)
        elif cancelled and month_of(cancelled) <= as_of:
            shock = shock.cancelled(month_of(declared), month_of(cancelled))
        found[shock_id] = shock
    return found


def expected_sales(folder: Path, items: Items, month: Month) -> Expected | None:
    """The last forecast of a month that was made before it closed."""
    if not exists(folder):
        return None
    with reading(folder) as db:
        rows = _frame(
            db,
            """
            FROM store.forecasts WHERE month = $1 AND run_id = (
                SELECT run_id FROM plans_in_force($2, $1) WHERE month = $1
            ) AND NOT EXISTS (  -- a shock declared since then has explained the month
                FROM store.shocks JOIN store.runs USING (run_id)
                WHERE as_of = $1 AND first_month <= $1
            )
            """,
            first_day(month),
            LATEST,
        )
    if rows.empty:
        return None
    figures = rows.set_index(rows["item"].fillna("")).reindex([*items.names, ""])
    return Expected(*(figures[name].to_numpy(float) for name in ("demand", "low", "high")))


def _basis(db: Ledger, accepted: Accepted, plans_through: int, shocks_through: int) -> Basis:
    plant, as_of = accepted.plant, accepted.actuals.as_of
    declared = tuple(shocks(db, plant, shocks_through, as_of).values())
    in_force = plans_in_force(db, plant.items, plans_through, as_of)
    situation = Situation(plant, accepted.actuals, in_force, declared)
    ((supersedes,),) = db.execute(
        "SELECT arg_max(run_id, (as_of, run_id)) FROM standing_plans(?, ?)",
        [plans_through, first_day(as_of)],
    ).fetchall()
    return Basis(accepted, situation, fingerprint(situation), supersedes)


def plans_in_force(db: Ledger, items: Items, run_id: int, as_of: Month) -> InForce:
    query = "FROM store.{} JOIN plans_in_force(?, ?) USING (run_id, month)"
    people = _frame(db, query.format("workforce_plan"), run_id, first_day(as_of))
    if people.empty:
        return InForce.nothing(len(items))
    units = _frame(db, query.format("item_plan"), run_id, first_day(as_of))
    months = range(people["month"].min(), people["month"].max() + 1)

    def by_item(column: str) -> Dated:
        wide = units.pivot(index="item", columns="month", values=column)
        return Dated(
            months[0], wide.reindex(index=list(items.names), columns=months).to_numpy(float)
        )

    def monthly(column: str) -> Dated:
        return Dated(months[0], people.set_index("month")[column].reindex(months).to_numpy(float))

    return InForce(
        monthly("headcount"), monthly("leavers"), by_item("production"), by_item("subcontracted")
    )


def _facts(db: Ledger, run_id: int) -> pd.DataFrame:
    return _frame(db, "SELECT * EXCLUDE (run_id) FROM facts_after(?)", run_id)


def _sources(db: Ledger) -> tuple[Source, ...]:
    # Months that a later version of the same file has wholly replaced need not be loaded.
    rows = _frame(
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


def _frame(db: Ledger, query: str, *parameters: Any) -> pd.DataFrame:
    """The rows, with dates as months."""
    frame = db.execute(query, list(parameters)).df()
    for column in frame.columns.intersection(MONTH_COLUMNS):
        days = frame[column].to_numpy().astype("datetime64[M]")
        months = days.astype(int)
        frame[column] = np.where(np.isnat(days), np.nan, months) if np.isnat(days).any() else months
    return frame
