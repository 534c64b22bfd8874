"""The cost of closed months: each month's own facts, at the month's own rates.

A month's rates are the plant's own, without any --set, in the run that first reached it. A later
run can correct them until the next month closes. After that only its facts can move its cost.
"""

import json
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.facts import actuals_from
from data_contracts.findings import Finding, warning
from data_contracts.items import FIGURES
from data_contracts.settings import stored_settings
from mpdr_core.actuals import Actuals
from mpdr_core.months import Month, spans
from mpdr_core.plan import cost_rows
from mpdr_core.plant import Plant
from mpdr_core.realised import actual_costs
from mpdr_core.situation import InForce, Situation
from mpdr_ledger.connection import Ledger
from mpdr_ledger.earlier import aliases_of
from mpdr_ledger.frames import frame_of

KEY = ["month", "component"]
RATES = tuple(name for name in FIGURES if name not in ("first_month", "last_month"))


def costs_to_store(
    db: Ledger, run_id: int, accepted: Accepted
) -> tuple[pd.DataFrame, list[Finding]]:
    """The costs that are new, different or withdrawn (NaN), once the run's own rows are written."""
    stored = frame_of(db, "FROM actual_costs_after(?)", run_id)
    rate_runs = _rate_runs(db)
    last = min(max(rate_runs, default=0), accepted.closed_through)
    actuals = accepted.actuals
    if last > actuals.as_of:
        actuals = actuals_from(frame_of(db, "FROM facts_after(?)", run_id), accepted.plant, last)
    rates_of = {
        month: rate_runs[min(as_of for as_of in rate_runs if as_of >= month)]
        for month in range(actuals.first_month, last + 1)
    }
    restated, costed = set(accepted.changes["month"]), set(stored["month"])
    settled = costed - restated if _costed_this_way_before(db, run_id) else set()
    due = [month for month, run in rates_of.items() if run == run_id or month not in settled]

    priced = [
        _priced(db, run, accepted.plant, actuals, list(months))
        for run, months in groupby(due, rates_of.__getitem__)
    ]
    old = stored[stored["month"].isin(due) | ~stored["month"].isin(rates_of)]
    both = pd.concat(priced or [stored[:0]]).merge(old, "outer", KEY, suffixes=("", "_stored"))
    moved = both[~np.isclose(both["amount"], both["amount_stored"], rtol=1e-12, atol=0)]
    corrected = [month for month in settled if rates_of.get(month) == run_id]
    return moved[[*KEY, "amount"]], _repriced(both, set(moved["month"]) & set(corrected))


def _rate_runs(db: Ledger) -> dict[Month, int]:
    """By `as_of`, the run whose rates hold for the months that closed then.

    Format 1 kept no rates apart from --set. There, a run that stored a cost had set none, but for
    the capital rate.
    """
    runs = frame_of(
        db,
        """
        SELECT run_id, as_of, looked_back FROM store.runs WHERE own_settings IS NOT NULL OR (
            libraries IS NULL AND overrides::TEXT NOT LIKE '%capital_rate%'
            AND run_id IN (SELECT run_id FROM store.costs WHERE kind = 'actual')
        ) ORDER BY run_id
        """,
    )
    found: dict[Month, int] = {}
    for run_id, as_of, looked_back in runs.itertuples(index=False):
        newest = max(found, default=as_of - 1)
        if as_of > newest or (as_of == newest and not looked_back):
            found[as_of] = run_id
    return found


def _costed_this_way_before(db: Ledger, run_id: int) -> bool:
    """If not, the stored costs are of format 1, and all are worked out again."""
    sql = "FROM store.runs WHERE own_settings IS NOT NULL AND run_id < ? LIMIT 1"
    return bool(db.execute(sql, [run_id]).fetchall())


def _priced(
    db: Ledger, run_id: int, today: Plant, actuals: Actuals, months: list[Month]
) -> pd.DataFrame:
    built = np.nansum(actuals.production[:, np.array(months) - actuals.first_month], axis=1) > 0
    plant = _with_rates_of(db, run_id, today, built)
    days = frame_of(db, "FROM facts_after(2147483647) WHERE table_name = 'calendar'")
    actuals = replace(actuals, calendar=actuals_from(days, plant, actuals.as_of).calendar)
    costs = actual_costs(Situation(plant, actuals, InForce.nothing(len(plant.items))))
    rows = cost_rows(costs, actuals.first_month).dropna()
    return rows[rows["month"].isin(months)]


def _with_rates_of(db: Ledger, run_id: int, today: Plant, built: np.ndarray) -> Plant:
    """Today's items at that run's rates. One that it did not list has today's rates.

    Such an item adds a production cost only where it was `built`.
    """
    sql = "SELECT coalesce(own_settings, settings) FROM store.runs WHERE run_id = ?"
    ((settings,),) = db.execute(sql, [run_id]).fetchall()
    then = frame_of(db, "FROM store.items WHERE run_id = ? ORDER BY position", run_id)
    then["holding_cost"] = then["own_holding_cost"].fillna(then["holding_cost"])
    renamed = then.assign(item=then["item"].map(aliases_of(today)))
    then = pd.concat([then, renamed]).drop_duplicates("item").set_index("item")
    listed = np.isin(today.items.names, then.index.dropna())
    then = then.reindex(list(today.items.names))
    rates = {n: np.where(listed, then[n].to_numpy(float), getattr(today.items, n)) for n in RATES}
    rates["production_cost"][~listed & ~built] = np.nan
    return Plant(stored_settings(json.loads(settings)), replace(today.items, **rates))


def _repriced(costs: pd.DataFrame, months: Collection[Month]) -> list[Finding]:
    costs = costs[costs["month"].isin(months)]
    detail = (
        f"The changed rates are taken as a correction, since no month has closed in between: the "
        f"actual cost of {spans(months)} goes from {costs['amount_stored'].sum():,.0f} to "
        f"{costs['amount'].sum():,.0f}. If they only hold from now on, put the old ones back, and "
        "give the new ones with --set until the next month closes."
    )
    return [warning("settings", "closed months keep rates", detail)] if months else []
