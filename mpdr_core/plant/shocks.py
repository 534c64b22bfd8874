"""Declared changes in demand: how they alter the forecast, and how they are kept out of history."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths
from mpdr_core.months import Month, spans
from mpdr_core.plant.items import Items
from mpdr_core.typed_numbers import exactly, refuse_ambiguous
from mpdr_core.wording import listed

Unit = Literal["percent", "units", "shared"]

LASTING_MONTHS = 12


@dataclass(frozen=True)
class Shock:
    """No `items` means all.

    A change in "units" is for each item named, in each month. It is divided by demand if it is
    "shared", as a family's is, or if no item is named.
    """

    change: float
    unit: Unit
    items: tuple[str, ...]
    first_month: Month
    months: int
    reason: str

    @property
    def span(self) -> range:
        return range(self.first_month, self.first_month + self.months)

    def cells(self, items: Items, first_month: Month, months: int) -> Flags:
        """The items and months that it changes. It follows an item's demand to its successor."""
        named = np.zeros((len(items), 1), bool)
        named[[items.row[name] for name in self.items or items.names if name in items.row]] = True
        cells = named & np.isin(first_month + np.arange(months), self.span)
        return items.passed_on(cells, first_month) > 0 if self.items else cells

    def cancelled(self, declared: Month, as_of: Month) -> "Shock":
        """What is left of it: the months that have closed, or none if no month closed since."""
        closed = max(as_of + 1 - self.first_month, 0) if as_of > declared else 0
        return replace(self, months=min(self.months, closed))

    def __str__(self) -> str:
        size = f"{'+' if self.change > 0 else ''}{exactly(self.change)}"
        if self.unit == "percent":
            what = f"{size}% on {listed(self.items) or 'all items'}"
        elif self.unit == "shared":
            what = f"{size} units a month shared among {listed(self.items)}"
        elif self.items:
            what = f"{size} units a month {'each ' * (len(self.items) > 1)}on {listed(self.items)}"
        else:
            what = f"{size} units a month shared among all items"
        return f"{what}, {spans(self.span)}"


def parse_change(text: str) -> tuple[float, Unit]:
    """``-30%`` is a percentage, and ``+200`` is units a month."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    found = re.fullmatch(r"([+-]?\d{1,12}(?:\.\d+)?)\s*(%|units?)?", plain)
    if not found or float(found[1]) == 0:
        raise ValueError(f'"{text}" is not a change; write -30% or, for units a month, +200')
    if found[2] != "%":
        refuse_ambiguous(found[1])
    change = float(found[1])
    if found[2] is None and abs(change) < 1:
        raise ValueError(f'"{text}" is less than one unit; did you mean {100 * change:+g}%?')
    if found[2] == "%" and change < -100:
        raise ValueError(f'"{text}" is more than all of demand; -100% is the most it can fall')
    return change, "percent" if found[2] == "%" else "units"


def with_shocks(
    demand: ItemMonths, first_month: Month, items: Items, shocks: tuple[Shock, ...]
) -> ItemMonths:
    """Percentages scale the usual demand and compound; units are added after them."""
    shocked = demand.copy()
    for shock in sorted(shocks, key=lambda shock: shock.unit):
        cells = shock.cells(items, first_month, demand.shape[1])
        if shock.unit == "percent":
            shocked[cells] *= 1 + shock.change / 100
        else:
            shocked[cells] += _units(shock, demand, cells)[cells]
    return np.maximum(shocked, 0)


def without_shocks(
    sales: ItemMonths, first_month: Month, items: Items, shocks: tuple[Shock, ...]
) -> ItemMonths:
    """History as a guide to usual demand.

    A passing shock's months are left out, so that they neither count twice nor drag the forecast
    later, however large the shock really proved. A year is too long to plan blind, so a longer
    shock's months stay in, with its declared size taken back out.
    """
    usual = sales.copy()
    for shock in sorted(shocks, key=lambda shock: shock.unit, reverse=True):
        cells = shock.cells(items, first_month, sales.shape[1])
        if shock.unit != "percent":
            undone = usual - _units(shock, np.maximum(np.nan_to_num(sales), 0), cells)
        else:
            undone = usual / (1 + shock.change / 100 or np.nan)
        had_sold = (usual[:, : max(shock.first_month - first_month, 0)] > 0).sum(axis=1) > 0
        left_out = (shock.months <= LASTING_MONTHS) & (had_sold | had_sold[items.original])
        undone[left_out] = np.nan
        usual[cells] = undone[cells]
    return usual


def _units(shock: Shock, demand: ItemMonths, cells: Flags) -> ItemMonths:
    if shock.items and shock.unit == "units":
        return np.full_like(demand, shock.change)
    weights = np.where(cells, demand, 0)
    weights = np.where(weights.sum(axis=0) > 0, weights, cells)
    return np.asarray(shock.change * weights / weights.sum(axis=0).clip(1e-300))
