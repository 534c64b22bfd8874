"""Exports of sales or purchase orders. Each is the whole book on one day, and replaces the last.

The earlier books stay among the facts, each with its day as the field, since they show how much
of a month's sales is usually booked ahead.
"""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reconcile.order_exports import Export, in_order
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import CELL, ROW_TYPES, Version
from data_contracts.tables import OPEN_ORDERS
from mpdr_core.arrays import Dated
from mpdr_core.months import Month, label, last_day, spans
from mpdr_core.plant.bill import Materials
from mpdr_core.plant.items import Items
from mpdr_core.plant.orders import Book, months_ended
from mpdr_core.plant.section import LONGEST_HORIZON
from mpdr_core.wording import IN_THE_SETTINGS, counted

TABLE = OPEN_ORDERS.name
HISTORY_MONTHS, HISTORY_SHARE = 4, 0.25
"""Past orders for that share of sales in so many months are a history, and no backlog."""


Parts = list[Export]


def order_books(
    versions: Sequence[Version],
    sales: pd.DataFrame,
    closed: Month,
    settings: InputSettings,
    table: str = TABLE,
) -> tuple[pd.DataFrame, list[Finding]]:
    """The facts of all the books. `sales` are the monthly facts, which reach to `closed`."""
    exports = in_order(versions, closed)
    stated = settings.checks.past_orders if table == TABLE else "overdue"
    if not exports:
        return pd.DataFrame(columns=[*ROW_TYPES, "file"]).astype(ROW_TYPES), []
    sold, adds_up = sales.groupby("month")["value"].sum(), settings.overlap(table) == "add"
    parts: Parts = []
    books = {}
    for export in exports:
        parts = [*(x for x in parts if adds_up and not export.follows(x)), export]
        orders = [x.open_on(export.taken, _is_history(x, sold, stated)) for x in parts]
        books[export.taken] = _book(pd.concat(orders), export.taken, export.name, sales)

    histories = [each for each in parts if _is_history(each, sold, stated)]
    if len(histories) == len(parts):
        books = dict(_earlier_books(parts, sales)) | books
    findings = [
        *(_taken_as_delivered(each) for each in histories if each.is_new and not stated),
        *(
            _too_old(each, closed, table)
            for each in parts
            if each.through < closed and len(each.rows)
        ),
        *_passed_over(exports, parts, table),
    ]
    return pd.concat(books.values(), ignore_index=True), findings


def books_from(
    facts: pd.DataFrame, items: Items | Materials, table: str = TABLE
) -> tuple[Book, ...]:
    """Oldest first. What was overdue for longer than a horizon stands in the first month."""
    books = []
    for field, rows in facts[facts["table_name"] == table].groupby("field"):
        through = months_ended(taken := date.fromisoformat(field))
        rows = rows[(rows["month"] <= through + 2 * LONGEST_HORIZON) & rows["item"].isin(items.row)]
        first = max(rows["month"].to_numpy(int).min(initial=through), through - LONGEST_HORIZON)
        ahead = (rows["month"].to_numpy(int) - first).clip(0)
        due = np.zeros((len(items), ahead.max(initial=0) + 1))
        np.add.at(due, (rows["item"].map(items.row).to_numpy(int), ahead), rows["value"])
        books.append(Book(taken, Dated(int(first), due)))
    return tuple(books)


def _is_history(export: Export, sold: pd.Series, stated: str | None) -> bool:
    if stated or export.placed.empty:
        return stated == "delivered"
    due = export.rows.groupby("month")["value"].sum().loc[: export.through]
    return bool((due > HISTORY_SHARE * sold.reindex(due.index)).sum() >= HISTORY_MONTHS)


def _earlier_books(parts: Parts, sales: pd.DataFrame) -> Iterator[tuple[date, pd.DataFrame]]:
    """What was open at each earlier month's end, by when the orders were placed and due."""
    orders, through = pd.concat(each.placed for each in parts), parts[-1].through
    first = max(orders["month"].min() - 1, through - LONGEST_HORIZON) if len(orders) else through
    for month in range(first, through):
        rows = orders[(orders["placed"] <= month) & (orders["month"] > month)]
        yield last_day(month), _book(rows, last_day(month), parts[-1].name, sales)


def _book(orders: pd.DataFrame, taken: date, name: str, sales: pd.DataFrame) -> pd.DataFrame:
    """One without orders has a figure of 0, so that it still replaces the last."""
    if orders.empty:
        orders = sales.tail(1).assign(value=0.0, file=name, line=0)
    return (
        orders.assign(field=taken.isoformat())
        .groupby(CELL, as_index=False)
        .agg(value=("value", "sum"), file=("file", "last"), line=("line", "min"))
        .assign(day=0)
    )


def _passed_over(exports: Parts, parts: Parts, table: str) -> Iterator[Finding]:
    """Those of earlier months that come with the latest export are only its history."""
    latest = parts[-1]
    others = [x for x in exports if x.is_new and not any(x is part for part in parts)]
    for export in [x for x in others if x.through == latest.through or not latest.is_new][-1:]:
        detail = (
            f"{export.name} is passed over, since {latest.name} is the later export "
            f"({latest.taken}). If the later one is wrong, withdraw it. If they are parts of one "
            f'order book, they must add up.{IN_THE_SETTINGS}overlap = "add" under [files.{table}].'
        )
        yield warning(table, "one order book", detail)


def _taken_as_delivered(export: Export) -> Finding:
    past = export.rows[export.rows["month"] <= export.through]
    detail = (
        f"{export.name} looks like the history of orders, so the "
        f"{counted(past['value'].sum(), 'unit')} due in {spans(past['month'])} are taken as "
        "delivered. Confirm that in the plant's checks, or say that they are still owed."
        f'{IN_THE_SETTINGS}past_orders = "delivered" or "overdue" under [checks].'
    )
    return warning(TABLE, "past orders are owed", detail)


def _too_old(export: Export, closed: Month, table: str) -> Finding:
    detail = (
        f"{export.name} has the open orders of {export.taken}, which is older than the end of "
        f"{label(closed)}, the latest closed month. Those due by then are taken as delivered, and "
        "newer ones are missing. Export them again; if the date is wrong, put the right one in "
        "the file's name."
    )
    return warning(table, "up to date", detail)
