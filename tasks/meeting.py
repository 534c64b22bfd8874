"""What a run works out for the monthly meeting, from its plan and from the ledger."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.tables import BUDGET
from mpdr_core.model.plan import Plan
from mpdr_core.months import first_day
from mpdr_core.review.attention.concern import Concern
from mpdr_core.review.attention.materials import scarce_materials
from mpdr_core.review.attention.shortages import shortages_and_overloads
from mpdr_core.review.attention.surplus import surplus
from mpdr_core.review.attention.surprises import stock_outs
from mpdr_core.review.attention.track_record import bias, not_built
from mpdr_core.review.curves import curve_rows
from mpdr_core.review.money import LABOUR, Past, money_rows, past_months
from mpdr_core.review.reasons import Reason
from mpdr_ledger.planning.rates import stored_costs
from mpdr_ledger.planning.track_record import track_record
from mpdr_ledger.reporting.meeting import MoneyRow
from mpdr_ledger.storage.connection import Ledger
from mpdr_report.finances import Finances
from tasks.costing import KEY, costs_to_store, repriced_costs
from tasks.pricing import PastPrices, past_prices


def meeting_rows(
    db: Ledger,
    situation: Accepted,
    plan: Plan,
    prices: PastPrices | None,
    surprises: Iterable[Concern],
    reasons: Iterable[Reason],
    run_id: int,
) -> dict[str, Any]:
    """By the ledger's tables. It must hold the run's facts, costs and plan already."""
    record = track_record(db, run_id, situation)
    exceptions = [
        *shortages_and_overloads(plan),
        *scarce_materials(plan),
        *surplus(plan),
        *not_built(plan.problem, record),
        *bias(plan.problem, record),
        *stock_outs(plan.problem),
        *surprises,
    ]
    return {
        "repriced_costs": repriced_costs(db, run_id, situation),
        "prices": prices.news if prices else [],
        "money": _in_money(situation, plan, prices, stored_costs(db)[0]) if prices else [],
        "exceptions": [
            each._asdict() | {"offer": each.offer and json.dumps(each.offer._asdict())}
            for each in sorted(exceptions, key=lambda each: -each.value)
        ],
        "reasons": list(reasons),
        "cost_curves": curve_rows(situation.plant),
    }


def finances_of(db: Ledger, situation: Accepted, plan: Plan) -> Finances:
    """Of a plan that is not stored, as they would be read back if it were."""
    prices, settings = past_prices(db, situation), situation.plant.settings
    frame = pd.DataFrame()
    if prices:
        costs = pd.concat([stored_costs(db)[0], costs_to_store(db, situation, in_force=True)[0]])
        frame = _in_money(situation, plan, prices, costs.drop_duplicates(KEY, keep="last"))
    cells = frame.reindex(columns=MoneyRow._fields).astype(object)
    rows = [
        MoneyRow(first_day(month), *figures)
        for month, *figures in cells.where(cells.notna(), None).itertuples(index=False)
    ]
    return Finances(rows, settings.currency, settings.calendar.year_starts)


def _in_money(
    situation: Accepted, plan: Plan, prices: PastPrices, costs: pd.DataFrame
) -> pd.DataFrame:
    paid = costs.pivot(index="month", columns="component", values="paid")
    paid = paid.reindex(index=past_months(situation), columns=list(LABOUR))
    labour = paid.sum(axis=1).where(paid["wages"].notna()).to_numpy(float)
    past = Past(prices.price, prices.unit_cost, labour)
    return money_rows(plan, past, situation.facts[situation.facts["table_name"] == BUDGET.name])
