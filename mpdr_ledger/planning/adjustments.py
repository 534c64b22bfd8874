"""The limits, costs and pins that a stored run has beyond its settings."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.reporting.audit import Run, fetch
from mpdr_ledger.storage.connection import Ledger


class StoredAdjustment(NamedTuple):
    adjustment_id: int
    adopted_by: int
    key: list[str]
    value: float
    first_month: date
    months: int
    reason: str
    description: str
    overruled: bool


def adjustments_of(db: Ledger, run_id: int | None) -> list[StoredAdjustment]:
    """Oldest first. Those whose months have closed are kept, since a month can open again."""
    sql = "FROM store.adjustments WHERE run_id = ? ORDER BY adjustment_id"
    return fetch(db, StoredAdjustment, sql, run_id)


def adjustments_ahead(db: Ledger, run: Run) -> list[StoredAdjustment]:
    sql = """
        FROM store.adjustments WHERE run_id = ? AND first_month + to_months(months - 1) > ?
        ORDER BY adjustment_id
    """
    return fetch(db, StoredAdjustment, sql, run.run_id, run.as_of)
