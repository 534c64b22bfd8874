"""The actual costs that are stored, and the rates that each run had."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.settings.defaults import SOURCES
from data_contracts.settings.items import FIGURES
from data_contracts.settings.plant_toml import stored_settings
from data_contracts.settings.routings import with_routings
from mpdr_core.arrays import Flags
from mpdr_core.months import Month, first_day
from mpdr_core.plant.items import Plant
from mpdr_ledger.planning.earlier_runs import aliases_of
from mpdr_ledger.planning.stored_plant import stored_items, stored_routings
from mpdr_ledger.reporting.audit import LATEST, run_id_of
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.storage.frames import frame_of

RATES = tuple(name for name in FIGURES if name not in ("first_month", "last_month"))


def stored_costs(db: Ledger) -> tuple[pd.DataFrame, int | None]:
    """With the last run that worked them out as today: at the plant's own rates, paid or not."""
    sql = """
        SELECT max(run_id) FROM store.runs JOIN store.costs USING (run_id)
        WHERE own_settings IS NOT NULL AND paid IS NOT NULL
    """
    return frame_of(db, "FROM actual_costs_after(?)", LATEST), run_id_of(db, sql)


def stored_prices(
    db: Ledger, plant: Plant, months: range, closed: Month, basis: int | None
) -> pd.DataFrame:
    """The latest of a run that came into force, or else of any that was not rejected.

    A run comes into force with a shock that rests on it too, and the `basis` counts as if it had.
    A price `is_final` if such a run gave its month any before the month `closed`.
    """
    sql = """
        WITH standing AS (
            SELECT run_id, as_of, run_id IN (
                SELECT coalesce(facts_through, run_id) FROM store.runs
                SEMI JOIN (FROM main.runs WHERE status = 'planned') USING (run_id)
            ) OR run_id = $4 AS was_in_force
            FROM main.runs WHERE status != 'rejected' OR run_id = $4
        ),
        ranked AS (SELECT *, rank() OVER (ORDER BY was_in_force, run_id) AS rank FROM standing)
        SELECT month, item, figure, arg_max_null(amount, rank) AS amount,
            arg_max(is_dated, rank) AS is_dated, bool_or(was_in_force) AS was_in_force,
            bool_or(was_in_force AND amount IS NOT NULL AND as_of < $3) AS is_final
        FROM store.prices JOIN ranked USING (run_id) WHERE month BETWEEN $1 AND $2
        GROUP BY month, item, figure ORDER BY max(rank), item
    """
    rows = frame_of(db, sql, *map(first_day, (months.start, months.stop - 1, closed)), basis or 0)
    rows["item"] = rows["item"].map(aliases_of(plant)).fillna(rows["item"])
    return rows.drop_duplicates(["month", "item", "figure"], keep="last")


def facts_changed_after(db: Ledger, run_id: int) -> pd.DataFrame:
    sql = "SELECT DISTINCT table_name, month, field FROM store.facts WHERE run_id > ?"
    return frame_of(db, sql, run_id)


def runs_with_rates(db: Ledger) -> list[tuple[int, Month, bool, bool]]:
    """Each one's id and `as_of`, whether it looked back, and whether it came into force.

    Format 1 kept no rates apart from --set: there, a run that stored a cost had set none, but for
    the capital rate.
    """
    sql = """
        SELECT run_id, r.as_of, looked_back, shown.status = 'planned'
        FROM store.runs r JOIN main.runs shown USING (run_id) WHERE own_settings IS NOT NULL OR (
            libraries IS NULL AND r.overrides::TEXT NOT LIKE '%capital_rate%'
            AND run_id IN (SELECT run_id FROM store.costs WHERE kind = 'actual')
        ) ORDER BY run_id
    """
    return list(frame_of(db, sql).itertuples(index=False))


def months_to_reprice(db: Ledger, run_id: int) -> pd.DataFrame:
    """Each costed month with its `plan_run_id`, unless it is repriced as it stands already."""
    sql = """
        WITH repriced AS (
            SELECT month, arg_max(plan_run_id, run_id) AS plan_run_id, max(run_id) AS done
            FROM store.repriced_costs GROUP BY month
        ),
        touched AS (
            SELECT month, max(run_id) AS changed FROM (
                SELECT month, run_id FROM store.facts WHERE table_name NOT IN ('budget', 'forecast')
                UNION ALL SELECT month, run_id FROM store.costs WHERE kind = 'actual'
            ) GROUP BY month
        )
        SELECT month, plan_run_id
        FROM (SELECT month, run_id AS plan_run_id FROM reviewed_after(?))
        SEMI JOIN (FROM store.costs WHERE kind = 'actual') USING (month)
        JOIN touched USING (month) LEFT JOIN repriced USING (month, plan_run_id)
        WHERE done IS NULL OR done < changed ORDER BY month
    """
    return frame_of(db, sql, run_id)


def with_rates_of(
    db: Ledger, run_id: int, today: Plant, built: Flags, *, as_planned: bool = False
) -> Plant:
    """Today's items at that run's rates. One that it did not list has today's rates.

    Such an item adds a production cost only where it was `built`. The rates are the plant's own,
    or `as_planned` with the run's --set.
    """
    sql = "SELECT settings, own_settings FROM store.runs WHERE run_id = ?"
    ((settings, own_settings),) = db.execute(sql, [run_id]).fetchall()
    then = stored_items(db, run_id)
    if not as_planned:
        settings = own_settings or settings
        then["holding_cost"] = then["own_holding_cost"].fillna(then["holding_cost"])
    renamed = then.assign(item=then["item"].map(aliases_of(today)))
    then = pd.concat([then, renamed]).drop_duplicates("item").set_index("item")
    listed = np.isin(today.items.names, then.index.dropna())
    then = then.reindex(list(today.items.names))
    rates = {n: np.where(listed, then[n].to_numpy(float), getattr(today.items, n)) for n in RATES}
    rates["production_cost"][~listed & ~built] = np.nan
    texts: dict[str, Any] = {
        n: tuple(np.where(listed, then[n], getattr(today.items, n))) for n in ("family", *SOURCES)
    }
    items, routings = replace(today.items, **rates, **texts), stored_routings(db, run_id)
    routings["item"] = routings["item"].map(aliases_of(today)).fillna(routings["item"])
    return with_routings(Plant(stored_settings(json.loads(settings)), items), routings)
