"""Stock: what is left at each month's end, or owed to customers."""

from functools import partial

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths
from mpdr_core.model.expression import convex
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Problem
from mpdr_core.model.stock_cost import stock_costs
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms


class Stock(Part):
    def quantities(self, problem: Problem, q: Quantities) -> None:
        form = problem.stock_cost
        stock = q.define("closing_stock", problem.closing_stock(q.balances["stock"]))
        scatter = form.spread[:, None] * form.uncertain
        width = np.where(scatter > 0, scatter, problem.item_scale / 4)
        q["stock_cost"] = convex(
            partial(stock_costs, form, softness=0.0), stock, form.target, width
        )

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {"inventory": q["stock_cost"].sum(axis=0)}

    def paid(self, terms: Terms, q: Quantities) -> Costs:
        """For holding what is there. An item that only has a parabola has nothing to set apart."""
        holding = terms.of_items("holding_cost")
        held = holding * np.maximum(q["closing_stock"], 0)
        return {"inventory": np.where(np.isnan(holding), q["stock_cost"], held).sum(axis=0)}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        items, actuals = situation.plant.items, situation.actuals
        # An item counts from its first record on: before that it had no stock to count.
        begun = np.cumsum(~np.isnan(actuals.stock) | (actuals.sales > 0), axis=1) > 0
        begun &= ~(items.ends[:, None] < actuals.first_month + np.arange(actuals.months))
        counted = ~np.isnan(actuals.stock).all(axis=0)
        stock = np.where(np.isnan(actuals.stock) & ~begun & counted, 0, actuals.stock)
        terms = situation.terms(actuals.first_month, actuals.months)
        cost = cost_once_sold(terms, stock, actuals.sales, actuals.overdue_by_month)
        return {"closing_stock": stock, "stock_cost": cost}


def cost_once_sold(
    terms: Terms, stock: ItemMonths, sales: ItemMonths, overdue: ItemMonths | float = 0
) -> ItemMonths:
    """Holding and backorder cost on the stock that resulted; the parabola for want of those."""
    holding, shortage = terms.of_items("holding_cost"), terms.shortage_cost
    # A negative stock shows that much of the overdue orders already.
    held, owed = np.maximum(stock, 0), np.maximum(-stock, overdue)
    linear = holding * held + shortage * owed
    if not (unpriced := np.isnan(holding + shortage)).any():
        return np.asarray(linear)
    base, cover, floor = (
        np.nan_to_num(terms.of_items(name)) for name in ("stock_base", "stock_cover", "stock_floor")
    )
    off_target = held - owed - base - cover * sales
    return np.where(
        unpriced, terms.of_items("stock_penalty") * off_target**2 + floor * sales**2, linear
    )
