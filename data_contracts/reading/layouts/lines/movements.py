"""Stock by day: counts, a ledger with a running balance, or movements that only look like stock."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.meanings.documents import is_of_movements
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import PLACE
from data_contracts.reading.values.numbers import is_numeric, tentative_values
from data_contracts.reading.words import MONEY, says
from data_contracts.tables import STOCK

_MOST_FIGURES = 8
_FIT = 0.9
"""The share of lines that must follow from the line before, in a running balance."""


class _Order(NamedTuple):
    """The lines, by account and then in time. An account is an item in one of each `by`."""

    rows: Integers
    accounts: Integers
    by: tuple[Column, ...]


def closing_balances(
    entries: Entries, kept: Mask, mark: str, report: Report
) -> pd.DataFrame | None:
    """Each month's last running balance, if the stock is a ledger. Movements alone are refused."""
    figures = [c for c in entries.others if is_numeric(c) and not says(MONEY, c.name)]
    values = {c.name: np.nan_to_num(tentative_values(c, mark)) for c in figures[:_MOST_FIGURES]}
    movements = [*values.values(), *(a - abs(b) for a, b in permutations(values.values(), 2))]
    orders = list(_orders(entries, kept)) if values else []
    fits = (
        (_fit(entries.amounts, moved, order), moved, order)
        for order in orders
        for moved in movements
    )
    fit, moved, order = max(fits, key=lambda each: each[0], default=(0, None, None))
    if fit and moved is not None and order:
        report.note("It is a running balance, of which each month's last is read.")
        return _month_ends(entries, moved, order, report)
    for name, balance in values.items():
        if any(_fit(balance, entries.amounts, order) for order in orders):
            raise report.refusal(
                "movements",
                f'the quantities are movements, and "{name}" is their balance.',
                offers=[{"quantity": name}],
            )
    _refuse_movements(entries, kept, report)
    return None


def counted_on_one_day(entries: Entries, kept: Mask, report: Report) -> Entries:
    """Stores that are each counted once a month add up, though their days differ."""
    places = _places(entries)
    counts = pd.DataFrame(
        dict(enumerate([entries.dates.month, entries.item.codes, *(c.codes for c in places)]))
    )
    if not places or counts[kept].duplicated().any():
        return entries
    days = pd.Series(entries.dates.day * kept).groupby([counts[0], counts[1]]).transform("max")
    if not (early := kept & (entries.dates.day < days.to_numpy())).any():
        return entries
    report.warn(
        "counts",
        f'an item is counted on different days of a month, once for each "{places[0].name}". '
        "The counts were added up.",
        int(entries.lines[early.argmax()]),
    )
    return replace(entries, dates=replace(entries.dates, day=days.to_numpy()))


def _places(entries: Entries) -> list[Column]:
    return [c for c in entries.others if says(PLACE, c.name) and c.varies][:_MOST_FIGURES]


def _orders(entries: Entries, kept: Mask) -> Iterator[_Order]:
    """A balance may run by item, or also by store or batch; and a day's lines either way."""
    rows, places = np.flatnonzero(kept & entries.filled), _places(entries)
    for by in [*combinations(places, 1), *combinations(places[:3], 2), ()]:
        accounts = entries.item.codes.astype(np.int64)
        for place in by:
            accounts = pd.factorize(accounts * len(place.texts) + place.codes)[0]
        for ties in rows, -rows:
            order = rows[np.lexsort((ties, entries.stamp[rows], accounts[rows]))]
            yield _Order(order, accounts[order], by)


def _fit(balance: Floats, moved: Floats, order: _Order) -> int:
    """How many more balances follow from the one before than do not; 0 if too few do."""
    follows = np.diff(order.accounts) == 0
    steps, moved = np.diff(balance[order.rows])[follows], moved[order.rows][1:][follows]
    right = np.isclose(steps, moved)[(steps != 0) | (moved != 0)]
    return int(2 * right.sum() - len(right)) if len(right) > 1 and right.mean() >= _FIT else 0


def _month_ends(entries: Entries, moved: Floats, order: _Order, report: Report) -> pd.DataFrame:
    """A balance stands until it next moves, and stood before it first did."""
    rows = order.rows
    lines = pd.DataFrame(
        {
            "account": order.accounts,
            "month": entries.dates.month[rows],
            "quantity": entries.amounts[rows],
            "item": np.array(entries.item.values, dtype=object)[entries.item.codes[rows]],
            "line": entries.lines[rows],
        }
    )
    opening = lines.assign(quantity=lines["quantity"] - moved[rows])
    opening = opening[~lines["account"].duplicated() & (moved[rows] != 0)]
    opening = opening[~np.isclose(opening["quantity"], 0)].assign(month=lines["month"].min())
    if order.by and len(opening):
        report.warn(
            "movements",
            f"the ledger starts with stock on hand, so what has not moved since in some "
            f'"{order.by[0].name}" is missing. '
            "Export it from its beginning, or export balances.",
        )
    lines = pd.concat([opening, lines]).drop_duplicates(["account", "month"], keep="last")
    lines = lines.sort_values(["account", "month"], ignore_index=True)
    until = lines.groupby("account")["month"].shift(-1, fill_value=lines["month"].max() + 1)
    lines = lines.loc[lines.index.repeat(until - lines["month"])]
    lines["month"] += lines.groupby(level=0).cumcount()
    ends = lines.groupby(["month", "item"], as_index=False).agg(
        quantity=("quantity", "sum"), line=("line", "max"), lines=("line", "size")
    )
    last_month, last_day = divmod(int(entries.stamp[rows].max()), 32)
    return ends.assign(day=np.where(ends["month"] == last_month, last_day, 0))


def _refuse_movements(entries: Entries, kept: Mask, report: Report) -> None:
    if "quantity" in entries.selection.settings.columns:
        return
    amounts = entries.amounts[kept]
    typed = [c.name for c in entries.others if is_of_movements(c)]
    if typed or (amounts < 0).sum() > max(1, (amounts != 0).sum() / 4):
        why = f'it has "{typed[0]}"' if typed else "many quantities are negative"
        raise report.refusal(
            "movements",
            f"{why}, so these look like movements, and {STOCK.name} needs what is on hand. Export "
            "balances. If these are balances, name their column as the quantity.",
        )
