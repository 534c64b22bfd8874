"""The last closed months and the plan's months in money, family by family."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpdr_core.arrays import Floats, ItemMonths, Monthly
from mpdr_core.model.formulation import opening
from mpdr_core.model.plan import Plan, item_rows
from mpdr_core.plant.situation import Situation
from mpdr_core.review.budget import Budget

LABOUR = ("wages", "hiring", "layoffs", "transfers", "hours")
"""The components of cost that are paid for people."""
YEAR = 12


@dataclass(frozen=True)
class Past:
    """Each item's `price` and `unit_cost`, and the plant's `labour` cost, in the `past_months`."""

    price: ItemMonths
    unit_cost: ItemMonths
    labour: Monthly


def past_months(situation: Situation) -> range:
    """The last year, as far as it has sales. It holds all that has closed of the financial year."""
    recorded = ~np.isnan(situation.actuals.sales[:, -YEAR:]).all(axis=0)
    return range(situation.first_month - recorded.sum(), situation.first_month)


def money_rows(plan: Plan, past: Past, budget: pd.DataFrame) -> pd.DataFrame:
    """A row for each month and family. A sum is NaN if none of its items has the figure it needs.

    `units` are shipped, and `stock` is on hand. Each has the part beside it that could be valued.
    `budgeted_revenue` is that of the items of which the budget speaks.

    Args:
        budget: Its facts, with month, item (or family, or "" for the plant), field and value.
    """
    problem, items, closed = plan.problem, plan.problem.items, past_months(plan.problem.situation)
    price, unit_cost = (
        np.hstack([getattr(past, name), problem.terms.of_items(name)])
        for name in ("price", "unit_cost")
    )
    shipped, stock = _shipped_and_left(plan, len(closed))
    budgets = Budget(budget, items, closed.start, price, mix=shipped[:, : len(closed)].sum(axis=1))
    by_item = {
        "units": shipped,
        "priced_units": shipped * ~np.isnan(price),
        "costed_units": shipped * ~np.isnan(unit_cost),
        "revenue": shipped * price,
        "budgeted_revenue": np.where(budgets.covered, shipped * price, np.nan),
        "cost_of_sales": shipped * unit_cost,
        "margin": shipped * (price - unit_cost),
        "stock": stock,
        "costed_stock": stock * ~np.isnan(unit_cost),
        "stock_value": stock * unit_cost,
        "labour_cost": _labour(plan, past, len(closed)),
    }
    rows = item_rows(items.family, closed.start, by_item, "family")
    rows = pd.concat([rows, budgets.by_family()])
    sums = rows.groupby(["month", "family"], as_index=False).sum(min_count=1)
    return sums.assign(
        family=sums["family"].mask(sums["family"] == ""), is_closed=sums["month"] < closed.stop
    )


def _shipped_and_left(plan: Plan, closed: int) -> tuple[ItemMonths, ItemMonths]:
    """Shipped is demand, less what is lost and the rise in backlog.

    Unless its shipments are recorded, only its count shows a closed month's backlog, so that no
    later run moves it. Its stock is known only if all that sold, or that had any, was counted.
    """
    problem, actuals = plan.problem, plan.problem.situation.actuals
    sold, counted = actuals.sales[:, actuals.months - closed :], actuals.stock[:, -closed - 1 :]
    overdue = opening(problem.situation, problem.outlook).overdue
    owed = np.nan_to_num(-counted).clip(0)
    rise = np.diff(owed, prepend=owed[:, :1])[:, owed.shape[1] - closed :]
    # Overdue orders are in no month's sales yet, so they are shipped on top of the plan's demand.
    backlog = np.column_stack([owed[:, -1] + overdue, (-plan.closing_stock).clip(0)])
    recorded = actuals.recorded_shipments[:, actuals.months - closed :]
    past = np.where(np.isnan(recorded), sold - rise, recorded)
    shipped = np.hstack([past, plan.demand - plan.lost - np.diff(backlog)])
    counted = counted[:, counted.shape[1] - closed :]
    had_any = pd.DataFrame(counted).ffill(axis=1).to_numpy() > 0
    is_partial = (np.isnan(counted) & ((sold > 0) | had_any)).any(axis=0)
    return shipped, np.hstack([np.where(is_partial, np.nan, counted), plan.closing_stock]).clip(0)


def _labour(plan: Plan, past: Past, closed: int) -> ItemMonths:
    """Each month's, shared by the hours of what is built, or of what sold if that is unknown."""
    problem, actuals = plan.problem, plan.problem.situation.actuals
    built, sold = (x[:, actuals.months - closed :] for x in (actuals.production, actuals.sales))
    is_recorded = (actuals.production > 0).any(axis=1, keepdims=True) & ~np.isnan(built)
    units = np.where(is_recorded, built, sold).clip(0)
    hours = np.hstack([problem.plant.labour[:, None] * units, problem.effort * plan.production])
    planned = sum(plan.costs.get(name, 0) for name in LABOUR)
    return np.asarray(_shares(hours, usual=hours.sum(axis=1)) * np.append(past.labour, planned))


def _shares(weights: ItemMonths, usual: Floats) -> ItemMonths:
    """Of each month. One without any weight is shared as `usual`, or else evenly."""
    weights = np.where(weights.sum(axis=0) > 0, weights, usual[:, None] if usual.any() else 1)
    return np.asarray(weights / weights.sum(axis=0))
