"""What a stored plan asks of its crews, machines and store, and what their limits cost."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from mpdr_ledger.reporting.audit import fetch
from mpdr_ledger.storage.connection import Ledger


class CrewMonth(NamedTuple):
    month: date
    crew: str
    headcount: float
    hires: float
    layoffs: float
    leavers: float
    helps: str | None
    lent_hours: float
    hire_lead_months: int
    overtime_hours: float
    idle_hours: float


class Load(NamedTuple):
    """By month. `most` is with all the overtime allowed, and None where that has no limit."""

    kind: str
    name: str
    required: list[float]
    regular: list[float]
    most: list[float | None]

    @property
    def has_limited_overtime(self) -> bool:
        return self.most != self.regular and any(self.most)


class Family(NamedTuple):
    """By month. Items with no family have the name None."""

    family: str | None
    demand: list[float]
    production: list[float]
    subcontracted: list[float]
    lost: list[float]
    closing_stock: list[float]
    on_hand: list[float]
    owed: list[float]


class LostSales(NamedTuple):
    item: str
    lost: float
    demand: float
    months: list[date]


class LimitPrice(NamedTuple):
    month: date
    name: str
    item: str | None
    saving: float
    easing: str


class Decided(NamedTuple):
    """A cell of one of the further decisions."""

    month: date
    quantity: str
    label: str
    value: float


@dataclass(frozen=True)
class Resources:
    """Every plant has a crew; the other lists may be empty. The largest and dearest come first."""

    crews: list[CrewMonth]
    loads: list[Load]
    families: list[Family]
    lost_sales: list[LostSales]
    prices: list[LimitPrice]
    further: list[Decided]

    @property
    def has_crews(self) -> bool:
        return len({each.crew for each in self.crews}) > 1

    def by_crew(self, figure: str) -> dict[str, list[float]]:
        """Each crew's, month by month. One that helps another has no hours of its own."""
        found = defaultdict(list)
        for each in self.crews:
            if not (each.helps and figure.endswith("_hours")):
                found[each.crew].append(getattr(each, figure))
        return dict(found)


def crew_months(db: Ledger, run_id: int) -> list[CrewMonth]:
    sql = """
        FROM main.crew_plan
        LEFT JOIN (SELECT run_id, month, crew, rowid AS position FROM store.crew_plan)
        USING (run_id, month, crew) WHERE run_id = ? ORDER BY month, position
    """
    return fetch(db, CrewMonth, sql, run_id)


def machine_hours(db: Ledger, run_id: int) -> list[tuple[date, str, float, float]]:
    sql = "SELECT month, machine, required_hours, overtime_hours FROM store.machine_plan"
    return db.execute(f"{sql} WHERE run_id = ?", [run_id]).fetchall()


def item_units(db: Ledger, run_id: int) -> list[tuple[Any, ...]]:
    """Each month, with lists of the items and their production, stock, lost sales and demand."""
    sql = """
        SELECT month, list(item), list(production), list(closing_stock), list(coalesce(lost, 0)),
            list(demand)
        FROM store.item_plan WHERE run_id = ? GROUP BY month
    """
    return db.execute(sql, [run_id]).fetchall()


def further_decisions(db: Ledger, run_id: int) -> list[Decided]:
    """Row by row, without those that are 0 in every month."""
    sql = """
        FROM store.further_decisions WHERE run_id = ?
        QUALIFY max(value) OVER (PARTITION BY quantity, keys) >= 0.005 ORDER BY rowid
    """
    return fetch(db, Decided, sql, run_id)


def resources(db: Ledger, run_id: int) -> Resources:
    loads = """
        SELECT kind, name, list(required_hours ORDER BY month) AS required,
            list(regular_hours ORDER BY month) AS regular,
            list(regular_hours + max_overtime_hours ORDER BY month) AS most
        FROM (
            SELECT 'crew' AS kind, crew AS name, rowid AS position, * FROM store.crew_plan
            WHERE helps IS NULL UNION ALL BY NAME
            SELECT 'machine' AS kind, machine AS name, rowid AS position, * FROM store.machine_plan
            UNION ALL BY NAME
            SELECT 'store' AS kind, 'storage' AS name, run_id, month, used AS required_hours,
                space AS regular_hours, 0 AS max_overtime_hours FROM store.storage_plan
        ) WHERE run_id = ? GROUP BY kind, name ORDER BY kind, min(position)
    """
    families = """
        SELECT family, list(COLUMNS(* EXCLUDE (family, month)) ORDER BY month) FROM (
            SELECT family, month,
                sum(COLUMNS('demand|production|subcontracted|lost|closing_stock')),
                sum(greatest(closing_stock, 0)) AS on_hand, sum(greatest(-closing_stock, 0)) AS owed
            FROM main.item_plan JOIN (SELECT run_id, item, family FROM store.items)
            USING (run_id, item)
            WHERE run_id = $1 AND EXISTS (FROM store.items WHERE run_id = $1 AND family IS NOT NULL)
            GROUP BY family, month
        ) GROUP BY family ORDER BY family IS NULL, sum(demand) DESC, family
    """
    lost = """
        SELECT item, sum(lost) AS lost, sum(demand) AS demand,
            list(month ORDER BY month) FILTER (lost >= 0.005) AS months
        FROM store.item_plan WHERE run_id = ? GROUP BY item HAVING max(lost) >= 0.005
        ORDER BY 2 DESC, item
    """
    prices = """
        FROM store.limit_prices WHERE run_id = ? AND coalesce(matters, saving >= 0.005)
        ORDER BY round(saving, 6) DESC, month, rowid
    """
    crews = crew_months(db, run_id)
    found = fetch(db, Load, loads, run_id)
    return Resources(
        crews,
        found if len(found) > 1 or any(crew.helps for crew in crews) else [],
        fetch(db, Family, families, run_id),
        fetch(db, LostSales, lost, run_id),
        fetch(db, LimitPrice, prices, run_id),
        further_decisions(db, run_id),
    )
