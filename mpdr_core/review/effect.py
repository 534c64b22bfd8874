"""A new plan beside the one in force, and what not replanning now would cost."""

from dataclasses import dataclass, replace

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly
from mpdr_core.backtest.policies import plan_by
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Decisions, Unplannable
from mpdr_core.plant.situation import Situation
from mpdr_core.solve.planner import Solution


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


def effect_of(situation: Situation, solution: Solution, old_cost: float | None) -> Effect:
    old, plan = situation.in_force, solution.plan
    decided = old.headcount, old.leavers, old.production, old.subcontracted
    kept = Decisions(*(each.over(plan.first_month, len(plan.months)) for each in decided))
    price = Plan.of(solution.problem, kept).total_cost
    return Effect(
        currency=situation.plant.settings.currency,
        shocks=tuple(
            str(shock)
            for shock in situation.shocks
            if shock.span.stop > plan.first_month and shock.months
        ),
        months=plan.months,
        items=plan.items,
        demand=plan.demand.sum(axis=0),
        headcount=(kept.headcount, plan.headcount),
        item_production=(kept.production, plan.production),
        hires=plan.hires,
        layoffs=plan.layoffs,
        cost=(old_cost, plan.total_cost),
        old_plan_cost=None if np.isnan(price) else price,
    )


def waiting_cost(
    situation: Situation, coefficients: Coefficients, outlook: Outlook
) -> float | None:
    """Next month's run would find one month carried out, and its own frozen months after that.

    It is None if no plan is in force for those months, or if keeping it would break a limit.
    """
    settings = situation.plant.settings.plan
    months = min(settings.frozen_months + 1, settings.horizon)
    if np.isnan(situation.in_force.headcount.over(situation.first_month, months)).any():
        return None
    waiting = replace(situation.with_plan_settings(frozen_months=months), unfrozen=False)
    try:
        return plan_by(settings.method, waiting, coefficients, outlook).total_cost
    except Unplannable:
        return None
