"""All that a run's page and workbook show, read in one visit to the ledger."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from data_contracts.settings.words import setting_in_words
from mpdr_core.months import first_day, month_of
from mpdr_ledger.reporting import series
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.reporting.meeting import Curve, curves
from mpdr_ledger.reporting.orders import MaterialOrder, material_orders, material_plan
from mpdr_ledger.reporting.review import MonthReview, review_of
from mpdr_ledger.reporting.stored_plan import (
    StoredFile,
    StoredPlan,
    StoredShock,
    input_files,
    known_shocks,
    stored_plan,
)
from mpdr_ledger.storage.connection import Ledger
from mpdr_report.phrases import described


class Compared(NamedTuple):
    month: date
    component: str
    planned: float
    actual: float


@dataclass(frozen=True)
class Contents:
    """`shocks` includes those that have ended. `causes` say why the plan moved.

    `review` is of the run's last closed month, if a plan decided that.
    """

    plan: StoredPlan
    causes: list[str]
    closed: list[series.ClosedMonth]
    total: series.ItemSeries
    items: list[series.ItemSeries]
    shocks: list[StoredShock]
    planned_costs: dict[str, list[float]]
    past_costs: list[series.Cost]
    revisions: list[series.Revision]
    fits: list[series.Fit]
    coefficients: Rows
    files: list[StoredFile]
    review: MonthReview | None
    curves: list[Curve]
    orders: list[MaterialOrder]
    materials: Rows

    @property
    def closed_months(self) -> list[date]:
        return [each.month for each in self.closed]

    @property
    def plan_months(self) -> list[date]:
        return [each.month for each in self.plan.months]

    @property
    def forecast_months(self) -> list[date]:
        first = month_of(self.plan.months[0].month)
        return [first_day(first + ahead) for ahead in range(len(self.total.usual))]

    @property
    def buys_in(self) -> bool:
        return any(round(units, 2) for units in self.total.subcontracted)

    @property
    def has_targets(self) -> bool:
        """Earlier versions stored none."""
        return self.total.target_stock[0] is not None

    @property
    def has_orders(self) -> bool:
        return any(month.booked for month in self.plan.months)

    @property
    def paid_costs(self) -> list[Compared]:
        """Wherever both amounts are known."""
        return [
            Compared(cost.month, cost.component, cost.planned_paid, cost.actual_paid)
            for cost in self.past_costs
            if cost.planned_paid is not None and cost.actual_paid is not None
        ]

    @property
    def notional_costs(self) -> list[Compared]:
        """The rest of those amounts, where there is any."""
        return [
            Compared(month, component, planned - planned_paid, actual - actual_paid)
            for month, component, planned, actual, planned_paid, actual_paid in self.past_costs
            if planned is not None and planned_paid is not None and actual_paid is not None
            if round(planned - planned_paid, 2) or round(actual - actual_paid, 2)
        ]


def read_contents(db: Ledger, run_id: int | None) -> Contents:
    plan = stored_plan(db, run_id)
    run = plan.run
    closed = series.closed_months(db, run)
    total, *items = series.item_series(db, run, closed[0].month)
    moved = (
        compare(db, run.supersedes, run.run_id, setting_in_words).moved if run.supersedes else []
    )
    return Contents(
        plan=plan,
        causes=[described(each.detail, plan.descriptions) for each in moved],
        closed=closed,
        total=total,
        items=items,
        shocks=known_shocks(db, run),
        planned_costs=series.planned_costs(db, run),
        past_costs=series.past_costs(db, run, closed[0].month),
        revisions=series.revisions(db, run),
        fits=series.fits(db, run),
        coefficients=series.coefficients(db, run),
        files=input_files(db, run.run_id),
        review=review_of(db, run.as_of, run.facts_through),
        curves=curves(db, run.run_id),
        orders=material_orders(db, run.run_id),
        materials=material_plan(db, run.run_id),
    )
