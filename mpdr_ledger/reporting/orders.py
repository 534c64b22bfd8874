"""What a plan asks of the shop floor, of purchasing and of those who hire."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.reporting.audit import Rows, fetch, rows_of
from mpdr_ledger.storage.connection import Ledger


class ItemOrder(NamedTuple):
    month: date
    item: str
    description: str | None
    supplier: str | None
    batch: float | None
    production: float
    subcontracted: float


class PeopleOrder(NamedTuple):
    """Those who start in a crew, leave it, or come `from_crew`, at the month's beginning."""

    month: date
    kind: str
    crew: str
    from_crew: str | None
    people: float
    hire_lead_months: int


class MaterialOrder(NamedTuple):
    """One to place, or one that is placed and `overdue`. That has no `order_by`."""

    material: str
    description: str | None
    supplier: str | None
    quantity: float
    value: float | None
    is_late: bool
    order_by: date | None
    due: date | None


def material_orders(db: Ledger, run_id: int, until: date = date.max) -> list[MaterialOrder]:
    """What is late first, and then by the month in which to order, up to that of `until`."""
    sql = """
        FROM (
            FROM main.material_orders WHERE run_id = $1 AND date_trunc('month', order_by) <= $2
            UNION ALL BY NAME
            SELECT material, description, supplier, overdue AS quantity,
                overdue * unit_cost AS value, true AS is_late
            FROM store.materials WHERE run_id = $1 AND overdue > 0
        ) ORDER BY is_late DESC, date_trunc('month', order_by), supplier, material, due
    """
    return fetch(db, MaterialOrder, sql, run_id, until)


def material_plan(db: Ledger, run_id: int) -> Rows:
    """A row for each material and figure, with the months across."""
    sql = """
        SELECT material, figure, list(units ORDER BY month) FROM (
            UNPIVOT (FROM store.material_plan WHERE run_id = ?)
            ON needed, receipts, due, to_order, closing_stock INTO NAME figure VALUE units
        ) GROUP BY material, figure ORDER BY material,
            list_position(['needed', 'receipts', 'due', 'closing_stock', 'to_order'], figure)
    """
    return rows_of(db, sql, run_id)


def item_orders(db: Ledger, run_id: int) -> list[ItemOrder]:
    sql = """
        FROM store.item_plan JOIN store.items USING (run_id, item)
        WHERE run_id = ? AND production + subcontracted > 0 ORDER BY month, position
    """
    return fetch(db, ItemOrder, sql, run_id)


def people_orders(db: Ledger, run_id: int) -> list[PeopleOrder]:
    sql = """
        FROM (
            UNPIVOT (FROM main.crew_plan WHERE run_id = $1) ON hires, layoffs
            INTO NAME kind VALUE people
        ) UNION ALL BY NAME
        SELECT month, 'transfers' AS kind, to_crew AS crew, from_crew, people, 0 AS hire_lead_months
        FROM main.transfer_plan WHERE run_id = $1
        ORDER BY month, crew, kind, from_crew
    """
    return [each for each in fetch(db, PeopleOrder, sql, run_id) if round(each.people, 2) > 0]
