"""A stored plan, as its summary needs it."""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from mpdr_ledger.audit import Rows, Run, fetch, planned_run, rows_of
from mpdr_ledger.connection import Ledger
from mpdr_ledger.resources import Resources, resources
from mpdr_ledger.standing import Standing, standing


class PlanMonth(NamedTuple):
    month: date
    headcount: float
    hires: float
    layoffs: float
    leavers: float
    regular_hours: float
    required_hours: float
    overtime_hours: float
    idle_hours: float
    utilization: float
    demand: float
    production: float
    subcontracted: float
    closing_stock: float
    owed: float
    booked: float
    cost: float


class ItemMonth(NamedTuple):
    month: date
    item: str
    demand: float
    production: float
    subcontracted: float
    closing_stock: float
    hours_per_unit: float
    lost: float
    booked: float


class StoredEstimate(NamedTuple):
    name: str
    item: str | None
    value: float
    low: float
    high: float
    observations: int
    source: str


class Check(NamedTuple):
    table_name: str
    expectation: str
    severity: str
    passed: bool
    detail: str


class StoredFile(NamedTuple):
    file: str
    sha256: str


class StoredShock(NamedTuple):
    shock_id: int
    run_id: int
    description: str
    reason: str
    first_month: date
    last_month: date
    items: list[str]


class Movement(NamedTuple):
    """How far a plan lies from the one before, over the months that both cover."""

    months: int
    mean_headcount: float
    next_headcount: float
    production_share: float | None


@dataclass(frozen=True)
class StoredPlan:
    run: Run
    standing: Standing
    frozen: dict[int, list[date]]
    months: list[PlanMonth]
    next_month: list[ItemMonth]
    costs: dict[str, float]
    estimates: list[StoredEstimate]
    parameters: dict[str, float]
    binding: dict[str, list[date]]
    shocks: list[StoredShock]
    assumptions: list[str]
    checks: list[Check]
    movement: Movement | None
    resources: Resources


def stored_plan(db: Ledger, run_id: int | None = None) -> StoredPlan:
    """`next_month` has the items that take most hours first; `parameters` has the median D."""
    run = planned_run(db, run_id)

    def pairs(sql: str) -> list[tuple[Any, ...]]:
        return rows_of(db, sql, run.run_id).rows

    months = plan_months(db, run.run_id)
    next_month = """
        FROM main.item_plan JOIN (SELECT run_id, month, item, booked FROM main.forecasts)
        USING (run_id, month, item) WHERE run_id = ? AND month = ?
        ORDER BY (production + subcontracted) * hours_per_unit DESC, item
    """
    estimates = "FROM store.estimates WHERE run_id = ? AND item IS NULL ORDER BY rowid"
    costs = """
        SELECT component, sum(amount) FROM store.costs WHERE run_id = ? AND kind = 'planned'
        GROUP BY 1 ORDER BY min(rowid)
    """
    parameters = "SELECT name, median(value) FROM store.rule_parameters WHERE run_id = ? GROUP BY 1"
    binding = """
        SELECT name, list(month ORDER BY month) FROM store.binding_limits WHERE run_id = ?
        GROUP BY 1 ORDER BY 1
    """
    assumptions = "SELECT position, text FROM store.assumptions WHERE run_id = ? ORDER BY 1"
    return StoredPlan(
        run=run,
        standing=standing(db, run),
        frozen=frozen_months(db, run.run_id),
        months=months,
        next_month=fetch(db, ItemMonth, next_month, run.run_id, months[0].month),
        costs=dict(pairs(costs)),
        estimates=fetch(db, StoredEstimate, estimates, run.run_id),
        parameters=dict(pairs(parameters)),
        binding=dict(pairs(binding)),
        shocks=[shock for shock in known_shocks(db, run) if shock.last_month > run.as_of],
        assumptions=[text for _, text in pairs(assumptions)],
        checks=checks(db, run.run_id),
        movement=movement(db, run.supersedes, run) if run.supersedes else None,
        resources=resources(db, run.run_id),
    )


