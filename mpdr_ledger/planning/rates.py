"""The actual costs that are stored, and the rates that each run had."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.settings.defaults import SOURCES
from data_contracts.settings.items import FIGURES
from data_contracts.settings.plant_toml import stored_settings
from data_contracts.settings.routings import routings_from
from mpdr_core.arrays import Flags
from mpdr_core.months import Month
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


def with_rates_of(db: Ledger, run_id: int, today: Plant, built: Flags) -> Plant:
    """Today's items at that run's rates. One that it did not list has today's rates.

    Such an item adds a production cost only where it was `built`.
    """
    sql = "SELECT coalesce(own_settings, settings) FROM store.runs WHERE run_id = ?"
    ((settings,),) = db.execute(sql, [run_id]).fetchall()
    then = stored_items(db, run_id)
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
    return Plant(stored_settings(json.loads(settings)), items, routings_from(routings, items))
