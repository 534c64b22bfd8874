"""What to order of each material, from whom and by when."""

import math
from collections.abc import Iterator
from datetime import date
from typing import Any

from mpdr_core.wording import counted, listed
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.orders import MaterialOrder
from mpdr_ledger.reporting.stored_plan import StoredPlan
from mpdr_report.phrases import in_currency, month_name

FIGURES = {
    "needed": "Needed",
    "receipts": "Arrives, on order",
    "due": "Arrives, to be ordered",
    "closing_stock": "Closing stock",
    "to_order": "To order",
}


def ordering(plan: StoredPlan) -> Iterator[str]:
    """Orders that only need chasing do not count."""
    orders = [each for each in plan.orders_now if each.order_by]
    if materials := dict.fromkeys(each.material for each in orders):
        late = dict.fromkeys(each.material for each in orders if each.is_late)
        said = f"Order {counted(len(materials), 'material')} in {month_name(plan.months[0].month)}"
        yield said + (f"; it is late already for {listed(late, 3)}." if late else ".")


def order_list(orders: list[MaterialOrder], currency: str, most: int | None = None) -> Rows:
    """Without the columns that no order has anything in."""
    columns = "Material", "Status", "Quantity", "Order by", "Needed in", "Supplier"
    rows: list[tuple[Any, ...]] = [
        (
            f"{x.material} ({x.description})" if x.description else x.material,
            ("Late" if x.order_by else "Ordered, overdue") if x.is_late else None,
            to_order(x),
            x.order_by and date.isoformat(x.order_by),
            x.due and f"{x.due:%b %Y}",
            x.supplier,
            x.value and round(x.value, 2),
        )
        for x in orders[:most]
    ]
    if more := len(orders) - len(rows):
        rows.append((f"({counted(more, 'more order')} in the workbook)", *[None] * len(columns)))
    table = [(*columns, in_currency("Value", currency)), *rows]
    shown = [cells for cells in zip(*table, strict=True) if any(cells[1:])] or [("Material",)]
    header, *lines = zip(*shown, strict=True)
    return Rows(header, lines)


def to_order(order: MaterialOrder) -> float:
    """Rounded up to a hundredth, so that no small order is lost."""
    return math.ceil(round(100 * order.quantity, 4)) / 100
