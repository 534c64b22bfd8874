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
from mpdr_core.model.parts import Hours, LostSales
from mpdr_core.model.parts.part import Costs, Quantities
from mpdr_core.model.parts.stock import cost_once_sold
from mpdr_core.model.plan import Plan
from mpdr_core.model.statement import actual_costs
from mpdr_core.model.stock_cost import expected_form
from mpdr_core.months import Month
from mpdr_core.plant.situation import InForce, Situation
from mpdr_core.plant.terms import Terms
from mpdr_core.solve.planner import by_optimum
from mpdr_core.solve.recovery import with_time_to_recover

ON_STOCK = ("min_stock", "max_stock", "min_cover", "max_cover", "storage.space")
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
        overtime_hours=Hours().recorded(situation)["overtime_hours"].sum(axis=0)[span],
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
            known = _after(known, plans[-1], _once_sold(plans[-1], sales[:, t - 1])[0])
        else:
            known = _with_stock(known, opening(known, ahead).quantity)
        plans.append(plan_by(policy, known, coefficients, ahead))

    def done(name: str) -> Floats:
        return np.stack([getattr(plan, name)[..., 0] for plan in plans], axis=-1)

    opening_stock = np.column_stack([plan.problem.opening_stock for plan in plans])
    closing_stock, lost = np.dstack(
        [_once_sold(*each) for each in zip(plans, sales.T, strict=True)]
    )
    names = dict.fromkeys(name for plan in plans for name in plan.costs)
    costs = {name: np.array([plan.costs.get(name, [0])[0] for plan in plans]) for name in names}
    costs = _as_paid(
        costs, Terms(situation.plant, min(projections), len(plans)), closing_stock, lost, sales
    )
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


def _once_sold(plan: Plan, sales: PerItem) -> tuple[PerItem, PerItem]:
    """The first month's closing stock, and the sales that were lost for want of it."""
    opening_stock = plan.problem.opening_stock
    stock = opening_stock + plan.production[:, 0] + plan.subcontracted[:, 0] - sales
    lost = np.clip(-stock, 0, sales.clip(0)) * plan.problem.loses[:, 0]
    return stock + lost, lost


def _as_paid(
    costs: Costs, terms: Terms, stock: ItemMonths, lost: ItemMonths, sales: ItemMonths
) -> Costs:
    """With what the stock and the lost sales came to, in place of what was expected of them."""
    paid = costs | {"inventory": cost_once_sold(terms, stock, sales).sum(axis=0)}
    if "lost_sales" in paid:
        paid |= LostSales().costs(terms, Quantities(lost=lost))
    del paid["ending"]
    return paid


def _hindsight(situation: Situation, projections: Projections) -> Track:
    """One optimal plan for all the months, with sales known and each month's own estimates."""
    sales, months = _sales(situation, projections), len(projections)
    known = [before(situation, month) for month in projections]
    estimates = [estimate(each.plant, each.actuals) for each in known]
    outlooks = [outlook(*pair) for pair in zip(known, projections.values(), strict=True)]
    monthly = [formulate(*each, 1) for each in zip(known, estimates, outlooks, strict=True)]

    stock, items = monthly[0].opening_stock, situation.plant.items
    start = _with_stock(known[0], stock).with_plan_settings(horizon=1)
    # Cover reaches past the last month, where there is only the forecast to go by.
    certain = replace(
        outlooks[0], demand=np.hstack([np.maximum(sales, 0), outlooks[-1].demand[:, 1:]])
    )
    problem = formulate(start, estimates[0], certain, months)
    problem = replace(
        problem,
        hours_per_unit_ahead=np.column_stack([p.hours_per_unit_ahead[:, 0] for p in monthly]),
        utilization_ahead=np.array([p.utilization_ahead[0] for p in monthly]),
        turnover=float(np.mean([p.turnover for p in monthly])),
    )
    holding, shortage = problem.terms.of_items("holding_cost"), problem.terms.shortage_cost
    if not np.isnan(holding + shortage).any():
        form = expected_form(sales, holding, shortage, np.zeros(len(items)))
        problem = replace(problem, stock_cost=form)
    # A rolling plan keeps its limits on stock for the forecast, and may miss them once it has sold.
    limits = (x for x in problem.limits if x.name not in ON_STOCK)
    plan = with_time_to_recover(by_optimum, replace(problem, limits=tuple(limits)))

    closing = stock[:, None] + np.cumsum(sum(plan.decisions.supply) - sales, axis=1)
    costs = _as_paid(plan.costs, problem.terms, closing, plan.lost, sales)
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


def _with_stock(known: Situation, stock: PerItem) -> Situation:
    counts = np.column_stack([known.actuals.stock[:, :-1], stock])
    return replace(known, actuals=replace(known.actuals, stock=counts))


def _after(known: Situation, last: Plan, stock: PerItem) -> Situation:
    """With the policy's own people, hires and stock in place of the plant's."""
    earlier = last.problem.situation.actuals
    crews = {
        name: np.column_stack([earlier.of_crews(name), last.figures[name][:, 0]])
        for name in ("headcount", "hires")
    }
    totals = {name: figures.sum(axis=0) for name, figures in crews.items()}
    by_crew = known.actuals.by_crew and {**known.actuals.by_crew, **crews}
    actuals = replace(known.actuals, by_crew=by_crew, **totals)
    return _with_stock(replace(known, actuals=actuals, in_force=last.in_force()), stock)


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
