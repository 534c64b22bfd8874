"""The tables that an inbox can hold."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """`figures` are the numeric columns. `levels` hold at a month's end; the others add up."""

    name: str
    prefixes: tuple[str, ...]
    by_item: bool
    figures: tuple[str, ...]
    levels: tuple[str, ...] = ()
    looks_ahead: bool = False

    @property
    def keys(self) -> tuple[str, ...]:
        return ("month", "item") if self.by_item else ("month",)


SALES = Table("sales", ("sales", "판매"), True, ("quantity",))
WORKFORCE = Table(
    "workforce",
    ("workforce", "headcount", "roster", "인원"),
    False,
    ("headcount", "hires", "quits", "layoffs", "hours_worked", "overtime_hours", "idle_hours"),
    levels=("headcount",),
)
PRODUCTION = Table("production", ("production", "생산"), True, ("quantity", "hours"))
STOCK = Table("stock", ("stock", "inventory", "재고"), True, ("quantity",), levels=("quantity",))
FORECAST = Table("forecast", ("forecast", "예측"), True, ("quantity",), looks_ahead=True)
CALENDAR = Table("calendar", ("calendar",), False, ("hours", "working_days"), looks_ahead=True)

UNTIMED = "untimed_quantity"
"""A figure of production that no file has a column for: the units on lines without hours."""

TABLES = {table.name: table for table in (SALES, WORKFORCE, PRODUCTION, STOCK, FORECAST, CALENDAR)}

ITEM_TEXTS = ("item", "like")
ITEM_MONTHS = ("first_month", "last_month")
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
)
