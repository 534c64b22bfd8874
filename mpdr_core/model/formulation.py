"""From a plant's situation, estimates and outlook to a problem in numbers."""

import math

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.problem import Problem
from mpdr_core.model.statement import parts_of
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
    situation: Situation, coefficients: Coefficients, outlook: Outlook, months: int | None = None
) -> Problem:
    """The problem of the next `months` months, or of the plant's horizon."""
    settings, items = situation.plant.settings.plan, situation.plant.items
    months = months or settings.horizon
    first_month, ahead = situation.first_month, months + settings.horizon - 1
    demand = np.ascontiguousarray(outlook.demand[:, :ahead])
    hours_per_unit = learning_curve(coefficients, demand)
    utilization = coefficients.utilization_over(first_month, ahead)
    hours_per_worker = situation.hours_per_worker(first_month, ahead)

    # An item whose last month is in sight is run down: it may end with no more than will sell.
    retiring = items.last_month < first_month + ahead
    still_to_sell = np.fmax(demand[:, months:].sum(axis=1), items.final_stock)
    effort = hours_per_unit[:, months - 1] / utilization[months - 1]
    later = _cost_of_making_later(situation, effort, hours_per_worker)
    problem = Problem(
        situation,
        coefficients,
        outlook,
        months=months,
        demand_ahead=demand,
        hours_per_unit_ahead=hours_per_unit,
        utilization_ahead=utilization,
        hours_per_worker_ahead=hours_per_worker,
        opening_stock=opening(situation, outlook).quantity,
        turnover=float(coefficients.turnover.value),
        known_leavers=np.zeros(months),
        stock_cost=stock_cost(situation.plant, demand[:, :months], outlook.cv),
        most_final_stock=np.where(retiring, still_to_sell, np.inf),
        ending_charge=later * (settings.ending == "carry"),
    )
    for part in parts_of(situation.plant):
        problem = problem.with_limits(*part.limits(problem))
    return problem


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
