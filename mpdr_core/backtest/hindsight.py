"""The least that the replayed months could have cost: one optimal plan, with sales known."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from mpdr_core.backtest.replay import Replay
from mpdr_core.backtest.results import Track
from mpdr_core.backtest.simulation import as_paid, with_stock
from mpdr_core.model.formulation import formulate
from mpdr_core.model.parts.materials import owed_at_worst
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Limit, Problem, Unplannable, supply_of
from mpdr_core.model.stock_cost import expected_form
from mpdr_core.solve.optimum.cheapest import Optimiser
from mpdr_core.solve.setups.planning import with_setups


def hindsight(replay: Replay, rivals: Collection[Track] = ()) -> Track:
    """In fractions. A rival that got below it by the rounding of leavers lends it those."""
    problem, found = _with_sales_known(replay), []
    try:
        found.append(_optimum(problem, replay))
    except Unplannable:  # a pin may need them rounded
        if not rivals:
            raise
    for rival in sorted(rivals, key=lambda rival: rival.total_cost):
        if rival.leavers is not None and all(rival.total_cost < x.total_cost for x in found):
            found.append(_optimum(problem.with_leavers(rival.leavers), replay))
    return min(found, key=lambda each: each.total_cost)


def _with_sales_known(replay: Replay) -> Problem:
    """With each month's own estimates, and the stock at the end worth what the backtest pays."""
    monthly, sales, terms = replay.problems, replay.sales, replay.terms
    first = monthly[0]
    start = with_stock(first.situation, first.opening_stock)
    start = start.with_plan_settings(horizon=1, whole_numbers=False)
    certain = replace(first.outlook, demand=sales, booked=np.zeros_like(sales))
    problem = formulate(start, first.coefficients, certain, len(monthly))
    form, holding = problem.stock_cost, terms.of_items("holding_cost")
    if not np.isnan(holding + terms.shortage_cost).any():
        form = expected_form(sales, holding, terms.shortage_cost, np.zeros(len(sales)))
    # A rolling plan keeps its limits on stock for the forecast, and may miss them once it has sold.
    limits = [x for x in problem.limits if x.quantity not in ("closing_stock", "stored")]
    owed = np.where(problem.loses, first.opening_stock[:, None].clip(max=0), np.nan)
    owed = np.fmax(
        owed, np.where(problem.plant.is_component[:, None], owed_at_worst(problem), np.nan)
    )
    return replace(
        problem,
        hours_per_unit_ahead=np.column_stack([p.hours_per_unit_ahead[:, 0] for p in monthly]),
        utilization_ahead=np.array([p.utilization_ahead[0] for p in monthly]),
        turnover=float(np.mean([p.turnover for p in monthly])),
        stock_cost=form,
        ending_target=replay.wanted_later,
        ending_charge=replay.unit_value,
        limits=(*limits, Limit("", "closing_stock", owed, size=problem.item_scale)),
    )


def _in_fractions(problem: Problem) -> Plan:
    return Plan.of(problem, Optimiser(problem, exact=True).in_fractions.decisions)


def _optimum(problem: Problem, replay: Replay) -> Track:
    with threadpool_limits(1):
        plan = with_setups(_in_fractions, problem)
    opening, sales = problem.opening_stock, replay.sales
    used = problem.plant.bill.used(plan.production)
    closing = opening[:, None] + np.cumsum(supply_of(plan.decisions) - used - sales, axis=1)
    return Track(
        plan.headcount,
        plan.hires,
        plan.layoffs,
        plan.overtime_hours,
        np.column_stack([opening, closing[:, :-1]]),
        sales,
        plan.production,
        plan.subcontracted,
        sales,
        as_paid(plan.costs, replay, closing, plan.lost),
    )
