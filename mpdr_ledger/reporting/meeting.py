"""What a run stored for the monthly meeting: money, exceptions, reasons and cost curves."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.reporting.audit import fetch, rows_of
from mpdr_ledger.storage.connection import Ledger


class StoredException(NamedTuple):
    kind: str
    subject: str | None
    month: date
    amount: float
    value: float
    detail: str
    offer: str | None


class StoredReason(NamedTuple):
    move: str
    subject: str | None
    month: date
    last_month: date
    amount: float
    saving: float | None
    detail: str


class MoneyRow(NamedTuple):
    """A family in a month, as mpdr_core/review/money.py works it out. None is not known."""

    month: date
    family: str | None
    is_closed: bool
    revenue: float | None
    cost_of_sales: float | None
    margin: float | None
    labour_cost: float | None
    stock_value: float | None
    budget: float | None
    budgeted_revenue: float | None
    units: float | None
    priced_units: float | None
    costed_units: float | None
    stock: float | None
    costed_stock: float | None


class Curve(NamedTuple):
    """`cost` is that of a given point, and None where the curve is only traced."""

    name: str
    crew: str | None
    size: list[float]
    cost: list[float | None]
    fitted: list[float]


def exceptions(db: Ledger, run_id: int) -> list[StoredException] | None:
    """Worth most first. None for a run of a version that did not look for any."""
    looked = "FROM store.item_plan WHERE run_id = ? AND target_stock IS NOT NULL LIMIT 1"
    sql = "FROM store.exceptions WHERE run_id = ? ORDER BY value DESC, rowid"
    return fetch(db, StoredException, sql, run_id) if rows_of(db, looked, run_id).rows else None


def reasons(db: Ledger, run_id: int) -> list[StoredReason]:
    return fetch(db, StoredReason, "FROM store.reasons WHERE run_id = ? ORDER BY rowid", run_id)


def money_of_run(db: Ledger, run_id: int) -> list[MoneyRow]:
    return fetch(db, MoneyRow, "FROM store.money WHERE run_id = ? ORDER BY rowid", run_id)


def descriptions(db: Ledger, run_id: int) -> dict[str, str]:
    sql = "SELECT item, description FROM store.items WHERE run_id = ? AND description != item"
    return dict(rows_of(db, sql, run_id).rows)


def curves(db: Ledger, run_id: int) -> list[Curve]:
    sql = """
        SELECT name, crew, list(COLUMNS('size|cost|fitted') ORDER BY size, cost)
        FROM store.cost_curves WHERE run_id = ? GROUP BY name, crew ORDER BY min(rowid)
    """
    return fetch(db, Curve, sql, run_id)
