"""What replanning after a shock changes, and what not replanning would cost."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Monthly
from mpdr_core.plan import Plan
from mpdr_core.problem import Decisions, Problem
from mpdr_core.situation import Situation


@dataclass(frozen=True)
class ShockEffect:
    """Pairs are before and after. `old_plan_cost` is None if the old plan is too short to price."""

    shocks: tuple[str, ...]
    months: range
    demand: Monthly
    headcount: tuple[Monthly, Monthly]
    production: tuple[Monthly, Monthly]
    hires: Monthly
    layoffs: Monthly
    cost: tuple[float, float]
    old_plan_cost: float | None


def shock_effect(
    situation: Situation, old_cost: float, problem: Problem, plan: Plan
) -> ShockEffect:
    old = situation.in_force
    kept = Decisions(*(each.over(plan.first_month, problem.months) for each in vars(old).values()))
    price = Plan.of(problem, kept).total_cost
    return ShockEffect(
        shocks=tuple(
            str(shock)
            for shock in situation.shocks
            if shock.span.stop > plan.first_month and shock.months
        ),
        months=plan.months,
        demand=plan.demand.sum(axis=0),
        headcount=(kept.headcount, plan.headcount),
        production=(kept.production.sum(axis=0), plan.production.sum(axis=0)),
        hires=plan.hires,
        layoffs=plan.layoffs,
        cost=(old_cost, plan.total_cost),
        old_plan_cost=None if np.isnan(price) else price,
    )
