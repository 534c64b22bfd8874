"""The tables of a plant's records, each declared once."""

from dataclasses import dataclass, replace
from typing import Literal

Meaning = Literal[
    "document type",
    "returns",
    "delivered",
    "order status",
    "stock status",
    "unit",
    "base quantity",
    "routing status",
    "routing version",
    "kind of line",
    "new date",
]
"""What a column that is not read may say of a table's figures: see reading/meanings."""


@dataclass(frozen=True)
class Table:
    """`figures` are the numeric columns. `levels` hold at a month's end; the others add up.

    `prefixes` start the names of its files. `quantity_headers` are the words that head its
    quantity, and those that may stand beside them. A month `closes` once its "transactions" are all
    in, once a "count" is filled in, or "when given". Unless it `has_items`, a row is of the
    whole plant, or of one of its `crews`. Its other columns are searched for `meanings`, and if it
    is `over_time`, a date may stand for a week or a period. One that `takes_families` may have a
    family where others have an item. Each export of one that `is_book` is all that is on order.
    """

    name: str
    prefixes: tuple[str, ...]
    has_items: bool = True
    figures: tuple[str, ...] = ("quantity",)
    quantity_headers: tuple[str, str] = ("", "")
    levels: tuple[str, ...] = ()
    closes: Literal["transactions", "count", "when given"] = "when given"
    looks_ahead: bool = False
    crews: tuple[str, ...] = ()
    meanings: tuple[Meaning, ...] = ()
    over_time: bool = True
    takes_families: bool = False
    is_book: bool = False

    @property
    def keys(self) -> tuple[str, ...]:
        return ("month", "item") if self.has_items else ("month",)


SALES = Table(
    "sales",
    ("sales", "판매"),
    quantity_headers=(
        "sold, demand, 판매량, 출하량, 출고량, absatz",
        "sales, sale, order, ordered, ship, shipped, invoice, invoiced, billed, delivered, 판매,"
        "매출, 출고, 출하, 주문, verkaufs, verkaufte, liefer, bestell, faktura, vendida, vendidas,"
        "ventas, vendas, vendue, vendues, facturada, faturada, facturée, livrée",
    ),
    closes="transactions",
    meanings=("document type", "returns", "unit"),
)
SHIPMENTS = Table(
    "shipments",
    ("shipments", "출하"),
    quantity_headers=(
        "shipped, shipments, delivered, dispatched, 출하량, 출고량, geliefert, enviado, livré",
        "ship, shipment, delivery, invoice, invoiced, billed, 출고, 출하, 납품, liefer, gelieferte,"
        "versand, faktura, enviada, entregada, entregue, facturada, faturada, facturée, livrée",
    ),
    closes="transactions",
    meanings=SALES.meanings,
)
WORKFORCE = Table(
    "workforce",
    ("workforce", "headcount", "roster", "인원"),
    has_items=False,
    figures=(
        "headcount",
        "hires",
        "quits",
        "layoffs",
        "hours_worked",
        "overtime_hours",
        "idle_hours",
    ),
    levels=("headcount",),
)
PRODUCTION = Table(
    "production",
    ("production", "생산"),
    figures=("quantity", "hours"),
    quantity_headers=(
        "produced, production, output, built, 생산량, produktion, producción, produção",
        "made, good, completed, 생산, 양품, produktions, produzierte, gut, producida, producidas,"
        "produzida, produite, produites",
    ),
    closes="transactions",
    meanings=("document type", "returns", "unit"),
)
STOCK = Table(
    "stock",
    ("stock", "inventory", "재고"),
    quantity_headers=(
        "stock, inventory, on hand, 재고, 재고량, bestand, lagerbestand, existencias, inventario,"
        "estoque",
        "closing, ending, end, month end, level, balance, 기말, 현, s, final, saldo",
    ),
    levels=("quantity",),
    closes="count",
    meanings=("stock status", "unit"),
    over_time=False,
)
FORECAST = Table(
    "forecast",
    ("forecast", "예측"),
    quantity_headers=(
        "forecast, demand, 예측, 예측량, 수요, prognose, bedarf, pronóstico, previsión, demanda,"
        "previsão, prévision",
        "plan, planned, expected, 계획, 예상, prevista, prévue",
    ),
    looks_ahead=True,
    meanings=("unit",),
    takes_families=True,
)
OPEN_ORDERS = Table(
    "open_orders",
    ("open_orders", "open orders", "open-orders", "openorders", "수주잔", "미납"),
    quantity_headers=(
        "backlog, open orders, 수주잔량, 미납량, auftragsbestand",
        "open, outstanding, remaining, balance, undelivered, unshipped, to ship, to deliver, order,"
        "ordered, 미납, 미출고, 잔, 수주, 주문, offen, offene, rest, auftrags, bestell, pendiente,"
        "pendente, restante",
    ),
    looks_ahead=True,
    meanings=("delivered", "order status", "unit"),
    over_time=False,
    is_book=True,
)
RECEIPTS = replace(
    OPEN_ORDERS,
    name="receipts",
    meanings=(*OPEN_ORDERS.meanings, "new date"),
    prefixes=("receipts", *(f"purchase{gap}orders" for gap in ("_", " ", "-", "")), "발주"),
    quantity_headers=(
        "on order, 발주량, 미입고량, bestellbestand",
        f"{OPEN_ORDERS.quantity_headers[1]}, po, purchase, due, to receive, 발주, 미입고",
    ),
)
CALENDAR = Table(
    "calendar", ("calendar",), has_items=False, figures=("hours", "working_days"), looks_ahead=True
)
BUDGET = Table(
    "budget",
    ("budget", "예산"),
    figures=("revenue", "quantity"),
    quantity_headers=("budget", "budgeted, plan, planned, target, sales, 예산, 계획, 목표, 판매"),
    looks_ahead=True,
    takes_families=True,
)
BY_QUARTER = (FORECAST.name, BUDGET.name)
"""The tables in which a quarter's figure is shared out among its months."""

