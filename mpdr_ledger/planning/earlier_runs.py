"""What earlier runs left for a later one: plans in force, shocks, and forecasts to be judged."""

from collections import defaultdict
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from data_contracts.reconcile.forecasts import by_family
from data_contracts.settings.plant_toml import Settings
from mpdr_core.arrays import Dated, Floats
from mpdr_core.model.plan import PEOPLE
from mpdr_core.months import Month, first_day, month_of
from mpdr_core.plant.items import Plant
from mpdr_core.plant.shocks import Shock
from mpdr_core.plant.situation import ForecastVintage, InForce, Situation
from mpdr_core.review.attention.surprises import Expected
from mpdr_ledger.reporting.audit import LATEST
from mpdr_ledger.storage.connection import Ledger, exists, reading
from mpdr_ledger.storage.frames import (
    frame_of,
    further_decisions_in,
    monthly,
    pivot_crews,
    pivot_items,
)

# A plan has hires recruited for the month after its lead time, and carries on those within it. An
# adopted pin there recruits nobody, so once it is ended the earlier plans' word holds again.
RECRUITED = """
    WITH pinned AS (
        SELECT DISTINCT run_id, first_month AS month, true AS is_pinned,
            coalesce(key[4], json_extract_string(settings, '$.workforce.name'), 'main') AS crew
        FROM store.adjustments JOIN store.runs USING (run_id)
        WHERE key[1] = 'pins' AND key[3] IN ('hires', 'crews') AND key[-1] = 'hires'
    ),
    plans AS (
        SELECT *, date_diff('month', as_of, month) - 1 - hire_lead_months AS beyond
        FROM main.crew_plan JOIN accepted_plans($1) USING (run_id) WHERE leads
    )
    SELECT run_id, month, crew,
        arg_max(CASE WHEN beyond > 0 THEN 0 ELSE hires END, run_id) FILTER (has_word) OVER so_far
            AS recruited,
        coalesce(max(as_of) FILTER (has_word) OVER so_far = $2, false) AS is_this_months
    FROM (
        SELECT *, beyond >= 0 OR is_pinned IS NULL AS has_word
        FROM plans LEFT JOIN pinned USING (run_id, month, crew)
    )
    WINDOW so_far AS (PARTITION BY month, crew ORDER BY run_id)
"""


def aliases_of(plant: Plant) -> dict[str, str]:
    return cast(Settings, plant.settings).items.aliases


def plans_in_force(
    db: Ledger, plant: Plant, run_id: int, as_of: Month, *, looks_back: bool
) -> InForce:
    """A plan that shared the work among other crews does not say how large today's should be.

    Those whom it recruited for a crew of the same name still come.
    """
    query = """
        FROM main.{} JOIN plans_to_build_on(?, ?, ?) USING (run_id, month)
        JOIN (SELECT run_id, as_of FROM store.runs) USING (run_id)
    """
    known = run_id, first_day(as_of), looks_back
    people, crews, units = (
        frame_of(db, query.format(view), *known)
        for view in ("workforce_plan", "crew_plan", "item_plan")
    )
    supply = units["production"] + units["subcontracted"] + units["lost"]
    units["opening_stock"] = (units["closing_stock"] - supply + units["demand"]).round(9)
    overdue = frame_of(db, "SELECT run_id, item, overdue FROM store.items WHERE overdue > 0")
    # Overdue orders had not left the store.
    units["opening_stock"] += units.merge(overdue, "left")["overdue"].fillna(0)
    crews["unrecruited"] = _unrecruited(db, crews, plant, run_id, as_of)
    working = {crew.name for crew in plant.crews if not crew.helps}
    names = crews["crew"].where(crews["helps"].isna()).groupby(crews["run_id"])
    if len(working) == 1:  # a plant's only working crew is the same under any name
        is_alone = crews["helps"].isna() & (names.transform("nunique") == 1)
        crews = crews.assign(crew=crews["crew"].mask(is_alone, plant.crews[0].name))
    theirs = crews[crews["helps"].isna()].groupby("run_id")["crew"]
    alike = crews[crews["run_id"].isin([run for run, each in theirs if set(each) == working])]
    return InForce(
        by_crew={n: pivot_crews(crews if n == "hires" else alike, n, plant) for n in PEOPLE},
        unrecruited=pivot_crews(crews, "unrecruited", plant),
        further=further_decisions_in(db, plant, "FROM plans_to_build_on(?, ?, ?)", *known),
        **{name: monthly(people, name) for name in (*PEOPLE, "required_hours")},
        **{
            name: pivot_items(units, name, plant.items, aliases_of(plant))
            for name in ("production", "subcontracted", "opening_stock")
        },
    )


def _unrecruited(
    db: Ledger, crews: pd.DataFrame, plant: Plant, run_id: int, as_of: Month
) -> pd.Series:
    """Those whom a pin called off stay so once a month has closed, or is frozen without them."""
    told = crews.merge(frame_of(db, RECRUITED, run_id, first_day(as_of)), "left")
    is_open = told["is_this_months"] & (told["month"] > as_of + plant.settings.plan.frozen_months)
    unrecruited = told["hires"] - told["recruited"].fillna(0)
    return unrecruited.where(is_open, unrecruited.clip(lower=0))


