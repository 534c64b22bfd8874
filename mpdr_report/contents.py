"""All that a run's page and workbook show, read in one visit to the ledger."""

from dataclasses import dataclass
from datetime import date

from mpdr_core.months import first_day, month_of
from mpdr_ledger import series
from mpdr_ledger.audit import Rows
from mpdr_ledger.comparison import compare
from mpdr_ledger.connection import Ledger
from mpdr_ledger.stored_plan import (
    StoredFile,
    StoredPlan,
    StoredShock,
    input_files,
    known_shocks,
    stored_plan,
)


@dataclass(frozen=True)
class Contents:
    """`shocks` includes those that have ended. `causes` say why the plan moved."""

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
    def has_orders(self) -> bool:
        return any(month.booked for month in self.plan.months)

    @property
    def comparable_costs(self) -> list[tuple[date, str, float, float]]:
        """Month, component, planned and actual, wherever both amounts are known."""
        return [
            (month, component, planned, actual)
            for month, component, planned, actual in self.past_costs
            if planned is not None and actual is not None
        ]


def read_contents(db: Ledger, run_id: int | None) -> Contents:
    plan = stored_plan(db, run_id)
    run = plan.run
    closed = series.closed_months(db, run)
    total, *items = series.item_series(db, run, closed[0].month)
    moved = compare(db, run.supersedes, run.run_id).moved if run.supersedes else []
    return Contents(
        plan=plan,
        causes=[each.detail for each in moved],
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
    )
