"""Doubts about prices and the budget. Neither shapes a plan, so these only warn."""

from collections.abc import Iterator

import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.tables import BUDGET
from mpdr_core.months import Month, spans
from mpdr_core.plant.items import Items, Plant
from mpdr_core.wording import listed

MARKUP = 1 / 3, 50
"""A price that is not between so many times its unit cost is likely for another unit."""
YEAR = 12


def doubts_about_money(plant: Plant, facts: pd.DataFrame, last: Month) -> Iterator[Finding]:
    budget = facts[(facts["table_name"] == BUDGET.name) & (facts["month"] > last - YEAR)]
    if plant.uses("price"):
        yield from _unlike_units(plant.items)
        yield from _overlapping(budget, plant.items)
    elif not budget.empty:
        detail = "The budget is not shown, since no item has a price in the item list."
        yield warning(BUDGET.name, "items have prices", detail)


def _unlike_units(items: Items) -> Iterator[Finding]:
    markup = pd.Series(items.price, items.names) / items.unit_cost
    if odd := list(markup.index[(items.unit_cost > 0) & (markup > 0) & ~markup.between(*MARKUP)]):
        detail = (
            f"The price and the unit cost of {listed(odd)} are far apart. Check that both are for "
            "one unit: a column of price units divides only the price."
        )
        yield warning("items", "prices are for one unit", detail)


def _overlapping(budget: pd.DataFrame, items: Items) -> Iterator[Finding]:
    """One file's figure takes in another's: a family's its items', or revenue the units."""
    if budget["file"].nunique() < 2:
        return
    families = dict(zip(items.names, items.family, strict=True))
    wholes = budget["item"], budget["item"].map(families), ""
    pairs = pd.concat(budget.assign(item=x) for x in wholes).merge(budget, on=["month", "item"])
    if not (pairs := pairs[pairs["file_x"] != pairs["file_y"]]).empty:
        files = sorted({*pairs["file_x"], *pairs["file_y"]})
        detail = (
            f"{listed(files)} budget the same sales in {spans(pairs['month'])}. The figure for "
            "more items counts, and money before units. If one replaces another, withdraw the old."
        )
        yield warning(BUDGET.name, "one budget", detail)
