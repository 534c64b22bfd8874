"""Figures month by month, for charts. Each query sees only what was known after its run."""

from datetime import date
from typing import NamedTuple, TypeAlias

from mpdr_core.months import first_day, month_of
from mpdr_ledger.reporting.audit import Rows, Run, fetch, rows_of
from mpdr_ledger.storage.connection import Ledger

Figures: TypeAlias = list[float | None]

PAST_MONTHS = 36
MOST_PLANS = 6


class ClosedMonth(NamedTuple):
    month: date
    headcount: float | None
    hours_worked: float | None
    owed: float


class ItemSeries(NamedTuple):
    """An item's figures, or those of all items together if `item` is None.

    `sold`, `built` and `counted` run over the closed months, the next five over the forecast's,
    and the rest over the plan's.
    """

    item: str | None
    sold: Figures
    built: Figures
    counted: Figures
    demand: list[float]
    usual: list[float]
    booked: list[float]
    low: list[float]
    high: list[float]
    production: list[float]
    subcontracted: list[float]
    closing_stock: list[float]
    lost: list[float]
    target_stock: Figures
    months_of_cover: Figures
    used: Figures


class Cost(NamedTuple):
    month: date
    component: str
    planned: float | None
    actual: float
    planned_paid: float | None
    actual_paid: float | None


class Revision(NamedTuple):
    run_id: int
    as_of: date
    months: list[date]
    headcount: list[float]
    production: list[float]


class Fit(NamedTuple):
    """The observations behind an estimate, beside the fit and its interval."""

    name: str
    item: str | None
    month: list[date]
    cumulative_units: list[float]
    observed: list[float]
    fitted: list[float]
    low: list[float]
    high: list[float]


def closed_months(db: Ledger, run: Run) -> list[ClosedMonth]:
    """The last months up to the run's `as_of`, with none skipped."""
    sql = """
        WITH known AS (
            FROM facts_after($1) WHERE month BETWEEN $2 AND $3
                AND table_name IN ('sales', 'production', 'stock', 'workforce')
                AND field != 'material'
        )
        SELECT month,
            sum(value) FILTER (field = 'headcount') AS headcount,
            sum(value) FILTER (field = 'hours_worked') AS hours_worked,
            coalesce(sum(-value) FILTER (table_name = 'stock' AND value < 0), 0) AS owed
        FROM (
            SELECT unnest(generate_series(min(month), $3, INTERVAL 1 MONTH))::DATE AS month
            FROM known WHERE table_name = 'sales'
        ) LEFT JOIN known USING (month)
        GROUP BY month ORDER BY month
    """
    earliest = first_day(month_of(run.as_of) - PAST_MONTHS + 1)
    return fetch(db, ClosedMonth, sql, run.facts_through, earliest, run.as_of)


