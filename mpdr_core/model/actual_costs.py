"""What closed months really cost, as far as the records tell."""

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly
from mpdr_core.model.costs import Costs, hiring_cost, hours_cost, layoff_cost, wages
from mpdr_core.plant.items import Items
from mpdr_core.plant.situation import Situation


def stock_on_hand_cost(items: Items, stock: ItemMonths, sales: ItemMonths) -> Monthly:
    """Holding and backorder cost on the stock that resulted; the parabola for want of those."""
    held, owed = np.maximum(stock, 0), np.maximum(-stock, 0)
    linear = items.holding_cost[:, None] * held + items.backorder_cost[:, None] * owed
    base, cover, floor = (
        np.nan_to_num(column)[:, None]
        for column in (items.stock_base, items.stock_cover, items.stock_floor)
    )
    parabola = items.stock_penalty[:, None] * (stock - base - cover * sales) ** 2 + floor * sales**2
    priced = ~np.isnan(items.holding_cost + items.backorder_cost)
    return np.asarray(np.where(priced[:, None], linear, parabola).sum(axis=0))


def regular_and_overtime_hours(situation: Situation) -> tuple[Monthly, Monthly]:
    """Of each closed month. Overtime that is not recorded is the hours worked beyond regular."""
    actuals = situation.actuals
    regular = situation.hours_per_worker(actuals.first_month, actuals.months) * actuals.headcount
    beyond = np.maximum(actuals.hours_worked - regular, 0)
    return regular, np.where(np.isnan(actuals.overtime_hours), beyond, actuals.overtime_hours)


def actual_costs(situation: Situation) -> Costs:
    """Each closed month's cost by component, NaN where its facts are missing."""
    settings, items, actuals = situation.plant.settings, situation.plant.items, situation.actuals
    regular, overtime = regular_and_overtime_hours(situation)
    idle = actuals.idle_hours
    unworked = np.maximum(regular + overtime - actuals.hours_worked, 0)
    idle = np.where(np.isnan(idle), np.nan_to_num(unworked), idle)
    # An item counts from its first record on: before that it had no stock to count.
    begun = np.cumsum(~np.isnan(actuals.stock) | (actuals.sales > 0), axis=1) > 0
    begun &= ~(items.last_month[:, None] < actuals.first_month + np.arange(actuals.months))
    counted = ~np.isnan(actuals.stock).all(axis=0)
    stock = np.where(np.isnan(actuals.stock) & ~begun & counted, 0, actuals.stock)
    costs = {
        "wages": wages(settings.workforce, actuals.headcount),
        "hiring": hiring_cost(settings.workforce, actuals.hires),
        "layoffs": layoff_cost(settings.workforce, actuals.layoffs),
        "hours": hours_cost(settings.hours, regular + overtime - idle, regular, overtime),
        "inventory": stock_on_hand_cost(items, stock, actuals.sales),
    }
    if (items.production_cost > 0).any():
        costs["production"] = np.nan_to_num(items.production_cost) @ actuals.production
    return costs
