"""What is known of a plant at the end of a month."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np

from mpdr_core.arrays import NO_MONTHS, CrewMonths, Dated, ItemMonths, Monthly, PerItem
from mpdr_core.months import Month
from mpdr_core.plant.open_month import OpenMonth
from mpdr_core.plant.orders import Book


@dataclass(frozen=True)
class Actuals:
    """The closed months from `first_month` to `as_of`. NaN is not recorded.

    `sales` is net of returns, and 0 where a recorded month has no line for an item; so is
    `production`. The planner's `forecast`, `calendar` (hours per worker) and `working_days` reach
    into the future. People and their hours are the whole plant's. With several crews, `by_crew` has
    each one's. `books` are the open orders as each export had them, oldest first. A plant that
    records its `shipments` has what its customers asked for as `sales`. `material_stock` and the
    books of purchase orders in `receipts` have a row for each material.
    """

    first_month: Month
    sales: ItemMonths
    production: ItemMonths
    production_hours: ItemMonths
    stock: ItemMonths
    headcount: Monthly
    hires: Monthly
    quits: Monthly
    layoffs: Monthly
    hours_worked: Monthly
    overtime_hours: Monthly
    idle_hours: Monthly
    forecast: Dated
    calendar: Dated
    by_crew: Mapping[str, CrewMonths] = field(default_factory=dict)
    books: tuple[Book, ...] = ()
    shipments: ItemMonths | None = None
    family_forecast: Mapping[str, Dated] = field(default_factory=dict)
    open_month: OpenMonth | None = None
    working_days: Dated = NO_MONTHS
    material_stock: Dated = NO_MONTHS
    receipts: tuple[Book, ...] = ()
    counts_are_partial: bool = False

    @property
    def months(self) -> int:
        return len(self.headcount)

    @property
    def as_of(self) -> Month:
        return self.first_month + self.months - 1

    @property
    def recorded_shipments(self) -> ItemMonths:
        return np.full_like(self.sales, np.nan) if self.shipments is None else self.shipments

    @property
    def shipped(self) -> ItemMonths:
        """What has left the store: the shipments, or the sales where those are not recorded."""
        return np.where(np.isnan(self.recorded_shipments), self.sales, self.recorded_shipments)

    @property
    def book(self) -> Book | None:
        """The latest open orders."""
        return self.books[-1] if self.books and self.books[-1] else None

    @property
    def overdue(self) -> PerItem:
        """A book from before the last month's end cannot tell: its orders may have gone out."""
        if self.book and self.book.through >= self.as_of:
            return self.book.due_by(self.as_of)
        return np.zeros(len(self.sales))

    @property
    def overdue_by_month(self) -> ItemMonths:
        """At each month's end, by the last book from before the next month had ended."""
        overdue = np.zeros_like(self.sales)
        for book in self.books:
            if self.first_month <= book.through <= self.as_of:
                overdue[:, book.through - self.first_month] = book.due_by(book.through)
        return overdue

    def of_crews(self, figure: str) -> CrewMonths:
        return self.by_crew[figure] if self.by_crew else getattr(self, figure)[None]

    @property
    def hires_still_here(self) -> CrewMonths:
        """Each crew's recorded hires, but no more than the people that it has had ever since."""
        headcount, hires = self.of_crews("headcount")[:, ::-1], self.of_crews("hires")[:, ::-1]
        hires = np.fmin(np.nan_to_num(hires), np.fmin.accumulate(headcount, axis=1))
        newest_first = np.fmin(hires.cumsum(axis=1), headcount[:, :1])
        return np.asarray(np.diff(newest_first, prepend=0)[:, ::-1])

    def until(self, month: Month) -> "Actuals":
        """The same records without any month after `month`."""
        kept = month - self.first_month + 1
        records = {each.name: getattr(self, each.name) for each in fields(self)}
        cut = {name: a[..., :kept] for name, a in records.items() if isinstance(a, np.ndarray)}
        by_crew = {name: a[:, :kept] for name, a in self.by_crew.items()}
        books = {
            name: tuple(book for book in records[name] if book.was_there_to_plan(month + 1))
            for name in ("books", "receipts")
        }
        return replace(self, by_crew=by_crew, open_month=None, **books, **cut)  # type: ignore[arg-type]