def shocks(
    db: Ledger,
    plant: Plant,
    run_id: int,
    as_of: Month,
    *,
    looks_back: bool,
    cancelling: int | None = None,
) -> dict[int, Shock]:
    """By id. A cancelled shock keeps its closed months; a look back sees those known then."""
    rows = db.execute(
        """
        SELECT shock_id, declared, cancelled, change, unit, items, first_month, months, reason
        FROM shocks_after(?, ?) ORDER BY shock_id
        """,
        [run_id, first_day(as_of) if looks_back else date.max],
    ).fetchall()
    aliases, found = aliases_of(plant), {}
    for shock_id, declared, cancelled, change, unit, items, first, months, reason in rows:
        names = tuple(dict.fromkeys(aliases.get(name, name) for name in items))
        shock = Shock(change, unit, names, month_of(first), months, reason)
        if shock_id == cancelling:
            shock = shock.cancelled(month_of(declared), as_of)
        elif cancelled:
            shock = shock.cancelled(month_of(declared), min(month_of(cancelled), as_of))
        found[shock_id] = shock
    return found


def merged_items(db: Ledger, plant: Plant, run_id: int) -> dict[str, list[str]]:
    """Each of the plant's items that was several in that run, with their codes then."""
    sql = "SELECT item FROM store.items WHERE run_id = ? ORDER BY position"
    aliases, codes = aliases_of(plant), defaultdict(list)
    for (item,) in db.execute(sql, [run_id]).fetchall():
        codes[aliases.get(item, item)].append(item)
    return {item: old for item, old in codes.items() if len(old) > 1}


def foreseen(db: Ledger, plant: Plant, run_id: int, as_of: Month) -> tuple[Dated, dict[str, Dated]]:
    """The planner's forecast of each closed month, as stored before any of its sales were."""
    rows = frame_of(
        db,
        """
        SELECT month, item, value FROM (
            FROM store.facts LEFT JOIN (
                SELECT month, min(run_id) AS sold FROM store.facts WHERE table_name = 'sales'
                GROUP BY month
            ) USING (month)
            WHERE table_name = 'forecast' AND field = 'quantity' AND month <= $2 AND run_id <= $1
                AND (sold IS NULL OR run_id < sold)
            QUALIFY run_id = max(run_id) OVER (PARTITION BY month, item)
        ) WHERE value IS NOT NULL
        """,
        run_id,
        first_day(as_of),
    )
    return _of_items_and_families(rows, plant)


def _of_items_and_families(rows: pd.DataFrame, plant: Plant) -> tuple[Dated, dict[str, Dated]]:
    return pivot_items(rows, "value", plant.items, aliases_of(plant)), by_family(rows, plant.items)


def projected(db: Ledger, plant: Plant, run_id: int) -> Dated:
    """The statistical forecast of each month that the planner overrode, from the month before."""
    rows = frame_of(
        db,
        """
        SELECT month, item, statistical FROM store.forecasts JOIN store.runs USING (run_id)
        WHERE run_id <= ? AND by_planner AND statistical IS NOT NULL
            AND date_diff('month', as_of, month) = 1
        QUALIFY run_id = max(run_id) OVER (PARTITION BY month)
        """,
        run_id,
    )
    return pivot_items(rows, "statistical", plant.items, aliases_of(plant))


def with_vintages(folder: Path, situation: Situation, months: range) -> Situation:
    """For each month, the planner's forecast and shocks as stored before any of its sales were."""
    if not exists(folder):
        return situation
    plant, vintages = situation.plant, {}
    last_runs = """
        SELECT max(run_id), max(run_id) FILTER (main.runs.status = 'planned')
        FROM store.runs r JOIN main.runs USING (run_id)
        WHERE coalesce(closed_through, r.as_of) < $1 AND run_id < ALL (
            SELECT min(run_id) FROM store.facts WHERE table_name = 'sales' AND month = $1
            GROUP BY month
        )
    """
    forecast = "FROM facts_after(?) WHERE table_name = 'forecast' AND field = 'quantity'"
    with reading(folder) as db:
        for month in months:
            ((stored, accepted),) = db.execute(last_runs, [first_day(month)]).fetchall()
            given, families = _of_items_and_families(frame_of(db, forecast, stored or 0), plant)
            declared = shocks(db, plant, accepted or 0, month - 1, looks_back=True)
            vintages[month] = ForecastVintage(given, tuple(declared.values()), families)
    return replace(situation, vintages=vintages)


def expected_sales(
    folder: Path, plant: Plant, month: Month, *, looks_back: bool
) -> Expected | None:
    """The last forecast of a month that was made before it closed."""
    if not exists(folder):
        return None
    with reading(folder) as db:
        rows = frame_of(
            db,
            """
            FROM store.forecasts WHERE month = $1 AND run_id = (
                SELECT run_id FROM plans_to_build_on($2, $1, $3) WHERE month = $1
            )
            """,
            first_day(month),
            LATEST,
            looks_back,
        )
    if rows.empty:
        return None
    total, aliases = rows[rows["item"].isna()], aliases_of(plant)

    def of(name: str) -> Floats:
        return np.append(pivot_items(rows, name, plant.items, aliases).values, total[name])

    return Expected(*(of(each.name) for each in fields(Expected)))
