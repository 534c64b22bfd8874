"""What a plan asks of the shop floor, of purchasing and of those who hire."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.reporting.audit import fetch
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
