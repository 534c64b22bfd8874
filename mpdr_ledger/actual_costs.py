"""The cost of closed months: each month's own facts, at the month's own rates.

A month's rates are the plant's own, without any --set, in the run that first reached it. A later
run can correct them until the next month closes. After that only its facts can move its cost.
"""

import json
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import Finding, warning
from data_contracts.reconcile.facts import actuals_from
from data_contracts.settings.items import FIGURES
from data_contracts.settings.plant_toml import stored_settings
from mpdr_core.model.actual_costs import actual_costs
from mpdr_core.model.plan import cost_rows
from mpdr_core.months import Month, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import InForce, Situation
from mpdr_ledger.audit import run_id_of
from mpdr_ledger.connection import Ledger
from mpdr_ledger.earlier_runs import aliases_of
from mpdr_ledger.frames import frame_of

KEY = ["month", "component"]
RATES = tuple(name for name in FIGURES if name not in ("first_month", "last_month"))


def costs_to_store(
    db: Ledger, run_id: int, accepted: Accepted
) -> tuple[pd.DataFrame, list[Finding]]:
    """The costs that are new, different or withdrawn (NaN), once the run's own rows are written."""
    stored = frame_of(db, "FROM actual_costs_after(?)", run_id)
    costed_by = run_id_of(
        db,
        "SELECT max(run_id) FROM store.runs WHERE own_settings IS NOT NULL AND run_id < ?",
        run_id,
    )
    history = _rate_history(db)
    last = min(max(history, default=0), accepted.closed_through)
    actuals = accepted.actuals
    if last > actuals.as_of:
        actuals = actuals_from(frame_of(db, "FROM facts_after(?)", run_id), accepted.plant, last)
    rate_runs = {
        month: history[min(as_of for as_of in history if as_of >= month)]
        for month in range(actuals.first_month, last + 1)
    }

    def priced(months: list[Month], version: int) -> pd.DataFrame:
        groups = groupby(months, lambda month: rate_runs[month][version])
        frames = [_priced(db, run, accepted.plant, actuals, list(group)) for run, group in groups]
        return pd.concat(frames or [stored[:0]])

    # With no earlier run of this format, every stored cost is worked out again.
    settled = set(stored["month"]) - set(accepted.changes["month"]) if costed_by else set()
    new_rates = [month for month, runs in rate_runs.items() if runs[-1] >= (costed_by or run_id)]
    due = sorted((rate_runs.keys() - settled) | set(new_rates))
    costs = priced(due, -1)
    moved = _differing(costs, stored[stored["month"].isin(due) | ~stored["month"].isin(rate_runs)])
    corrected = [m for m in new_rates if len(rate_runs[m]) > 1 and m in moved["month"].to_numpy()]
    before = priced(corrected, -2)
    return moved, _repriced(before, costs[costs["month"].isin(corrected)])


def _rate_history(db: Ledger) -> dict[Month, list[int]]:
    """By `as_of`, the run whose rates priced the months that closed then, and its corrections.

    A plan that was not approved corrects only another such plan. Format 1 kept no rates apart
    from --set: there, a run that stored a cost had set none, but for the capital rate.
    """
    runs = frame_of(
        db,
        """
        SELECT run_id, r.as_of, looked_back, shown.status = 'planned'
        FROM store.runs r JOIN main.runs shown USING (run_id) WHERE own_settings IS NOT NULL OR (
            libraries IS NULL AND r.overrides::TEXT NOT LIKE '%capital_rate%'
            AND run_id IN (SELECT run_id FROM store.costs WHERE kind = 'actual')
        ) ORDER BY run_id
        """,
    )
    history: dict[Month, list[int]] = {}
    in_force = False
    for run_id, as_of, looked_back, accepted in runs.itertuples(index=False):
        newest = max(history, default=as_of - 1)
        if as_of > newest or (as_of == newest and not looked_back and (accepted or not in_force)):
            history.setdefault(as_of, []).append(run_id)
            in_force = accepted
    return history


def _differing(costs: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    both = costs.merge(others, "outer", KEY, suffixes=("", "_other"))
    same = np.isclose(both["amount"], both["amount_other"], rtol=1e-12, atol=0)
    return both.loc[~same, [*KEY, "amount"]]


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


def _repriced(before: pd.DataFrame, after: pd.DataFrame) -> list[Finding]:
    """Both are the cost of the same facts: at the old rates, and at the corrected ones."""
    if not (months := set(_differing(after, before)["month"])):
        return []
    old, new = (costs["amount"][costs["month"].isin(months)].sum() for costs in (before, after))
    detail = (
        f"The changed rates are taken as a correction, since no month closed in between: the "
        f"actual cost of {spans(months)} goes from {old:,.0f} to {new:,.0f}. If they only hold "
        "from now on, put the old ones back, and give the new ones with --set until the next "
        "month closes."
    )
    return [warning("settings", "closed months keep rates", detail)]