UNTIMED = "untimed_quantity"
"""A figure of production that no file has a column for: the units on lines without hours."""

LEADS = tuple(f"ordered {months} ahead" for months in range(25))
"""Figures of open orders that follow from `ordered_on`: the units ordered so many months early."""

OF_MATERIALS = ("stock", "receipts")
"""The tables in which a material may stand for an item."""
OF_A_FAMILY = "family: "
"""Leads a family's name where a forecast has it for an item, since an item may be named alike."""

REMARKS = ("reason", "owner")
"""The texts of a forecast. Each is a fact whose field is like "reason: the trade fair"."""

OF_A_MATERIAL = "material"
"""The field of a material's count, which is no part of the items' stock."""

_EVERY = SALES, SHIPMENTS, WORKFORCE, PRODUCTION, STOCK, FORECAST, OPEN_ORDERS, CALENDAR, BUDGET
TABLES = {table.name: table for table in (*_EVERY, RECEIPTS)}
BOOKS = tuple(name for name, table in TABLES.items() if table.is_book)

ITEM_TEXTS = ("item", "like", "replaces", "family", "description", "supplier")
ITEM_MONTHS = ("first_month", "last_month")
ITEM_LIMITS = (
    "service_level",
    "lost_sale_cost",
    "min_stock",
    "max_stock",
    "min_cover",
    "max_cover",
    "space",
    "batch",
)
ITEM_SETUPS = ("setup_cost", "min_lot")
ITEM_FIGURES = (
    "hours_per_unit",
    "holding_cost",
    "backorder_cost",
    "cumulative_units",
    "stock_penalty",
    "stock_cover",
    "stock_floor",
    "stock_base",
    "production_cost",
    "subcontract_cost",
    "final_stock",
    "unit_cost",
    "handling_cost",
    "margin",
    "competition",
    "price",
    "like_share",
    *ITEM_SETUPS,
    *ITEM_LIMITS,
)

LISTS = ("items", "routings", "bom", "materials")
"""These have no months, and lie beside plant.toml."""
ROUTING_COLUMNS = ("item", "resource", "hours")
ROUTING_MEANINGS: tuple[Meaning, ...] = (
    "routing status",
    "routing version",
    "kind of line",
    "base quantity",
)
BILL_COLUMNS = ("item", "component", "quantity")
MATERIAL_TEXTS = ("material", "description", "supplier")
MATERIAL_FIGURES = ("unit_cost", "lead_months", "max_supply", "order_multiple")


def with_crews(table: Table, crews: tuple[str, ...]) -> Table:
    """The workforce is read by crew only where several are declared."""
    return replace(table, crews=crews) if table == WORKFORCE else table
