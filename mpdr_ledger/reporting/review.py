"""A closed month beside the plan that decided it."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from mpdr_core.months import first_day, month_of
from mpdr_ledger.errors import NotInLedger
from mpdr_ledger.reporting.audit import LATEST, Run, any_run, fetch, rows_of, run_id_of
from mpdr_ledger.reporting.meeting import descriptions
from mpdr_ledger.storage.chain import Approval
from mpdr_ledger.storage.connection import Ledger

YEAR = 12


class Units(NamedTuple):
    """Of an item, a family or the plant. None is not recorded.

    A sum holds only the items for which both figures are known.
    `bias` is demand less sales, as a share of sales. `attainment` is the share of the plan that
    was built, in which one item's excess does not make up for another's lack. Nor does it in the
    `fill_rate`: the share of sales that was shipped in its own month.
    """

    month: date | None
    family: str | None
    item: str | None
    demand: float
    sales: float | None
    planned_production: float
    production: float | None
    planned_stock: float
    stock: float | None
    bias: float | None
    attainment: float | None
    shipments: float | None
    fill_rate: float | None


class People(NamedTuple):
    """Records that name no crew, in a plant of several, have the `crew` None."""

    crew: str | None
    planned_headcount: float | None
    headcount: float | None
    planned_hires: float | None
    hires: float | None
    planned_layoffs: float | None
    layoffs: float | None
    planned_overtime_hours: float | None
    overtime_hours: float | None


class Cost(NamedTuple):
    component: str
    planned: float
    actual: float
    planned_paid: float | None
    actual_paid: float | None
    volume: float | None
    rate: float | None
    rest: float


@dataclass(frozen=True)
class MonthReview:
    """`items` and `families` have the biggest misses first, in hours of work.

    `months` are those of the last year that a plan decided, and `year` has them together.
    `uncosted` is what the plan meant to pay for components that the records cannot cost.
    """

    month: date
    run: Run
    approval: Approval | None
    total: Units
    families: list[Units]
    items: list[Units]
    crews: list[People]
    costs: list[Cost]
    uncosted: dict[str, float]
    months: list[Units]
    year: Units
    descriptions: dict[str, str]


def reviewed_months(db: Ledger, after: int = LATEST) -> dict[date, int]:
    """The closed months that a plan decided, each with its run."""
    return dict(rows_of(db, "FROM reviewed_after(?) ORDER BY month", after).rows)


def latest_review(db: Ledger, month: date | None = None) -> MonthReview:
    """As the records stand now, of that month or of the last that has closed."""
    sql = "SELECT arg_max(coalesce(closed_through, as_of), run_id) FROM store.runs"
    ((closed,),), decided = rows_of(db, sql).rows, reviewed_months(db)
    if closed is None:
        raise NotInLedger("No month has been planned yet, so there is none to review.")
    if found := review_of(db, month := month or closed, LATEST):
        return found
    why = "has not closed" if month > closed else "has no sales on record, or no plan decided it"
    others = (
        f" The months from {min(decided):%Y-%m} to {max(decided):%Y-%m} can be reviewed."
        if decided
        else " A month can be reviewed once it was planned, and has closed."
    )
    raise NotInLedger(f"{month:%B %Y} {why}.{others}")


def review_of(db: Ledger, month: date, after: int) -> MonthReview | None:
    """As it was known `after` that run. None unless the month has closed, and a plan decided it."""
    if not (run_id := reviewed_months(db, after).get(month)):
        return None
    listed_by = run_id_of(db, "SELECT max(run_id) FROM store.items WHERE run_id <= ?", after) or 0
    sums = _units(db, month, after, (run_id, listed_by))
    crews = """
        FROM crew_review_after($1) WHERE month = $2
        ORDER BY crew IS NULL, abs(headcount - planned_headcount) DESC,
            abs(overtime_hours - planned_overtime_hours) DESC, crew
    """
    costs = (
        "FROM cost_review_after(?) WHERE month = ? ORDER BY abs(actual - planned) DESC, component"
    )
    found = fetch(db, Cost, costs, after, month)
    planned = """
        SELECT component, paid FROM paid_costs()
        WHERE run_id = ? AND month = ? AND kind = 'planned' AND abs(paid) >= 0.005 ORDER BY 1
    """
    costed = {each.component for each in found}
    approvals = fetch(db, Approval, "FROM store.approvals WHERE run_id = ?", run_id)
    months = sorted((x for x in sums["month"] if x.month), key=lambda x: x.month or month)
    return MonthReview(
        month=month,
        run=any_run(db, run_id),
        approval=approvals[0] if approvals else None,
        total=months[-1],
        families=sums["family"] if any(each.family for each in sums["family"]) else [],
        items=sums["item"],
        crews=fetch(db, People, crews, after, month),
        costs=found,
        uncosted={n: x for n, x in rows_of(db, planned, run_id, month).rows if n not in costed},
        months=months,
        year=sums["year"][0],
        descriptions=descriptions(db, run_id) | descriptions(db, listed_by),
    )


def _units(db: Ledger, month: date, after: int, runs: tuple[int, int]) -> dict[str, list[Units]]:
    """Of each item and family in that month, of each month of the year to it, and of that year.

    The `runs` give the items' hours. An order may be filled with the item that its own replaces.
    """
    pairs = ("demand", "sales"), ("planned_production", "production"), ("planned_stock", "stock")
    like_for_like = ", ".join(
        f"coalesce(sum({planned}) FILTER ({actual} IS NOT NULL), sum({planned})), sum({actual})"
        for planned, actual in pairs
    )
    sql = f"""
        WITH RECURSIVE hours AS (
            SELECT item, avg(hours_per_unit) AS hours FROM store.item_plan
            WHERE run_id IN ($4, $5) GROUP BY item
        ),
        lines AS (
            SELECT item, item AS original FROM store.items WHERE run_id = $5 AND replaces IS NULL
            UNION ALL SELECT new.item, original FROM store.items new JOIN lines
                ON replaces = lines.item WHERE run_id = $5
        ),
        reviewed AS (
            SELECT *, CASE WHEN shipments + sales IS NOT NULL THEN greatest(sales, 0) END AS asked,
                sum(shipments) OVER line / nullif(sum(asked) OVER line, 0) AS filled
            FROM item_review_after($1) LEFT JOIN lines USING (item)
            WINDOW line AS (PARTITION BY month, coalesce(original, item))
        )
        SELECT CASE WHEN grouping(item) = 0 THEN 'item' WHEN grouping(family) = 0 THEN 'family'
            WHEN grouping(month) = 0 THEN 'month' ELSE 'year' END AS level,
            month, family, item, {like_for_like},
            sum(demand - sales) / nullif(greatest(sum(sales), 0), 0),
            sum(least(greatest(production, 0), planned_production)) FILTER (production IS NOT NULL)
                / nullif(sum(planned_production) FILTER (production IS NOT NULL), 0),
            sum(shipments), sum(asked * greatest(least(filled, 1), 0)) / nullif(sum(asked), 0)
        FROM reviewed LEFT JOIN hours USING (item) WHERE month BETWEEN $2 AND $3
        GROUP BY GROUPING SETS ((month, family, item), (month, family), (month), ())
        HAVING month = $3 OR grouping(family) = 1
        ORDER BY sum(
            hours * greatest(abs(sales - demand), abs(production - planned_production))
        ) DESC, family, item
    """
    found: dict[str, list[Units]] = {"item": [], "family": [], "month": [], "year": []}
    since = first_day(month_of(month) - YEAR + 1)
    for level, *figures in rows_of(db, sql, after, since, month, *runs).rows:
        found[level].append(Units(*figures))
    return found
