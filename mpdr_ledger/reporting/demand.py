"""What a run knew of demand beyond the closed months: the planner's figures, and sales so far."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.reporting.audit import Run, fetch
from mpdr_ledger.storage.connection import Ledger


class Override(NamedTuple):
    """An item's figures, or a family's, that share a reason. The `actor` took them in."""

    family: str | None
    item: str | None
    months: list[date]
    quantity: float
    statistical: float | None
    reason: str | None
    owner: str | None
    file: str
    actor: str


class SoFar(NamedTuple):
    """An item in the open month. All have the same days, and the same `usual_share`."""

    item: str
    family: str | None
    sold: float
    planned: float
    hours_per_unit: float
    through: date
    days: float
    working_days: float
    usual_share: float


def overrides(db: Ledger, run: Run) -> list[Override]:
    """In the run's months. Those that move most hours of work come first."""
    sql = """
        WITH forecast AS (
            SELECT month, family, coalesce(item, '') AS name, sum(statistical) AS statistical,
                avg(hours_per_unit) AS hours
            FROM store.forecasts JOIN store.items USING (run_id, item) WHERE run_id = $1
            GROUP BY GROUPING SETS ((month, family, item), (month, family))
        )
        SELECT o.family, item, list(o.month ORDER BY o.month) AS months, sum(quantity) AS quantity,
            sum(statistical) AS statistical, reason, owner, file, actor
        FROM overrides_after($2) o JOIN forecast f ON o.month = f.month
            AND coalesce(o.family, '') = coalesce(f.family, '') AND coalesce(item, '') = name
        GROUP BY o.family, item, reason, owner, file, actor
        ORDER BY sum(hours * abs(quantity - coalesce(statistical, 0))) DESC, o.family, item, months
    """
    return fetch(db, Override, sql, run.run_id, run.facts_through)


def open_month(db: Ledger, run_id: int) -> list[SoFar]:
    """Those that are furthest off, in hours of work, come first."""
    sql = """
        FROM store.open_month JOIN (SELECT run_id, item, family FROM store.items)
        USING (run_id, item) WHERE run_id = ?
        ORDER BY abs(sold - planned) * hours_per_unit DESC, item
    """
    return fetch(db, SoFar, sql, run_id)
