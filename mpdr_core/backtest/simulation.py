"""Carrying a policy through the months: plan, do the first month, meet the sales, pay."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from mpdr_core.arrays import Dated, Floats, ItemMonths, PerItem
from mpdr_core.backtest.policies import plan_by
from mpdr_core.backtest.results import Track
from mpdr_core.estimates import estimate
from mpdr_core.forecast import Projection
from mpdr_core.forecast.outlook import outlook
from mpdr_core.model.formulation import formulate, opening
from mpdr_core.model.parts import Hours
from mpdr_core.model.parts.stock import cost_once_sold
from mpdr_core.model.plan import Plan
from mpdr_core.model.statement import actual_costs
from mpdr_core.model.stock_cost import expected_form
from mpdr_core.months import Month
from mpdr_core.plant.situation import InForce, Situation
from mpdr_core.solve.planner import by_optimum

Projections = Mapping[Month, Projection]
"""The statistical forecast that was made for each month, at the end of the month before."""


def before(situation: Situation, month: Month) -> Situation:
    """What was known when `month` was planned.

    The planner's own forecast and the shocks are left out: nothing shows when they were known.
    """
    items = len(situation.plant.items)
    actuals = replace(situation.actuals.until(month - 1), forecast=Dated(0, np.empty((items, 0))))
    return Situation(situation.plant, actuals, InForce.nothing(items))


def track(policy: str, situation: Situation, projections: Projections) -> Track:
    with threadpool_limits(1):
        if policy == "hindsight":
            return _hindsight(situation, projections)
        return _rolling(policy, situation, projections)


def recorded(situation: Situation, months: range) -> Track | None:
    """What the plant itself did, if its records give every cost for every month."""
    actuals = situation.actuals
    span = slice(months[0] - actuals.first_month, None)
    costs = {name: amounts[span] for name, amounts in actual_costs(situation).items()}
    opening_stock = actuals.stock[:, span.start - 1 : -1]
    production = actuals.production[:, span]
    if any(np.isnan(figures).any() for figures in (*costs.values(), opening_stock, production)):
        return None
    return Track(
        headcount=actuals.headcount[span],
        hires=actuals.hires[span],
        layoffs=actuals.layoffs[span],
        overtime_hours=Hours().recorded(situation)["overtime_hours"][span],
        opening_stock=opening_stock,
        forecast=np.full_like(production, np.nan),
        production=production,
        subcontracted=np.zeros_like(production),
        sales=actuals.sales[:, span],
        costs=costs,
    )


def _rolling(policy: str, situation: Situation, projections: Projections) -> Track:
    sales = _sales(situation, projections)
    plans: list[Plan] = []
    for t, (month, projection) in enumerate(projections.items()):
        known = before(situation, month)
        coefficients, ahead = estimate(known.plant, known.actuals), outlook(known, projection)
        if plans:
            last = plans[-1]
            stock = last.closing_stock[:, 0] + last.demand[:, 0] - sales[:, t - 1]
            known = _starting_from(known, last.headcount[0], stock, _in_force(last))
        else:
            stock = opening(known, ahead).quantity
            known = _starting_from(known, known.actuals.headcount[-1], stock, known.in_force)
        plans.append(plan_by(policy, known, coefficients, ahead))

    def done(name: str) -> Floats:
        return np.stack([getattr(plan, name)[..., 0] for plan in plans], axis=-1)

    opening_stock = np.column_stack([plan.problem.opening_stock for plan in plans])
    closing_stock = opening_stock + done("production") + done("subcontracted") - sales
    costs = {name: np.array([plan.costs[name][0] for plan in plans]) for name in plans[0].costs}
    costs["inventory"] = cost_once_sold(situation.plant.items, closing_stock, sales).sum(axis=0)
    del costs["ending"]
    return Track(
        done("headcount"),
        done("hires"),
        done("layoffs"),
        done("overtime_hours"),
        opening_stock,
        done("demand"),
        done("production"),
        done("subcontracted"),
        sales,
        costs,
        *_revisions(plans),
    )


def _hindsight(situation: Situation, projections: Projections) -> Track:
    """One optimal plan for all the months, with sales known and each month's own estimates."""
    sales, months = _sales(situation, projections), len(projections)
    known = [before(situation, month) for month in projections]
    estimates = [estimate(each.plant, each.actuals) for each in known]
    outlooks = [outlook(*pair) for pair in zip(known, projections.values(), strict=True)]
    monthly = [formulate(*each, 1) for each in zip(known, estimates, outlooks, strict=True)]

    start, items = known[0], situation.plant.items
    stock = monthly[0].opening_stock
    start = _starting_from(start, start.actuals.headcount[-1], stock, start.in_force)
    certain = replace(outlooks[0], demand=np.maximum(sales, 0))
    problem = formulate(start.with_plan_settings(horizon=1), estimates[0], certain, months)
    problem = replace(
        problem,
        hours_per_unit_ahead=np.column_stack([p.hours_per_unit_ahead[:, 0] for p in monthly]),
        utilization_ahead=np.array([p.utilization_ahead[0] for p in monthly]),
        turnover=float(np.mean([p.turnover for p in monthly])),
    )
    if not np.isnan(items.holding_cost + items.backorder_cost).any():
        form = expected_form(sales, items.holding_cost, items.backorder_cost, np.zeros(len(items)))
        problem = replace(problem, stock_cost=form)
    plan = by_optimum(problem)

    closing = stock[:, None] + np.cumsum(plan.production + plan.subcontracted - sales, axis=1)
    costs = plan.costs | {"inventory": cost_once_sold(items, closing, sales).sum(axis=0)}
    del costs["ending"]
    return Track(
        plan.headcount,
        plan.hires,
        plan.layoffs,
        plan.overtime_hours,
        np.column_stack([stock, closing[:, :-1]]),
        sales,
        plan.production,
        plan.subcontracted,
        sales,
        costs,
    )


def _sales(situation: Situation, projections: Projections) -> ItemMonths:
    actuals = situation.actuals
    return Dated(actuals.first_month, actuals.sales).over(min(projections), len(projections))


def _starting_from(
    known: Situation, headcount: float, stock: PerItem, in_force: InForce
) -> Situation:
    """The policy's own people and stock in place of the plant's."""
    actuals = known.actuals
    actuals = replace(
        actuals,
        headcount=np.append(actuals.headcount[:-1], headcount),
        stock=np.column_stack([actuals.stock[:, :-1], stock]),
    )
    return replace(known, actuals=actuals, in_force=in_force)


def _in_force(plan: Plan) -> InForce:
    decided = plan.headcount, plan.leavers, plan.production, plan.subcontracted
    return InForce(*(Dated(plan.months[0], figures) for figures in decided))


def _revisions(plans: list[Plan]) -> tuple[float | None, float | None]:
    if len(plans) < 2 or len(plans[0].months) < 2:
        return None, None
    headcount = np.array([plan.headcount for plan in plans])
    production = np.array([plan.production for plan in plans])
    earlier, later = production[:-1, :, 1:], production[1:, :, :-1]
    return (
        float(np.abs(headcount[1:, :-1] - headcount[:-1, 1:]).mean()),
        float(np.abs(later - earlier).sum() / max(earlier.sum(), 1e-9)),
    )
