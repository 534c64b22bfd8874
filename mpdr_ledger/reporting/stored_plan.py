"""A stored plan, as its summary needs it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from mpdr_ledger.planning.adjustments import StoredAdjustment, adjustments_ahead
from mpdr_ledger.reporting import demand, meeting
from mpdr_ledger.reporting.audit import LATEST, Rows, Run, fetch, planned_run, rows_of
from mpdr_ledger.reporting.orders import MaterialOrder, material_orders
from mpdr_ledger.reporting.pairs import crew_pairs, over_items
from mpdr_ledger.reporting.resources import Resources, resources
from mpdr_ledger.reporting.standing import Standing, standing
from mpdr_ledger.storage.connection import Ledger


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

    @property
    def on_hand(self) -> float:
        return self.closing_stock + self.owed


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
    target_stock: float | None
    months_of_cover: float | None
    used: float | None

    @property
    def on_hand(self) -> float:
        return max(self.closing_stock, 0.0)

    @property
    def owed(self) -> float:
        return max(-self.closing_stock, 0.0)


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
    """How far a plan lies from the one before, over the months that both cover.

    `mean_headcount` adds up each crew's distance, and `production_share` each item's.
    """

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
    adjustments: list[StoredAdjustment]
    descriptions: dict[str, str]
    exceptions: list[meeting.StoredException] | None
    reasons: list[meeting.StoredReason]
    money: list[meeting.MoneyRow]
    overrides: list[demand.Override]
    open_month: list[demand.SoFar]
    orders_now: list[MaterialOrder]


def stored_plan(db: Ledger, run_id: int | None = None) -> StoredPlan:
    """`next_month` has the items that take most hours first; `parameters` has the median D."""
    run = planned_run(db, run_id)

    def pairs(sql: str) -> Sequence[tuple[Any, ...]]:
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
        adjustments=adjustments_ahead(db, run),
        descriptions=meeting.descriptions(db, run.run_id),
        exceptions=meeting.exceptions(db, run.run_id),
        reasons=meeting.reasons(db, run.run_id),
        money=meeting.money_of_run(db, run.run_id),
        overrides=demand.overrides(db, run),
        open_month=demand.open_month(db, run.run_id),
        orders_now=material_orders(db, run.run_id, until=months[0].month),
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
    losing = "FROM store.items WHERE run_id = ? AND lost_sale_cost > 0 LIMIT 1"
    loses = rows_of(db, losing, run_id).rows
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
    earlier = planned_run(db, before)
    changes = defaultdict(list)
    for pair in crew_pairs(db, earlier, after):
        changes[pair.month].append(pair.headcount_after - pair.headcount_before)
    if not changes:
        return None
    (share,) = over_items(
        db,
        earlier,
        after,
        "SELECT run_id, month, item, production AS amount FROM store.item_plan",
        "SELECT sum(abs(later - earlier)) / nullif(sum(earlier), 0) FROM pairs",
    )
    moved = sum(abs(change) for month in changes.values() for change in month)
    return Movement(len(changes), moved / len(changes), sum(changes[min(changes)]), share)


def dropped_production(
    db: Ledger, as_of: date, codes: list[str], *, looks_back: bool
) -> dict[str, dict[date, float]]:
    """What the plans in force build after `as_of`, of items that have none of these `codes`."""
    sql = """
        SELECT item, list(month), list(production)
        FROM store.item_plan JOIN plans_to_build_on($1, $2, $3) USING (run_id, month)
        WHERE month > $2 AND item NOT IN (SELECT unnest($4::TEXT[])) GROUP BY item ORDER BY item
    """
    found = rows_of(db, sql, LATEST, as_of, looks_back, codes).rows
    return {item: dict(zip(months, units, strict=True)) for item, months, units in found}
