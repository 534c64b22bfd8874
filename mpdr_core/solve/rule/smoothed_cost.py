"""The cost as a search needs it: corners rounded off, with its slope by every decision."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.compiling import compiled, helper
from mpdr_core.model.parts.hours import hours_cost
from mpdr_core.model.parts.machines import overtime_rate
from mpdr_core.model.parts.people import people_costs
from mpdr_core.model.problem import Problem
from mpdr_core.model.stock_cost import StockCost, stock_costs
from mpdr_core.solve.rule.inputs import Inputs, Slopes, Trace


class Prices(NamedTuple):
    """Too little stock and too full a store have a price here, so that a search steers clear."""

    people: Any
    hours: Any
    machines: Any
    production: ItemMonths
    subcontracting: ItemMonths
    losing: ItemMonths
    ending_target: PerItem
    ending: PerItem
    too_little: PerItem
    space: PerItem
    room: Monthly
    overfull: float


def prices_of(problem: Problem) -> Prices:
    terms, form = problem.terms, problem.stock_cost
    production, subcontracting, losing = (
        np.nan_to_num(terms.of_items(name))
        for name in ("production_cost", "subcontract_cost", "lost_sale_cost")
    )
    hour = terms.people.wage[:, -1] / max(problem.hours_per_worker.max(), 1)
    hour = (hour + terms.hours.overtime_cost[:, -1]) @ problem.plant.crew_shares
    making, space = (
        production[:, -1] + problem.effort[:, -1] * hour,
        np.nan_to_num(problem.items.space),
    )
    stored = problem.item_scale[:, 0] * (space > 0)
    return Prices(
        np.asarray(terms.people),
        np.asarray(terms.hours),
        np.asarray(terms.machines),
        production,
        subcontracting,
        losing,
        problem.ending_target,
        problem.ending_charge,
        3 * making + problem.months * form.holding[:, -1],
        space,
        problem.range_of("stored")[1],
        float(stored @ (making + form.backorder[:, -1]) / (stored @ space or 1)),
    )


@compiled
def smoothed_cost(
    plant: Inputs, prices: Prices, form: StockCost, plan: Trace, softness: float
) -> tuple[float, Slopes]:
    """Each corner is rounded over `softness` of its quantity's usual size."""
    by_crew, by_item = plan.headcount.shape, plan.stock.shape
    by = Slopes(
        np.zeros(by_crew),
        np.zeros(by_crew),
        np.zeros(by_item),
        np.zeros(by_item),
        np.zeros(by_item),
    )
    inventory, by_stock = stock_costs(form, plan.stock, softness)
    cost = _of_items(plant, prices, plan, softness, by, inventory, by_stock)
    items, months, resources = plant.load.shape
    crews = len(plan.headcount)
    load, by_load = np.zeros((months, resources)), np.zeros((months, resources))
    for i in range(items):
        for t in range(months):
            for k in range(resources):
                load[t, k] += plant.load[i, t, k] * plan.built[i, t]
    for t in range(months):
        for r in range(crews):
            amount, by_load[t, r] = _of_crew(plant, prices, plan, softness, by, r, t, load[t, r])
            cost += amount
        for k in range(crews, resources):
            rates = prices.machines[k - crews, t]
            overtime, over = _positive_part(load[t, k] - rates.hours, softness * rates.hours)
            cost += overtime_rate(rates) * overtime
            by_load[t, k] = overtime_rate(rates) * over
    for i in range(items):
        for t in range(months):
            for k in range(resources):
                by.built[i, t] += by_load[t, k] * plant.load[i, t, k]
    return cost, by


@helper
def _of_items(
    plant: Inputs,
    prices: Prices,
    plan: Trace,
    softness: float,
    by: Slopes,
    inventory: ItemMonths,
    by_stock: ItemMonths,
) -> float:
    cost, (items, months) = 0.0, plan.stock.shape
    for t in range(months):
        if math.isfinite(prices.room[t]):
            stored = 0.0
            for i in range(items):
                stored += prices.space[i] * max(plan.stock[i, t], 0.0)
            over, filling = _positive_part(stored - prices.room[t], softness * prices.room[t])
            cost += prices.overfull * over
            for i in range(items):
                by_stock[i, t] += (
                    prices.overfull * filling * prices.space[i] * (plan.stock[i, t] > 0)
                )
    for i in range(items):
        last, width = plan.stock[i, -1], softness * plant.demand[i, -1]
        short, shortening = _positive_part(prices.ending_target[i] - last, width)
        cost += prices.ending[i] * short
        by_supply = -prices.ending[i] * shortening
        for t in range(months - 1, -1, -1):
            short = plant.least_stock[i, t] - plan.stock[i, t]
            if math.isfinite(short) and (not plant.loses[i] or short > 1e-9):
                short, shortening = _positive_part(short, width * (not plant.loses[i]))
                cost += prices.too_little[i] * short
                by_supply -= prices.too_little[i] * shortening
            cost += inventory[i, t] + prices.production[i, t] * plan.built[i, t]
            cost += prices.subcontracting[i, t] * plan.bought[i, t]
            cost += prices.losing[i, t] * plan.lost[i, t]
            by_supply += by_stock[i, t]
            by.built[i, t] = by_supply + prices.production[i, t]
            by.bought[i, t] = by_supply + prices.subcontracting[i, t]
            by.lost[i, t] = by_supply + prices.losing[i, t]
    return float(cost)


@helper
def _of_crew(
    plant: Inputs,
    prices: Prices,
    plan: Trace,
    softness: float,
    by: Slopes,
    r: int,
    t: int,
    required: float,
) -> tuple[float, float]:
    """Its cost in one month, and the derivative by its required hours."""
    crews, people, hours = plant.crews, prices.people[r, t], prices.hours[r, t]
    headcount, each, size = (
        plan.headcount[r, t],
        crews.hours_per_worker[t],
        softness * max(crews.opening[r], 1),
    )
    previous = plan.headcount[r, t - 1] if t else crews.opening[r]
    net_hires = headcount - previous * (1 - crews.turnover) + crews.known_leavers[r, t]
    hires, hiring = _positive_part(net_hires - crews.settled_hires[r, t], size / 10)
    hires += crews.settled_hires[r, t]
    layoffs = hires - net_hires
    per_hire = people.hire_cost + 2 * people.hire_cost_squared * hires
    per_layoff = people.layoff_cost + 2 * people.layoff_cost_squared * layoffs
    by_net_hires = per_hire * hiring - per_layoff * (1 - hiring)
    by.headcount[r, t] = people.wage + by_net_hires
    if t:
        by.headcount[r, t - 1] -= (1 - crews.turnover) * by_net_hires

    regular = each * plan.at_work[r, t]
    overtime, over = _positive_part(required - regular, size * each)
    by_excess = hours.idle_saving + (hours.overtime_cost - hours.idle_saving) * over
    by_excess += 2 * hours.imbalance_cost_squared * (required - regular)
    by.at_work[r, t] = each * (hours.interaction_cost * required - by_excess)
    wages, recruiting, severance = people_costs(people, headcount, hires, layoffs)
    cost = wages + recruiting + severance + hours_cost(hours, required, regular, overtime)
    return cost, by_excess + hours.load_cost + hours.interaction_cost * regular


@helper
def _positive_part(value: float, width: float) -> tuple[float, float]:
    """max(value, 0) with its corner rounded over `width`, and its slope."""
    root = math.sqrt(value**2 + width**2 + 1e-24)
    part = (value + root) / 2
    return part, part / root
