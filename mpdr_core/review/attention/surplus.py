"""Stock that will not sell for long, or not at all."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Flags
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem
from mpdr_core.review.attention.concern import NOTICEABLE, Concern, worth_held
from mpdr_core.review.stock_levels import target_stock
from mpdr_core.wording import counted

MOST_MONTHS = 6
"""Stock is in excess beyond the demand of so many months, its target and a batch."""
YEAR = 12


def surplus(plan: Plan) -> Iterator[Concern]:
    """Of today's stock. For an item that is being dropped, what is frozen or pinned counts too."""
    problem = plan.problem
    demand = problem.plant.bill.exploded(problem.outlook.demand)
    items, stock, worth = problem.items, problem.opening_stock, worth_held(problem)
    is_dropped = np.isfinite(problem.most_final_stock)
    committed = np.sum(problem.committed, axis=(0, 2))
    is_dead = _has_stopped_selling(problem) & ~problem.plant.bill.used(demand).any(axis=1)
    unsold = np.where(is_dead, stock, stock + committed - demand.sum(axis=1))
    is_obsolete = (is_dropped | is_dead) & (unsold >= NOTICEABLE)

    soon = demand[:, :MOST_MONTHS].mean(axis=1) * MOST_MONTHS
    target = target_stock(problem)[:, :MOST_MONTHS].max(axis=1).clip(0)
    excess = stock - soon - target - np.nan_to_num(items.batch)
    for row in np.flatnonzero(is_obsolete | (excess >= NOTICEABLE)):
        name, has = items.names[row], counted(round(stock[row], 1), "unit")
        kind, units = ("obsolete", unsold[row]) if is_obsolete[row] else ("excess", excess[row])
        if kind == "excess":
            detail = (
                f'"{name}" has {has} in stock: {counted(round(units), "unit")} more than its '
                f"target and the next {MOST_MONTHS} months' demand."
            )
        elif is_dead[row]:
            detail = f'"{name}" has {has} in stock, and no sale is in sight.'
        else:
            detail = (
                f'"{name}" is being dropped, and will be left with {counted(round(units), "unit")}.'
            )
            detail += " Its production is frozen or pinned, which adds to that." * bool(
                committed[row]
            )
        yield Concern(kind, name, problem.first_month, float(units), units * worth[row], detail)


def _has_stopped_selling(problem: Problem) -> Flags:
    """It has not sold for a year and awaits no launch, and only old sales suggest any demand."""
    outlook, sales = problem.outlook, problem.situation.actuals.sales
    is_expected = (outlook.by_planner & (outlook.demand > 0) | (outlook.booked > 0)).any(axis=1)
    has_lapsed = (sales[:, :-YEAR] > 0).any(axis=1) & ~is_expected
    is_live = (sales[:, -YEAR:] > 0).any(axis=1) | (
        problem.items.first_month >= problem.first_month
    )
    return np.asarray(((outlook.demand.sum(axis=1) < NOTICEABLE) | has_lapsed) & ~is_live)
