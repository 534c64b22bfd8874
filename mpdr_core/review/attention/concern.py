"""An exception, and the worth of a unit by which all kinds are ranked."""

from typing import NamedTuple

import numpy as np

from mpdr_core.arrays import PerItem
from mpdr_core.model.problem import Problem
from mpdr_core.months import Month

NOTICEABLE = 0.5
"""Of a unit or an hour."""


class Offer(NamedTuple):
    """A shock, as it would be declared: on the `items`, or on the `family`, or else on all."""

    change: str
    items: tuple[str, ...]
    family: str
    first_month: str
    months: int


class Concern(NamedTuple):
    """`subject` is an item, a crew or a machine, or None for the plant.

    `amount` is in units or hours, and `value` in money. An `offer` is a shock that would answer it.
    """

    kind: str
    subject: str | None
    month: Month
    amount: float
    value: float
    detail: str
    offer: Offer | None = None


def worth_held(problem: Problem) -> PerItem:
    """A unit's cost, or for want of that its wages and production cost."""
    cost, making = (problem.terms.of_items(x)[:, 0] for x in ("unit_cost", "production_cost"))
    return np.where(np.isnan(cost), problem.labour_cost[:, 0] + np.nan_to_num(making), cost)


def worth_sold(problem: Problem) -> PerItem:
    """A unit's price, or for want of that its cost and any margin that is lost with its sale."""
    price, margin = (problem.terms.of_items(x)[:, 0] for x in ("price", "lost_sale_cost"))
    return np.where(np.isnan(price), worth_held(problem) + np.nan_to_num(margin), price)
