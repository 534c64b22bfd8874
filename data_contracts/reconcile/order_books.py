"""Exports of open orders. Each is the whole book on one day, and replaces the one before.

The earlier books stay among the facts, each with its day as the field, since they show how much
of a month's sales is usually booked ahead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reading import date_in_name
from data_contracts.settings.databases import is_query
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import CELL, ROW_TYPES, Version
from data_contracts.tables import LEADS, OPEN_ORDERS
from mpdr_core.arrays import Dated
from mpdr_core.months import Month, first_day, label, spans
from mpdr_core.plant.items import Items
from mpdr_core.plant.orders import Book, is_mid_month, months_ended
from mpdr_core.plant.section import LONGEST_HORIZON
from mpdr_core.wording import counted

HISTORY_MONTHS, HISTORY_SHARE = 4, 0.25
"""Past orders for that share of sales in so many months are a history, and no backlog."""


@dataclass(frozen=True)
class _Export:
    """`rows` are the orders, and `placed` those of them that say in which month they were."""

    name: str
    taken: date
    rows: pd.DataFrame
    placed: pd.DataFrame
    is_new: bool

    @property
    def occasion(self) -> tuple[Month, bool]:
        """Of the exports that share it, only the last one is worth keeping."""
        return months_ended(self.taken), is_mid_month(self.taken)


def order_books(
    versions: Sequence[Version], sales: pd.DataFrame, closed: Month, settings: InputSettings
) -> tuple[pd.DataFrame, list[Finding]]:
    """The facts of all the books. `sales` are the monthly facts, which reach to `closed`."""
    exports = sorted((_export(each, closed) for each in versions), key=lambda each: each.taken)
    books: dict[tuple[Month, bool], dict[str, _Export]] = {}
    findings = []
    for export in exports:
        parts = books.setdefault(export.occasion, {})
        if settings.overlap(OPEN_ORDERS.name) != "add":
            findings += [_passed_over(x, export) for x in parts.values() if x.is_new]
            parts.clear()
        parts[export.name] = export

    sold, frames = sales.groupby("month")["value"].sum(), {}
    for occasion, parts in books.items():
        taken, orders = max(each.taken for each in parts.values()), []
        for export in parts.values():
            delivered = _is_history(export, sold, settings.checks.past_orders)
            orders.append(export.rows[(export.rows["month"] > occasion[0]) | (not delivered)])
            if delivered and export.is_new and not settings.checks.past_orders:
                findings.append(_taken_as_delivered(export))
        frames[occasion] = _book(pd.concat(orders), taken, export.name, sales)
    if books and delivered:
        frames = dict(_earlier_books(list(parts.values()), sales)) | frames
    if books and occasion[0] < closed and len(frames[occasion].query("value > 0")):
        findings.append(_too_old(exports[-1], closed))
    nothing = pd.DataFrame(columns=[*ROW_TYPES, "file"]).astype(ROW_TYPES)
    return pd.concat(frames.values(), ignore_index=True) if frames else nothing, findings


def books_from(facts: pd.DataFrame, items: Items) -> tuple[Book, ...]:
    """Oldest first. All that was overdue stands in the month that had just ended."""
    books = []
    for field, rows in facts[facts["table_name"] == OPEN_ORDERS.name].groupby("field"):
        through = months_ended(taken := date.fromisoformat(field))
        rows = rows[rows["month"] <= through + 2 * LONGEST_HORIZON]
        ahead = (rows["month"].to_numpy(int) - through).clip(0)
        due = np.zeros((len(items), ahead.max(initial=0) + 1))
        np.add.at(due, (rows["item"].map(items.row).to_numpy(int), ahead), rows["value"])
        books.append(Book(taken, Dated(through, due)))
    return tuple(books)


def _export(version: Version, closed: Month) -> _Export:
    rows = version.rows.assign(file=version.name)
    lead = rows["field"].map({name: months for months, name in enumerate(LEADS)})
    placed = rows.assign(placed=rows["month"] - lead).dropna(subset="placed")
    taken = _day_taken(version, version.closed_through or closed, placed["placed"].max())
    is_new = version.closed_through is None
    return _Export(version.name, taken, rows[rows["field"] == "quantity"], placed, is_new)


def _day_taken(version: Version, closed: Month, last_ordered: float) -> date:
    """By the file's name, or else by when it was saved, as far as the records then bear that out.

    A copy is saved anew, so a time that is far beyond the closed months says nothing.
    """
    saved = date.fromtimestamp(version.saved / 1e9)
    if not is_query(version.name):
        named = date_in_name(version.name)
        if named and named.day:
            return min(first_day(named.month).replace(day=named.day), saved)
        if named and named.month <= closed:
            return min(_last_day(named.month), saved)
        if last_ordered < closed:
            return min(_last_day(int(last_ordered)), saved)
    if months_ended(saved) > closed + 1:
        return min(_last_day(int(np.fmax(closed, last_ordered))), saved)
    return saved


def _last_day(month: Month) -> date:
    return first_day(month + 1) - timedelta(days=1)


def _is_history(export: _Export, sold: pd.Series, stated: str | None) -> bool:
    if stated or export.placed.empty:
        return stated == "delivered"
    due = export.rows.groupby("month")["value"].sum().loc[: export.occasion[0]]
    return bool((due > HISTORY_SHARE * sold.reindex(due.index)).sum() >= HISTORY_MONTHS)


def _earlier_books(
    parts: list[_Export], sales: pd.DataFrame
) -> Iterator[tuple[tuple[Month, bool], pd.DataFrame]]:
    """What was open at each earlier month's end, by when the orders were placed and due."""
    orders, (through, _) = pd.concat(each.placed for each in parts), parts[0].occasion
    first = max(orders["month"].min() - 1, through - LONGEST_HORIZON) if len(orders) else through
    for month in range(first, through):
        rows = orders[(orders["placed"] <= month) & (orders["month"] > month)]
        yield (month, False), _book(rows, _last_day(month), parts[0].name, sales)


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


def _passed_over(earlier: _Export, later: _Export) -> Finding:
    detail = (
        f"{earlier.name} is passed over, since {later.name} is the later export. If they are parts "
        'of one order book, set overlap = "add" under [files.open_orders].'
    )
    return warning(OPEN_ORDERS.name, "one order book", detail)


def _taken_as_delivered(export: _Export) -> Finding:
    past = export.rows[export.rows["month"] <= export.occasion[0]]
    detail = (
        f"{export.name} looks like the history of orders, so the "
        f"{counted(past['value'].sum(), 'unit')} due in {spans(past['month'])} are taken as "
        'delivered. Under [checks], set past_orders = "delivered" to confirm it, or "overdue" if '
        "they are still owed."
    )
    return warning(OPEN_ORDERS.name, "past orders are owed", detail)


def _too_old(export: _Export, closed: Month) -> Finding:
    detail = (
        f"{export.name} has the open orders of {export.taken}, which is older than the end of "
        f"{label(closed)}, the latest closed month. Those due by then are taken as delivered, and "
        "newer ones are missing. Export them again; if the date is wrong, put the right one in "
        "the file's name."
    )
    return warning(OPEN_ORDERS.name, "up to date", detail)
