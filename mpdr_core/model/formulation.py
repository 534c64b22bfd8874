"""From a plant's situation, estimates and outlook to a problem in numbers."""

import math

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.problem import Problem
from mpdr_core.model.stated_limits import stated_limits
from mpdr_core.model.stock_cost import (
    Parabola,
    StockCost,
    expected_form,
    fit_parabola,
    quadratic_form,
)
from mpdr_core.plant.items import Plant
from mpdr_core.plant.opening_stock import OpeningStock, opening_stock
from mpdr_core.plant.situation import Situation


def opening(situation: Situation, outlook: Outlook) -> OpeningStock:
    """Uncounted stock is assumed at the usual target: it cannot have foreseen a shock."""
    plant = situation.plant
    target = stock_cost(plant, outlook.usual[:, :1], outlook.cv).target[:, 0]
    return opening_stock(
        situation, np.round(target) if plant.settings.plan.whole_numbers else target
    )


def formulate(
    situation: Situation, coefficients: Coefficients, outlook: Outlook, months: int
) -> Problem:
    """The problem of the next `months` months."""
    settings, items = situation.plant.settings, situation.plant.items
    first_month, ahead = situation.first_month, months + settings.plan.horizon - 1
    demand = np.ascontiguousarray(outlook.demand[:, :ahead])
    hours_per_unit = learning_curve(coefficients, demand)
    utilization = coefficients.utilization_over(first_month, ahead)
    hours_per_worker = situation.hours_per_worker(first_month, ahead)
    stock = opening(situation, outlook).quantity
    form = stock_cost(situation.plant, demand[:, :months], outlook.cv)

    # An item whose last month is in sight is run down: it may end with no more than will sell.
    retiring = items.last_month < first_month + ahead
    most_stock = np.where(retiring, np.fmax(demand[:, months:].sum(1), items.final_stock), np.inf)
    most_needed = most_stock - stock + form.demand.sum(axis=1)
    effort = hours_per_unit[:, months - 1] / utilization[months - 1]
    later = _cost_of_making_later(situation, effort, hours_per_worker)
    return Problem(
        first_month=first_month,
        months=months,
        items=items.names,
        demand_ahead=demand,
        hours_per_unit_ahead=hours_per_unit,
        utilization_ahead=utilization,
        hours_per_worker_ahead=hours_per_worker,
        opening_headcount=float(situation.actuals.headcount[-1]),
        opening_stock=stock,
        turnover=float(coefficients.turnover.value),
        known_leavers=np.zeros(months),
        workforce=settings.workforce,
        hours=settings.hours,
        stock_cost=form,
        production_cost=np.nan_to_num(items.production_cost),
        subcontract_cost=np.nan_to_num(items.subcontract_cost),
        ending_target=np.minimum(form.target[:, -1], most_stock),
        ending_charge=later * (settings.plan.ending == "carry"),
        limits=stated_limits(situation, hours_per_worker[:months], most_needed),
    )


def learning_curve(coefficients: Coefficients, demand: ItemMonths) -> ItemMonths:
    """Hours per unit in each month, as output accumulates (eq. 13)."""
    so_far = coefficients.cumulative_units[:, None]
    so_far = np.where(so_far > 0, so_far, np.inf)
    growth = 1 + np.cumsum(demand, axis=1) / so_far
    factor = growth ** math.log2(coefficients.learning.value)
    return np.asarray(coefficients.hours_per_unit[:, None] * factor)


def stock_cost(plant: Plant, demand: ItemMonths, cv: PerItem) -> StockCost:
    items, demand = plant.items, np.array(demand, order="C")
    if plant.settings.plan.inventory_cost == "expected":
        return expected_form(demand, items.holding_cost, items.backorder_cost, cv)
    derived = np.isnan(items.stock_penalty)
    fitted = fit_parabola(items.holding_cost[derived], items.backorder_cost[derived], cv[derived])

    def given_or(column: PerItem, fallback: PerItem) -> PerItem:
        filled = np.zeros_like(column)
        filled[derived] = fallback
        return np.where(np.isnan(column), filled, column)

    parabola = Parabola(
        given_or(items.stock_penalty, fitted.penalty),
        given_or(items.stock_cover, fitted.cover),
        given_or(items.stock_floor, fitted.floor),
    )
    return quadratic_form(demand, parabola, np.nan_to_num(items.stock_base))


def _cost_of_making_later(
    situation: Situation, effort: PerItem, hours_per_worker: Monthly
) -> PerItem:
    """Catching up comes on top of later demand, so it takes overtime, or wages if dearer."""
    plant = situation.plant
    hours, usual_hours = plant.settings.hours, max(hours_per_worker.max(), 1)
    hour = max(plant.settings.workforce.wage / usual_hours, hours.overtime_cost)
    hour += hours.load_cost + hours.interaction_cost * usual_hours * situation.actuals.headcount[-1]
    making = np.nan_to_num(plant.items.production_cost) + effort * max(hour, 0)
    return np.asarray(np.fmin(making, plant.items.subcontract_cost))