def item_series(db: Ledger, run: Run, since: date) -> list[ItemSeries]:
    """The total, and then each item in the item list's order.

    An item left out of a month's sales or production had none. One left out of a stock count is
    unknown, and if it sold that month then so is the total.
    """
    closed = """
        WITH listed AS (SELECT item, position FROM store.items WHERE run_id = $1),
        recorded AS (
            SELECT item, month,
                any_value(value) FILTER (table_name = 'sales') AS sold,
                any_value(value) FILTER (table_name = 'production') AS built,
                any_value(value) FILTER (table_name = 'stock') AS counted
            FROM facts_after($4) WHERE field = 'quantity' AND month BETWEEN $2 AND $3
            GROUP BY item, month
        ),
        totals AS (
            SELECT month, sum(sold) AS sold, sum(built) AS built,
                if(bool_or(sold > 0 AND counted IS NULL), NULL, sum(counted)) AS counted
            FROM (SELECT unnest(generate_series($2, $3, INTERVAL 1 MONTH))::DATE AS month)
            LEFT JOIN recorded USING (month) GROUP BY month
        ),
        closed AS (
            SELECT item, position, month, coalesce(r.sold, if(t.sold IS NULL, NULL, 0)) AS sold,
                coalesce(r.built, if(t.built IS NULL, NULL, 0)) AS built, r.counted
            FROM listed CROSS JOIN totals t LEFT JOIN recorded r USING (item, month)
            UNION ALL BY NAME FROM totals
        )
        SELECT item, list(COLUMNS('sold|built|counted') ORDER BY month)
        FROM closed GROUP BY item, position ORDER BY position NULLS FIRST
    """
    forecast = """
        SELECT item, list(demand ORDER BY month), list(usual ORDER BY month),
            list(coalesce(booked, 0) ORDER BY month),
            list(round(low, 3) ORDER BY month), list(round(high, 3) ORDER BY month)
        FROM store.forecasts WHERE run_id = ? GROUP BY item
    """
    planned = """
        SELECT item, list(COLUMNS(* EXCLUDE (item, month)) ORDER BY month) FROM (
            SELECT item, month, sum(production), sum(subcontracted), sum(closing_stock), sum(lost),
                round(sum(target_stock), 6),
                CASE WHEN item IS NOT NULL THEN sum(months_of_cover) END AS cover, sum(used)
            FROM main.item_plan WHERE run_id = ? GROUP BY GROUPING SETS ((item, month), (month))
        ) GROUP BY item
    """
    # As one query, these would take several times the memory.
    forecasts, plans = (
        {item: lists for item, *lists in rows_of(db, sql, run.run_id).rows}
        for sql in (forecast, planned)
    )
    past = rows_of(db, closed, run.run_id, since, run.as_of, run.facts_through).rows
    return [ItemSeries(*row, *forecasts[row[0]], *plans[row[0]]) for row in past]


def planned_costs(db: Ledger, run: Run) -> dict[str, list[float]]:
    """Each component that costs anything, over the plan's months."""
    sql = """
        SELECT component, list(amount ORDER BY month) FROM store.costs
        WHERE run_id = ? AND kind = 'planned'
        GROUP BY component HAVING max(abs(amount)) >= 0.005 ORDER BY min(rowid)
    """
    return dict(rows_of(db, sql, run.run_id).rows)


def past_costs(db: Ledger, run: Run, since: date) -> list[Cost]:
    sql = "FROM costs_after(?) WHERE month BETWEEN ? AND ? ORDER BY month, component"
    return fetch(db, Cost, sql, run.run_id, since, run.as_of)


def revisions(db: Ledger, run: Run) -> list[Revision]:
    """The last few plans that led up to the run's, and then its own."""
    sql = """
        WITH recent AS (
            SELECT run_id, as_of FROM store.runs WHERE run_id = $1 OR run_id IN (
                SELECT run_id FROM accepted_plans($1) WHERE leads AND as_of <= $2
            ) ORDER BY run_id DESC LIMIT $3
        )
        SELECT run_id, as_of, list(month ORDER BY month) AS months,
            list(COLUMNS('headcount|production') ORDER BY month)
        FROM recent JOIN store.workforce_plan USING (run_id) JOIN (
            SELECT run_id, month, sum(production) AS production
            FROM store.item_plan SEMI JOIN recent USING (run_id) GROUP BY run_id, month
        ) USING (run_id, month)
        GROUP BY run_id, as_of ORDER BY run_id
    """
    return fetch(db, Revision, sql, run.run_id, run.as_of, MOST_PLANS)


def fits(db: Ledger, run: Run) -> list[Fit]:
    sql = """
        SELECT name, item, list(COLUMNS(* EXCLUDE (run_id, name, item)) ORDER BY month)
        FROM store.evidence WHERE run_id = ? GROUP BY name, item ORDER BY min(rowid)
    """
    return fetch(db, Fit, sql, run.run_id)


def coefficients(db: Ledger, run: Run) -> Rows:
    """Every estimate, and then every parameter of the rule."""
    sql = """
        SELECT * EXCLUDE (run_id, part, position) FROM (
            SELECT *, 1 AS part, rowid AS position FROM store.estimates
            UNION ALL BY NAME
            SELECT *, 'rule' AS source, 2 AS part, rowid AS position FROM store.rule_parameters
        ) WHERE run_id = ? ORDER BY part, position
    """
    return rows_of(db, sql, run.run_id)
