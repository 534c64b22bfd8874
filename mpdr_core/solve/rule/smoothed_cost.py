"""The cost as a search needs it: corners rounded off, with its slope by every decision."""

import math
from typing import NamedTuple

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.compiling import compiled
from mpdr_core.model.parts.hours import hours_cost
from mpdr_core.model.parts.people import people_costs
from mpdr_core.model.problem import Problem
from mpdr_core.model.stock_cost import StockCost, stock_costs
from mpdr_core.solve.rule.monthly_steps import Inputs, Trace


class PeopleRates(NamedTuple):
    wage: float
    fixed_cost: float
    hire_cost: float
    hire_cost_squared: float
    layoff_cost: float
    layoff_cost_squared: float


class HoursRates(NamedTuple):
    overtime_cost: float
    idle_saving: float
    imbalance_cost_squared: float
    fixed_cost: float
    load_cost: float
    interaction_cost: float


class Prices(NamedTuple):
    """A miss of the final stock has a price here, so that a search steers clear of it."""

    people: PeopleRates
    hours: HoursRates
    hours_per_worker: Monthly
    production: PerItem
    subcontracting: PerItem
    ending_target: PerItem
    ending: PerItem
    missed_final_stock: PerItem


def prices_of(problem: Problem) -> Prices:
    people, hours = problem.settings.workforce, problem.settings.hours
    production = np.nan_to_num(problem.items.production_cost)
    hour = people.wage / max(problem.hours_per_worker.max(), 1)
    making = production + problem.effort[:, -1] * (hour + hours.overtime_cost)
    return Prices(
        PeopleRates(*(float(getattr(people, name)) for name in PeopleRates._fields)),
        HoursRates(*(float(getattr(hours, name)) for name in HoursRates._fields)),
        problem.hours_per_worker,
        production,
        np.nan_to_num(problem.items.subcontract_cost),
        problem.ending_target,
        problem.ending_charge,
        3 * making + problem.months * problem.stock_cost.holding,
    )


@compiled
def smoothed_cost(
    plant: Inputs, prices: Prices, form: StockCost, plan: Trace, softness: float
) -> tuple[float, Monthly, ItemMonths, ItemMonths]:
    """The cost, and its derivative by headcount, by units built and by units bought.

    Each corner is rounded over `softness` of its quantity's usual size.
    """
    people, hours = prices.people, prices.hours
    items, months = shape = plant.demand.shape
    by_headcount, by_built, by_bought = np.zeros(months), np.zeros(shape), np.zeros(shape)
    inventory, by_stock = stock_costs(form, plan.stock, softness)
    cost = inventory.sum()

    for i in range(items):
        last, width = plan.stock[i, -1], softness * plant.demand[i, -1]
        short, shortening = _positive_part(prices.ending_target[i] - last, width)
        cost += prices.ending[i] * short
        by_supply = -prices.ending[i] * shortening
        if math.isfinite(plant.final_stock[i]):
            short, shortening = _positive_part(plant.final_stock[i] - last, width)
            cost += prices.missed_final_stock[i] * short
            by_supply -= prices.missed_final_stock[i] * shortening
        for t in range(months - 1, -1, -1):
            cost += prices.production[i] * plan.built[i, t]
            cost += prices.subcontracting[i] * plan.bought[i, t]
            by_supply += by_stock[i, t]
            by_built[i, t] = by_supply + prices.production[i]
            by_bought[i, t] = by_supply + prices.subcontracting[i]

    size = softness * max(plant.opening_headcount, 1)
    for t in range(months):
        headcount, each = plan.headcount[t], prices.hours_per_worker[t]
        previous = plan.headcount[t - 1] if t else plant.opening_headcount
        net_hires = headcount - previous * (1 - plant.turnover) + plant.known_leavers[t]
        hires, hiring = _positive_part(net_hires, size / 10)
        layoffs = hires - net_hires
        cost += sum(people_costs(people, headcount, hires, layoffs))
        per_hire = people.hire_cost + 2 * people.hire_cost_squared * hires
        per_layoff = people.layoff_cost + 2 * people.layoff_cost_squared * layoffs
        by_net_hires = per_hire * hiring - per_layoff * (1 - hiring)
        if t:
            by_headcount[t - 1] -= (1 - plant.turnover) * by_net_hires

        required, regular = 0.0, each * headcount
        for i in range(items):
            required += plant.effort[i, t] * plan.built[i, t]
        overtime, over = _positive_part(required - regular, size * each)
        cost += hours_cost(hours, required, regular, overtime)
        by_excess = hours.idle_saving + (hours.overtime_cost - hours.idle_saving) * over
        by_excess += 2 * hours.imbalance_cost_squared * (required - regular)
        by_required = by_excess + hours.load_cost + hours.interaction_cost * regular
        by_regular = hours.interaction_cost * required - by_excess
        by_headcount[t] = people.wage + by_net_hires + by_regular * each
        for i in range(items):
            by_built[i, t] += by_required * plant.effort[i, t]
    return cost, by_headcount, by_built, by_bought


@compiled
def _positive_part(value: float, width: float) -> tuple[float, float]:
    """max(value, 0) with its corner rounded over `width`, and its slope."""
    root = math.sqrt(value**2 + width**2 + 1e-24)
    part = (value + root) / 2
    return part, part / root
