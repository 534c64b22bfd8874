"""Stock: what is left at each month's end, or owed to customers."""

from functools import partial

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths
from mpdr_core.model.expression import convex
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Problem
from mpdr_core.model.stock_cost import stock_costs
from mpdr_core.plant.items import Items, Plant
from mpdr_core.plant.situation import Situation


class Stock(Part):
    def quantities(self, problem: Problem, q: Quantities) -> None:
        form = problem.stock_cost
        stock = q.define(
            "closing_stock", problem.closing_stock(q["production"], q["subcontracted"])
        )
        scatter = form.spread[:, None] * form.demand
        width = np.where(scatter > 0, scatter, problem.lot / 4)
        q["stock_cost"] = convex(
            partial(stock_costs, form, softness=0.0), stock, form.target, width
        )

    def costs(self, plant: Plant, q: Quantities) -> Costs:
        return {"inventory": np.ones(len(plant.items)) @ q["stock_cost"]}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        items, actuals = situation.plant.items, situation.actuals
        # An item counts from its first record on: before that it had no stock to count.
        begun = np.cumsum(~np.isnan(actuals.stock) | (actuals.sales > 0), axis=1) > 0
        begun &= ~(items.last_month[:, None] < actuals.first_month + np.arange(actuals.months))
        counted = ~np.isnan(actuals.stock).all(axis=0)
        stock = np.where(np.isnan(actuals.stock) & ~begun & counted, 0, actuals.stock)
        return {"stock_cost": cost_once_sold(items, stock, actuals.sales)}


def cost_once_sold(items: Items, stock: ItemMonths, sales: ItemMonths) -> ItemMonths:
    """Holding and backorder cost on the stock that resulted; the parabola for want of those."""
    held, owed = np.maximum(stock, 0), np.maximum(-stock, 0)
    linear = items.holding_cost[:, None] * held + items.backorder_cost[:, None] * owed
    base, cover, floor = (
        np.nan_to_num(column)[:, None]
        for column in (items.stock_base, items.stock_cover, items.stock_floor)
    )
    parabola = items.stock_penalty[:, None] * (stock - base - cover * sales) ** 2 + floor * sales**2
    priced = ~np.isnan(items.holding_cost + items.backorder_cost)
    return np.where(priced[:, None], linear, parabola)