def plan_months(db: Ledger, run_id: int) -> list[PlanMonth]:
    sql = """
        FROM store.workforce_plan
        JOIN (
            SELECT month, sum(COLUMNS('demand|production|subcontracted|closing_stock')),
                sum(greatest(-closing_stock, 0)) AS owed
            FROM store.item_plan WHERE run_id = $1 GROUP BY month
        ) USING (month)
        JOIN (
            SELECT month, sum(booked) AS booked FROM main.forecasts WHERE run_id = $1 GROUP BY month
        ) USING (month)
        JOIN (
            SELECT month, sum(amount) AS cost FROM store.costs
            WHERE run_id = $1 AND kind = 'planned' GROUP BY month
        ) USING (month)
        WHERE run_id = $1 ORDER BY month
    """
    return fetch(db, PlanMonth, sql, run_id)


def item_months(db: Ledger, run_id: int) -> list[ItemMonth]:
    sql = """
        FROM main.item_plan
        JOIN (SELECT run_id, month, item, booked FROM main.forecasts) USING (run_id, month, item)
        JOIN (SELECT item, position FROM store.items WHERE run_id = $1)
        USING (item) WHERE run_id = $1 ORDER BY position, month
    """
    return fetch(db, ItemMonth, sql, run_id)


def flat_plan(db: Ledger, run_id: int) -> Rows:
    """A row for each month and item, with the month's people beside it."""
    loses = rows_of(
        db, "FROM store.items WHERE run_id = ? AND lost_sale_cost > 0 LIMIT 1", run_id
    ).rows
    sql = f"""
        SELECT month, item, demand, production, subcontracted, closing_stock, headcount, hires,
            layoffs, overtime_hours{", lost" if loses else ""}
        FROM store.item_plan JOIN store.workforce_plan USING (run_id, month)
        WHERE run_id = ? ORDER BY month, item
    """
    return rows_of(db, sql, run_id)


def checks(db: Ledger, run_id: int) -> list[Check]:
    return fetch(db, Check, "FROM store.checks WHERE run_id = ? ORDER BY position", run_id)


def input_files(db: Ledger, run_id: int) -> list[StoredFile]:
    return fetch(db, StoredFile, "FROM store.files WHERE run_id = ? ORDER BY rowid", run_id)


def known_shocks(db: Ledger, run: Run) -> list[StoredShock]:
    sql = "FROM shocks_after(?, ?) WHERE cancelled IS NULL ORDER BY shock_id"
    return fetch(db, StoredShock, sql, run.run_id, run.known_through)


def frozen_months(db: Ledger, run_id: int) -> dict[int, list[date]]:
    """The months that the run kept, by the run that decided them."""
    sql = """
        SELECT decided_by, list(month ORDER BY month) FROM store.frozen WHERE run_id = ?
        GROUP BY 1 ORDER BY min(month)
    """
    return dict(rows_of(db, sql, run_id).rows)


def movement(db: Ledger, before: int, after: Run) -> Movement | None:
    sql = """
        FROM (
            SELECT count(*) AS months, avg(abs(b.headcount - a.headcount)) AS mean_headcount,
                arg_min(b.headcount - a.headcount, month) AS next_headcount
            FROM store.workforce_plan a JOIN store.workforce_plan b USING (month)
            WHERE a.run_id = $1 AND b.run_id = $2
        ), (
            SELECT sum(abs(b.production - a.production)) / nullif(sum(a.production), 0)
                AS production_share
            FROM (
                SELECT month, coalesce(($4::TEXT[])[list_position($3::TEXT[], item)], item) AS item,
                    sum(production) AS production
                FROM store.item_plan WHERE run_id = $1 GROUP BY ALL
            ) a JOIN store.item_plan b USING (month, item) WHERE b.run_id = $2
        )
    """
    aliases = after.setting("items.aliases")
    (found,) = fetch(db, Movement, sql, before, after.run_id, list(aliases), list(aliases.values()))
    return found if found.months else None
