"""A new plan beside the one in force, and what not replanning now would cost."""

from dataclasses import dataclass, replace

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly
from mpdr_core.backtest.policies import plan_by
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Decisions, Problem, Unplannable


@dataclass(frozen=True)
class Effect:
    """Pairs are before and after. What no plan in force covers is NaN, or None for a cost.

    Under the new demand, `waiting_cost` is that of following the old plan until next month's run
    replans, and `old_plan_cost` that of following it to the end.
    """

    currency: str
    shocks: tuple[str, ...]
    months: range
    items: tuple[str, ...]
    demand: Monthly
    headcount: tuple[Monthly, Monthly]
    item_production: tuple[ItemMonths, ItemMonths]
    hires: Monthly
    layoffs: Monthly
    cost: tuple[float | None, float]
    old_plan_cost: float | None
    waiting_cost: float | None = None

    @property
    def production(self) -> tuple[Monthly, Monthly]:
        before, after = self.item_production
        unplanned = np.isnan(self.headcount[0])
        return np.where(unplanned, np.nan, np.nansum(before, axis=0)), after.sum(axis=0)


def effect_of(plan: Plan, old_cost: float | None) -> Effect:
    situation = plan.problem.situation
    old = situation.in_force
    span = situation.first_month, len(plan.months)
    headcount, leavers = (situation.decided(name, span[1]) for name in ("headcount", "leavers"))
    built, bought = old.production.over(*span), old.subcontracted.over(*span)
    kept = Decisions(headcount, leavers, built, bought, _lost_with(plan.problem, built + bought))
    price = Plan.of(plan.problem, kept).total_cost
    return Effect(
        currency=situation.plant.settings.currency,
        shocks=tuple(
            str(shock)
            for shock in situation.shocks
            if shock.span.stop > situation.first_month and shock.months
        ),
        months=plan.months,
        items=plan.problem.items.names,
        demand=plan.demand.sum(axis=0),
        headcount=(old.headcount.over(*span), plan.headcount),
        item_production=(kept.production, plan.production),
        hires=plan.hires,
        layoffs=plan.layoffs,
        cost=(old_cost, plan.total_cost),
        old_plan_cost=None if np.isnan(price) else price,
    )


def _lost_with(problem: Problem, supply: ItemMonths) -> ItemMonths:
    """The sales that go elsewhere whenever stock runs out."""
    so_far = np.maximum.accumulate((-problem.closing_stock(supply)).clip(0), axis=1)
    return np.diff(so_far, prepend=0) * problem.loses


def waiting_cost(problem: Problem) -> float | None:
    """Next month's run would find one month carried out, and its own frozen months after that.

    It is None if no plan is in force for those months, or if keeping it would break a limit.
    """
    situation, settings = problem.situation, problem.settings.plan
    months = min(settings.frozen_months + 1, settings.horizon)
    if np.isnan(situation.in_force.headcount.over(situation.first_month, months)).any():
        return None
    waiting = replace(situation.with_plan_settings(frozen_months=months), unfrozen=False)
    try:
        return plan_by(settings.method, waiting, problem.coefficients, problem.outlook).total_cost
    except Unplannable:
        return None
