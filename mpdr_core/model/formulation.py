"""From a plant's situation, estimates and outlook to a problem in numbers."""

import math
from copy import deepcopy
from dataclasses import replace

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths, Monthly, PerItem
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.parts import further_decisions, parts_of
from mpdr_core.model.parts.lead_times import settled_hires
from mpdr_core.model.parts.pins import frozen
from mpdr_core.model.parts.stock_range import stock_range
from mpdr_core.model.problem import MATERIAL_USE, Problem
from mpdr_core.model.statement import arrivals, nothing_decided
from mpdr_core.model.stock_cost import (
    Parabola,
    StockCost,
    expected_form,
    fit_parabola,
    quadratic_form,
)
from mpdr_core.plant.bill import NO_BILL
from mpdr_core.plant.material_supply import with_unsupplied_unfrozen
from mpdr_core.plant.opening_stock import OpeningStock, opening_stock
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms

NO_OVERTIME = 1e4
"""An hour of overtime that costs over so many hours' wages is a ban, and catches nothing up."""


def opening(situation: Situation, outlook: Outlook) -> OpeningStock:
    """Uncounted stock is assumed at the usual target: it cannot have foreseen a shock."""
    plant = situation.plant
    terms = situation.terms(situation.first_month, 1)
    target = stock_cost(terms, outlook.usual[:, :1], outlook.cv).target
    may_owe = np.isnan(plant.items.lost_sale_cost) & ~plant.is_component
    target = np.where(may_owe[:, None], target, target.clip(0))
    ends = stock_range(terms, outlook.usual)
    target = np.fmax(target, np.fmax(ends["min_stock"], ends["min_cover"]))
    target = np.fmin(target, np.fmin(ends["max_stock"], ends["max_cover"]))[:, 0]
    for _, new in plant.items.successions:  # none of it has been made before its launch
        target[new] *= plant.items.first_month[new] < situation.first_month
    return opening_stock(
        situation, np.round(target) if plant.settings.plan.whole_numbers else target
    )


def formulate(
    situation: Situation,
    coefficients: Coefficients,
    outlook: Outlook,
    months: int | None = None,
    terms: Terms | None = None,
    stock: PerItem | None = None,
) -> Problem:
    """The problem of the next `months` months, or of the plant's horizon.

    `terms` stand in for the plant's own costs and limits in those months, and `stock` for that
    which it opens with.
    """
    settings, items = situation.plant.settings.plan, situation.plant.items
    months = months or settings.horizon
    stock = opening(situation, outlook).quantity if stock is None else stock
    situation = with_unsupplied_unfrozen(situation, stock)
    first_month, ahead = situation.first_month, months + settings.horizon - 1
    demand = np.ascontiguousarray(outlook.demand[:, :ahead])
    hours_per_unit = learning_curve(coefficients, situation.plant.bill.exploded(demand))
    utilization = coefficients.utilization_over(first_month, ahead)
    hours_per_worker = situation.hours_per_worker(first_month, ahead)

    # An item whose last month is in sight is run down: it may end with no more than will sell.
    retiring = (items.ends < first_month + ahead) & ~situation.plant.is_component
    still_to_sell = np.fmax(demand[:, months:].sum(axis=1), items.final_stock)
    effort = hours_per_unit[:, months - 1] / utilization[months - 1]
    terms = terms or situation.terms(first_month, months)
    later = _cost_of_making_later(situation, terms, effort, hours_per_worker)
    form = stock_cost(terms, demand[:, :months], outlook.cv, outlook.booked[:, :months])
    most_final_stock = np.where(retiring, still_to_sell, np.inf)
    problem = Problem(
        situation,
        coefficients,
        outlook,
        months=months,
        terms=terms,
        demand_ahead=demand,
        hours_per_unit_ahead=hours_per_unit,
        utilization_ahead=utilization,
        hours_per_worker_ahead=hours_per_worker,
        opening_stock=stock,
        turnover=float(coefficients.turnover.value),
        known_leavers=np.zeros((len(situation.plant.crews), months)),
        settled_hires=settled_hires(situation, months),
        stock_cost=form,
        most_final_stock=most_final_stock,
        ending_target=np.minimum(form.target[:, -1], most_final_stock),
        ending_charge=later * (settings.ending == "carry"),
        further=further_decisions(situation.plant),
        frozen_arrivals=np.zeros((len(situation.plant.crews), months)),
    )
    if kept := {each.name: np.nan_to_num(frozen(problem, each)) for each in problem.further}:
        problem = replace(
            problem, frozen_arrivals=arrivals(problem, nothing_decided(problem) | kept)
        )
    for part in parts_of(situation.plant):
        problem = problem.with_limits(*part.limits(problem))
    return problem


