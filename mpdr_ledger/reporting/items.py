"""A run's items: as a list to search, and each with its history, its plan and what it takes."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.reporting.audit import Run, fetch, rows_of
from mpdr_ledger.storage.connection import Ledger


class Listed(NamedTuple):
    """With the figures of the plan's first month."""

    item: str
    description: str | None
    family: str | None
    demand: float
    production: float
    closing_stock: float
    exceptions: int


class Recorded(NamedTuple):
    month: date
    sales: float | None
    production: float | None
    stock: float | None


class Planned(NamedTuple):
    month: date
    demand: float
    used: float | None
    production: float
    subcontracted: float
    lost: float
    closing_stock: float
    target_stock: float | None


class BillLine(NamedTuple):
    """The other `code` of a line. One that `is_item` has a page of its own."""

    code: str
    description: str | None
    quantity: float
    is_item: bool
    is_parent: bool


def listed_items(db: Ledger, run: Run, search: str = "") -> list[Listed]:
    """Those that have each of the words in their code, description or family."""
    sql = """
        FROM store.items JOIN store.item_plan USING (run_id, item),
            LATERAL (
                SELECT count(*) AS exceptions FROM store.exceptions e
                WHERE e.run_id = items.run_id AND subject = item
            )
        WHERE run_id = $1 AND month = $2::DATE + INTERVAL 1 MONTH ORDER BY position
    """
    words, every = search.casefold().split(), fetch(db, Listed, sql, run.run_id, run.as_of)
    texts = (f"{x.item} {x.description or ''} {x.family or ''}".casefold() for x in every)
    return [x for x, text in zip(every, texts, strict=True) if all(w in text for w in words)]


def recorded(db: Ledger, run: Run, item: str) -> list[Recorded]:
    """As that run knew them."""
    sql = """
        SELECT month, sum(value) FILTER (table_name = 'sales') AS sales,
            sum(value) FILTER (table_name = 'production') AS production,
            sum(value) FILTER (table_name = 'stock') AS stock
        FROM facts_after(?) WHERE item = ? AND field = 'quantity' AND month <= ?
            AND table_name IN ('sales', 'production', 'stock') GROUP BY month ORDER BY month
    """
    return fetch(db, Recorded, sql, run.facts_through, item, run.as_of)


def planned(db: Ledger, run_id: int, item: str) -> list[Planned]:
    sql = "FROM main.item_plan WHERE run_id = ? AND item = ? ORDER BY month"
    return fetch(db, Planned, sql, run_id, item)


def bill_lines(db: Ledger, run_id: int, item: str) -> list[BillLine]:
    """What goes into it, and what it goes into."""
    sql = """
        SELECT code, coalesce(i.description, m.description) AS description, quantity,
            i.item IS NOT NULL AS is_item, is_parent
        FROM (
            SELECT run_id, component = $2 AS is_parent, quantity,
                CASE WHEN component = $2 THEN item ELSE component END AS code
            FROM store.bom WHERE run_id = $1 AND $2 IN (item, component)
        ) line
        LEFT JOIN store.items i ON (i.run_id, i.item) = (line.run_id, code)
        LEFT JOIN store.materials m ON (m.run_id, m.material) = (line.run_id, code) ORDER BY code
    """
    return fetch(db, BillLine, sql, run_id, item)


def usual_demand(
    db: Ledger, run_id: int
) -> tuple[list[str], list[tuple[str, str, str, list[float]]]]:
    """The plan's months; and each family and then its items, with their demand before shocks."""
    sql = """
        SELECT coalesce(item, ''), coalesce(description, 'All of ' || family), family,
            list(usual ORDER BY month)
        FROM (
            SELECT CASE WHEN item IS NOT NULL THEN any_value(words) END AS description,
                family, item, month, sum(usual) AS usual, min(position) AS position
            FROM main.forecasts JOIN store.workforce_plan USING (run_id, month) JOIN (
                SELECT run_id, item, position, coalesce(family, '') AS family,
                    coalesce(description, '') AS words FROM store.items
            ) USING (run_id, item)
            WHERE run_id = ? GROUP BY GROUPING SETS ((family, item, month), (family, month))
        ) WHERE item IS NOT NULL OR family != ''
        GROUP BY item, description, family
        ORDER BY family = '', family, item IS NOT NULL, min(position)
    """
    months = "SELECT strftime(month, '%Y-%m') FROM store.workforce_plan WHERE run_id = ? ORDER BY 1"
    return [month for (month,) in rows_of(db, months, run_id).rows], [
        *rows_of(db, sql, run_id).rows
    ]
