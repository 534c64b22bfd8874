"""A plan as the files that are handed on: to the ERP, to purchasing, and to those who hire."""

import io
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np

from data_contracts.settings.outbox import COLUMNS, OutboxSettings
from data_contracts.settings.plant_toml import stored_settings
from mpdr_core.arrays import whole_by_running_total
from mpdr_core.months import first_day, month_of
from mpdr_core.plant.calendar import days_worked
from mpdr_ledger.reporting.audit import Rows, Run
from mpdr_ledger.reporting.orders import ItemOrder, item_orders, material_orders, people_orders
from mpdr_ledger.storage.connection import Ledger
from mpdr_report.purchases import to_order
from mpdr_report.text_formats import write_csv

DIGITS = 2
ACTIONS = {"hires": "recruit", "layoffs": "release", "transfers": "move"}

Line = dict[str, Any]
Days = list[tuple[date, float]]
"""Working days, each with the share of it that is worked."""


def hand_offs(db: Ledger, run: Run, settings: OutboxSettings) -> dict[str, Rows]:
    """By the files' names."""
    plan, orders = _Plan(run), item_orders(db, run.run_id)
    lines = {
        "production": [
            x for each in orders for x in plan.to_build(each, settings.production.weekly)
        ],
        "purchases": sorted(
            [*plan.to_order(db), *plan.to_buy(orders)], key=lambda line: line["supplier"] or ""
        ),
        "people": list(plan.people(db)),
    }
    files = {}
    for name, each in settings:
        columns = each.columns or {column: column for column in COLUMNS[name]}
        rows = [tuple(line[column] for column in columns) for line in lines[name]]
        files[f"{name}.csv"] = Rows(tuple(columns.values()), rows)
    return files


def as_file(rows: Rows) -> bytes:
    """Excel needs a byte-order mark for other letters, and some importers trip on one."""
    write_csv(rows, text := io.StringIO())
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


class _Plan:
    def __init__(self, run: Run) -> None:
        self._run, self._settings = run, stored_settings(run.setting())
        self._days = cache(self._working_days)

    def to_build(self, order: ItemOrder, weekly: bool) -> Iterator[Line]:
        days = self._days(order.month)
        weeks = [list(week) for _, week in groupby(days, lambda each: each[0].isocalendar().week)]
        periods = weeks if weekly else [days]
        shares = [sum(share for _, share in period) for period in periods]
        for period, units in zip(periods, _in_batches(order, shares), strict=True):
            if units:
                dates = {"start": period[0][0], "due": period[-1][0]}
                yield self._line(order.month) | order._asdict() | dates | {"quantity": units}

    def to_buy(self, orders: list[ItemOrder]) -> Iterator[Line]:
        for order in orders:
            if units := round(order.subcontracted, DIGITS):
                line: Line = {"quantity": units, "order_by": None, "late": "no"}
                line |= {"due": self._days(order.month)[-1][0]}
                yield self._line(order.month) | order._asdict() | line

    def to_order(self, db: Ledger) -> Iterator[Line]:
        """Of materials. An order is firm if it must be placed in the plan's first month."""
        for order in material_orders(db, self._run.run_id):
            if order.order_by and order.due:
                line = self._line(order.due) | order._asdict()
                line |= {"item": order.material, "quantity": to_order(order)}
                line |= {"late": "yes" if order.is_late else "no"}
                yield line | {"firm": "yes" if self._ahead(order.order_by) <= 0 else "no"}

    def people(self, db: Ledger) -> Iterator[Line]:
        """Hires within the lead time are only expected: an earlier plan had them recruited."""
        for order in people_orders(db, self._run.run_id):
            line = self._line(order.month) | order._asdict()
            line |= {"action": ACTIONS[order.kind], "people": round(order.people, DIGITS)}
            line |= {"date": order.month, "recruit_by": None}
            if order.kind == "hires":
                begun = first_day(month_of(order.month) - order.hire_lead_months)
                if begun <= self._run.as_of:
                    line |= {"action": "expect", "firm": "yes"}
                else:
                    is_due = self._ahead(begun) == 0
                    line |= {"recruit_by": begun, "firm": "yes" if is_due else line["firm"]}
            yield line

    def _line(self, month: date) -> Line:
        """Next month is firm, and so are those that the next plan will find frozen."""
        run, is_firm = self._run.run_id, self._ahead(month) <= self._settings.plan.frozen_months
        return {"firm": "yes" if is_firm else "no", "run": run, "reference": f"mpdr run {run}"}

    def _ahead(self, month: date) -> int:
        return month_of(month) - month_of(self._run.as_of) - 1

    def _working_days(self, month: date) -> Days:
        (worked,) = days_worked(self._settings.calendar, month_of(month), 1)
        shares = worked if worked.any() else np.ones_like(worked)
        return [(month + timedelta(n), share) for n, share in enumerate(shares.tolist()) if share]


def _in_batches(order: ItemOrder, shares: list[float]) -> list[float]:
    """The month's units, split so. What is no whole batch goes with the last that is."""
    units, batch = round(order.production, DIGITS), order.batch or 1
    batches = whole_by_running_total(units // batch * np.array(shares) / sum(shares))
    split = batches * batch
    split[max(np.flatnonzero(batches), default=len(split) // 2)] += units % batch
    return [round(each, DIGITS) for each in split.tolist()]