def as_if_sold(problem: Problem) -> Problem:
    """For a rule that knows no bill: a component is asked for as the items above it are."""
    if not (bill := problem.plant.bill):
        return problem
    situation = replace(problem.situation, plant=replace(problem.plant, bill=NO_BILL))
    return replace(
        problem,
        situation=situation,
        demand_ahead=bill.exploded(problem.demand_ahead),
        stock_cost=problem.stock_cost._replace(demand=problem.gross_demand),
        limits=tuple(x for x in problem.limits if x.quantity != MATERIAL_USE),
    )


def copied(terms: Terms) -> Terms:
    """The same terms, to be altered for a variant of a problem."""
    return deepcopy(terms, {id(terms.plant): terms.plant})


def learning_curve(coefficients: Coefficients, demand: ItemMonths) -> ItemMonths:
    """Hours per unit in each month, as output accumulates (eq. 13)."""
    so_far = coefficients.cumulative_units[:, None]
    so_far = np.where(so_far > 0, so_far, np.inf)
    growth = 1 + np.cumsum(demand, axis=1) / so_far
    factor = growth ** math.log2(coefficients.learning.value)
    return np.asarray(coefficients.hours_per_unit[:, None] * factor)


def stock_cost(
    terms: Terms, demand: ItemMonths, cv: PerItem, booked: ItemMonths | float = 0
) -> StockCost:
    demand = np.array(demand, order="C")
    holding, shortage = terms.of_items("holding_cost"), terms.shortage_cost
    if terms.plant.settings.plan.inventory_cost == "expected":
        return expected_form(demand, holding, shortage, cv, booked)
    derived = np.isnan(terms.of_items("stock_penalty"))
    each_cv = np.broadcast_to(cv[:, None], derived.shape)
    kinds, kind = np.unique(
        [x[derived] for x in (holding, shortage, each_cv)], axis=1, return_inverse=True
    )
    fitted = fit_parabola(*kinds)

    def given_or(figure: str, fallback: Floats) -> ItemMonths:
        given, filled = terms.of_items(figure), np.zeros_like(demand)
        filled[derived] = fallback[kind]
        return np.where(np.isnan(given), filled, given)

    parabola = Parabola(
        given_or("stock_penalty", fitted.penalty),
        given_or("stock_cover", fitted.cover),
        given_or("stock_floor", fitted.floor),
    )
    return quadratic_form(demand, parabola, np.nan_to_num(terms.of_items("stock_base")))


def _cost_of_making_later(
    situation: Situation, terms: Terms, effort: PerItem, hours_per_worker: Monthly
) -> PerItem:
    """Catching up comes on top of later demand, so it takes overtime, or wages if dearer."""
    hours, usual_hours = terms.hours[:, -1], max(hours_per_worker.max(), 1)
    people = situation.actuals.of_crews("headcount")[:, -1]
    wage = terms.people.wage[:, -1] / usual_hours
    is_banned = (wage > 0) & (hours.overtime_cost > NO_OVERTIME * wage)
    hour = np.where(is_banned, wage, np.maximum(wage, hours.overtime_cost))
    hour += hours.load_cost + hours.interaction_cost * usual_hours * people
    building, buying, losing = (
        terms.of_items(name)[:, -1]
        for name in ("production_cost", "subcontract_cost", "lost_sale_cost")
    )
    making = np.nan_to_num(building) + effort * (hour.clip(0) @ situation.plant.crew_shares)
    return np.fmin(situation.plant.bill.rolled_up(making, buying), losing)
