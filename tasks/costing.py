"""The cost of closed months: each month's own facts, at the month's own rates.

A month's rates are the plant's own, without any --set, in the run that first reached it. A later
run can correct them until the next month closes. After that only its facts can move its cost.
"""

from dataclasses import replace
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import Finding, warning
from data_contracts.reconcile.crews import people_of
from data_contracts.reconcile.facts import actuals_from
from data_contracts.settings.adjustments import as_it_was_run
from data_contracts.tables import OPEN_ORDERS
from mpdr_core.arrays import Flags
from mpdr_core.model.paid import actual_rows
from mpdr_core.months import Month, spans
from mpdr_core.plant.items import Plant
from mpdr_core.plant.orders import months_ended
from mpdr_ledger.planning.rates import (
    facts_changed_after,
    months_to_reprice,
    runs_with_rates,
    stored_costs,
    with_rates_of,
)
from mpdr_ledger.planning.recall import adjustments
from mpdr_ledger.reporting.audit import LATEST as THIS_RUN
from mpdr_ledger.storage.connection import Ledger

KEY, AMOUNTS = ["month", "component"], ["amount", "paid"]


def costs_to_store(
    db: Ledger, accepted: Accepted, *, in_force: bool
) -> tuple[pd.DataFrame, list[Finding]]:
    """The costs that this run finds new, different or withdrawn (NaN)."""
    (stored, costed_by), runs = stored_costs(db), runs_with_rates(db)
    if accepted.is_shock:
        return stored[:0], []
    if accepted.own_plant:
        runs.append((THIS_RUN, accepted.actuals.as_of, accepted.looks_back, in_force))
    history = _rate_history(runs)
    last = min(max(history, default=0), accepted.closed_through)
    accepted = _through(accepted, last)
    rate_runs = {
        month: history[min(as_of for as_of in history if as_of >= month)]
        for month in range(accepted.actuals.first_month, last + 1)
    }

    def priced(months: list[Month], version: int) -> pd.DataFrame:
        groups = groupby(months, lambda month: rate_runs[month][version])
        frames = [_priced(db, run, accepted, list(group)) for run, group in groups]
        return pd.concat(frames or [stored[:0]])

    # With no earlier run of this format, every stored cost is worked out again.
    settled = set(stored["month"]) - _touched(accepted.changes) if costed_by else set()
    settled -= _touched(facts_changed_after(db, costed_by or THIS_RUN))
    new_rates = [month for month, runs in rate_runs.items() if runs[-1] >= (costed_by or THIS_RUN)]
    due = sorted((rate_runs.keys() - settled) | set(new_rates))
    costs = priced(due, -1)
    moved = _differing(costs, stored[stored["month"].isin(due) | ~stored["month"].isin(rate_runs)])
    corrected = [m for m in new_rates if len(rate_runs[m]) > 1 and m in moved["month"].to_numpy()]
    before = priced(corrected, -2)
    return moved, _repriced(before, costs[costs["month"].isin(corrected)])


def repriced_costs(db: Ledger, run_id: int, accepted: Accepted) -> pd.DataFrame:
    """What closed months would have paid at the rates of their plans, wherever that is news.

    A month whose plan had other crews has a row without a cost, so that it is not tried again.
    """
    due = months_to_reprice(db, run_id)
    if accepted.is_shock or due.empty:
        return due[:0]
    accepted = _through(accepted, int(due["month"].max()))
    frames = []
    for plan_run_id, months in due.groupby("plan_run_id")["month"].agg(list).items():
        plan = int(str(plan_run_id))
        plant = with_rates_of(db, plan, accepted.plant, _built(accepted, months), as_planned=True)
        plant = as_it_was_run(plant, [x for x in adjustments(db, plan) if not x.overruled])
        frames.append(_at_rates_of(plant, accepted, months).drop(columns="amount"))
    return due.merge(pd.concat(frames), "left")


def _through(accepted: Accepted, last: Month) -> Accepted:
    """A look back still costs the months that have closed since."""
    if last <= accepted.actuals.as_of:
        return accepted
    return replace(accepted, actuals=actuals_from(accepted.facts, accepted.plant, last))


def _touched(changes: pd.DataFrame) -> set[Month]:
    """The months whose cost these facts bear on. An order book's field is its day."""
    days = changes["field"][changes["table_name"] == OPEN_ORDERS.name].unique()
    return {*changes["month"], *(months_ended(date.fromisoformat(day)) for day in days)}


def _rate_history(runs: list[tuple[int, Month, bool, bool]]) -> dict[Month, list[int]]:
    """By `as_of`, the run whose rates priced the months that closed then, and its corrections.

    A plan that was not approved corrects only another such plan.
    """
    history: dict[Month, list[int]] = {}
    in_force = False
    for run_id, as_of, looked_back, accepted in runs:
        newest = max(history, default=as_of - 1)
        if as_of > newest or (as_of == newest and not looked_back and (accepted or not in_force)):
            history.setdefault(as_of, []).append(run_id)
            in_force = accepted
    return history


def _differing(costs: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    both = costs.merge(others, "outer", KEY, suffixes=("", "_other"))
    same = np.isclose(both[AMOUNTS], both[[f"{x}_other" for x in AMOUNTS]], rtol=1e-12, atol=0)
    return both.loc[~same.all(axis=1), [*KEY, *AMOUNTS]]


def _priced(db: Ledger, run_id: int, accepted: Accepted, months: list[Month]) -> pd.DataFrame:
    plant = accepted.own_plant
    if run_id != THIS_RUN or plant is None:
        plant = with_rates_of(db, run_id, accepted.plant, _built(accepted, months))
    return _at_rates_of(plant, accepted, months)


def _built(accepted: Accepted, months: list[Month]) -> Flags:
    columns = np.array(months) - accepted.actuals.first_month
    return np.asarray(np.nansum(accepted.actuals.production[:, columns], axis=1) > 0)


def _at_rates_of(plant: Plant, accepted: Accepted, months: list[Month]) -> pd.DataFrame:
    """That plant may have had other crews, and other hours in a working day."""
    actuals, facts = accepted.actuals, accepted.facts
    own = actuals_from(facts[facts["table_name"] == "calendar"], plant, actuals.as_of)
    by_crew = people_of(facts, plant, actuals.first_month, actuals.months)[1]
    actuals = replace(
        actuals, calendar=own.calendar, working_days=own.working_days, by_crew=by_crew
    )
    rows = actual_rows(replace(accepted, plant=plant, actuals=actuals))
    return rows[rows["month"].isin(months)]


def _repriced(before: pd.DataFrame, after: pd.DataFrame) -> list[Finding]:
    """Both are the cost of the same facts: at the old rates, and at the corrected ones."""
    if not (months := set(_differing(after, before)["month"])):
        return []
    old, new = (costs["amount"][costs["month"].isin(months)].sum() for costs in (before, after))
    detail = (
        f"The changed rates are taken as a correction, since no month closed in between: the "
        f"actual cost of {spans(months)} goes from {old:,.0f} to {new:,.0f}. If they only hold "
        "from now on, put the old ones back, and give the new ones as a dated change."
    )
    return [warning("settings", "closed months keep rates", detail)]
