"""Carrying a policy through the months: plan, do the first month, meet the sales, pay."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from mpdr_core.arrays import Floats, ItemMonths, PerItem
from mpdr_core.backtest.policies import plan_by
from mpdr_core.backtest.replay import Replay
from mpdr_core.backtest.results import Track
from mpdr_core.model.parts import Hours, LostSales
from mpdr_core.model.parts.part import Costs, Quantities
from mpdr_core.model.parts.stock import cost_once_sold
from mpdr_core.model.parts.subcontracting import Subcontracting
from mpdr_core.model.plan import Plan
from mpdr_core.model.statement import actual_costs
from mpdr_core.plant.situation import Situation


def track(policy: str, replay: Replay) -> Track:
    return track_of(plans_by(policy, replay), replay)


def recorded(replay: Replay) -> Track | None:
    """What the plant itself did, if its records give every cost for every month."""
    situation, actuals = replay.situation, replay.situation.actuals
    span = slice(replay.months[0] - actuals.first_month, None)
    costs = {name: amounts[span] for name, amounts in actual_costs(situation).items()}
    opening_stock = actuals.stock[:, span.start - 1 : -1]
    production = actuals.production[:, span]
    if any(np.isnan(figures).any() for figures in (*costs.values(), opening_stock, production)):
        return None
    # No table records purchases, so they are what stock rose by beyond the plant's own output.
    terms, sales = replay.terms, replay.sales
    gained = actuals.stock[:, span] - opening_stock - production + actuals.shipped[:, span]
    gained += situation.plant.bill.used(production)
    bought = gained.clip(0) * ~np.isnan(terms.of_items("subcontract_cost"))
    if bought.any():
        costs |= Subcontracting().costs(terms, Quantities(subcontracted=np.nan_to_num(bought)))
    costs["ending"] = replay.stock_used_up(opening_stock[:, 0], actuals.stock[:, -1])
    return Track(
        headcount=actuals.headcount[span],
        hires=actuals.hires[span],
        layoffs=actuals.layoffs[span],
        overtime_hours=Hours().recorded(situation)["overtime_hours"].sum(axis=0)[span],
        opening_stock=opening_stock,
        forecast=np.full_like(production, np.nan),
        production=production,
        subcontracted=bought,
        sales=sales,
        costs=costs,
    )


def plans_by(policy: str, replay: Replay) -> list[Plan]:
    plans = list[Plan]()
    with threadpool_limits(1):
        for t, problem in enumerate(replay.problems):
            if plans:
                stock = _once_sold(plans[-1], replay.sales[:, t - 1])[0]
                known = _after(problem.situation, plans[-1], stock)
            else:
                known = with_stock(problem.situation, problem.opening_stock)
            plans.append(plan_by(policy, known, problem.coefficients, problem.outlook))
    return plans


def track_of(plans: list[Plan], replay: Replay) -> Track:
    sales = replay.sales

    def done(name: str) -> Floats:
        return np.stack([getattr(plan, name)[..., 0] for plan in plans], axis=-1)

    opening_stock = np.column_stack([plan.problem.opening_stock for plan in plans])
    closing_stock, lost = np.dstack(
        [_once_sold(*each) for each in zip(plans, sales.T, strict=True)]
    )
    names = dict.fromkeys(name for plan in plans for name in plan.costs)
    costs = {name: np.array([plan.costs.get(name, [0])[0] for plan in plans]) for name in names}
    leavers = np.column_stack([plan.decisions["leavers"][:, 0] for plan in plans])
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
        as_paid(costs, replay, closing_stock, lost),
        *_revisions(plans),
        leavers,
    )


def _once_sold(plan: Plan, sales: PerItem) -> tuple[PerItem, PerItem]:
    """The first month's closing stock, and the sales that were lost for want of it."""
    opening_stock = plan.problem.opening_stock
    stock = opening_stock + plan.production[:, 0] + plan.subcontracted[:, 0] - sales
    stock -= plan.problem.plant.bill.used(plan.production[:, 0])
    lost = np.clip(-stock, 0, sales.clip(0)) * plan.problem.loses[:, 0]
    return stock + lost, lost


def as_paid(costs: Costs, replay: Replay, stock: ItemMonths, lost: ItemMonths) -> Costs:
    """With what the stock and the lost sales came to, in place of what was expected of them."""
    paid = costs | {
        "inventory": cost_once_sold(replay.terms, stock, replay.sales).sum(axis=0),
        "ending": replay.stock_used_up(replay.problems[0].opening_stock, stock[:, -1]),
    }
    if "lost_sales" in paid:
        paid |= LostSales().costs(replay.terms, Quantities(lost=lost))
    return paid


def with_stock(known: Situation, stock: PerItem) -> Situation:
    counts = np.column_stack([known.actuals.stock[:, :-1], stock])
    return replace(known, actuals=replace(known.actuals, stock=counts))


def _after(known: Situation, last: Plan, stock: PerItem) -> Situation:
    """With the policy's own people, hires and stock in place of the plant's."""
    earlier = last.problem.situation.actuals
    crews = {
        name: np.column_stack([earlier.of_crews(name), last.figures[name][:, 0]])
        for name in ("headcount", "hires")
    }
    crews["quits"] = np.full_like(crews["hires"], np.nan)
    totals = {name: figures.sum(axis=0) for name, figures in crews.items()}
    by_crew = known.actuals.by_crew and {**known.actuals.by_crew, **crews}
    actuals = replace(known.actuals, by_crew=by_crew, **totals)
    expected = last.problem.coefficients.turnover.value * last.problem.opening_crews
    put_off = last.problem.situation.leavers_put_off + expected - last.decisions["leavers"][:, 0]
    known = replace(known, actuals=actuals, in_force=last.in_force(), leavers_put_off=put_off)
    return with_stock(known, stock)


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
