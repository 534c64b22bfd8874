"""A new plan beside the one in force, and what not replanning now would cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly
from mpdr_core.backtest.policies import plan_by
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem, Unplannable
from mpdr_core.months import first_day

FORMER_CREWS = "former crews"


class CrewEffect(NamedTuple):
    """A crew in one month. `people_before` is NaN if the plan in force does not say."""

    crew: str
    people_before: float
    people_after: float
    hires: float = 0
    layoffs: float = 0
    overtime_hours: float = 0
    idle_hours: float = 0


@dataclass(frozen=True)
class Effect:
    """Pairs are before and after. What no plan in force covers is NaN, or None for a cost.

    Under the new demand, `waiting_cost` is that of following the old plan until next month's run
    replans, and `old_plan_cost` that of following it to the end. `items` are those of either plan,
    and `crews` has next month's figures. `further` has the new plan's other decisions by label.
    A plant with prices has `money`, by period and label.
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
    crews: tuple[CrewEffect, ...] = ()
    further: Mapping[str, Monthly] = field(default_factory=dict)
    money: Mapping[str, Mapping[str, tuple[float, float]]] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)

    @property
    def production(self) -> tuple[Monthly, Monthly]:
        before, after = self.item_production
        return before.sum(axis=0), after.sum(axis=0)


def effect_of(
    plan: Plan, old_cost: float | None, dropped: Mapping[str, Mapping[date, float]] = {}
) -> Effect:
    """`dropped` is what the plan in force builds, by month, of items that this plan lacks."""
    situation = plan.problem.situation
    old, items = situation.in_force, situation.plant.items
    span = situation.first_month, len(plan.months)
    kept = {name: situation.decided(name, span[1]) for name in ("headcount", "leavers")}
    kept |= {x.name: np.nan_to_num(x.in_force(situation, *span)) for x in plan.problem.further}
    built, bought = old.production.over(*span), old.subcontracted.over(*span)
    lost = _lost_with(plan.problem, built + bought - situation.plant.bill.used(built))
    kept |= {"production": built, "subcontracted": bought, "lost": lost}
    price = Plan.of(plan.problem, kept).total_cost
    gone = [[units.get(first_day(m), 0) for m in plan.months] for units in dropped.values()]
    is_planned = ~np.isnan(old.headcount.over(*span))
    before = np.where(is_planned, np.nan_to_num(np.vstack([built, *gone])), np.nan)
    after = np.vstack([plan.production, np.zeros((len(gone), len(plan.months)))])
    return Effect(
        currency=situation.plant.settings.currency,
        shocks=tuple(
            str(shock)
            for shock in situation.shocks
            if shock.span.stop > situation.first_month and shock.months
        ),
        months=plan.months,
        items=(*plan.problem.items.names, *dropped),
        demand=plan.demand.sum(axis=0),
        headcount=(old.headcount.over(*span), plan.headcount),
        item_production=(before, after),
        hires=plan.hires,
        layoffs=plan.layoffs,
        cost=(old_cost, plan.total_cost),
        old_plan_cost=None if np.isnan(price) else price,
        crews=tuple(crew_effects(plan, 0)),
        further=plan.further,
        descriptions={n: x for n, x in zip(items.names, items.description, strict=True) if x},
    )


def crew_effects(plan: Plan, t: int) -> list[CrewEffect]:
    """Each crew in the plan's month `t`, and then together those that only the old plan has."""
    situation = plan.problem.situation
    before = situation.decided("headcount", t + 1)[:, t]
    if not np.isnan(before).all():
        before = np.nan_to_num(before)
    names = "headcount", "hires", "layoffs", "overtime_hours", "idle_hours"
    found = [
        CrewEffect(crew.name, float(before[row]), *(float(plan.figures[n][row, t]) for n in names))
        for row, crew in enumerate(situation.plant.crews)
    ]
    others = float(situation.in_force.headcount.over(plan.months[t], 1)[0] - before.sum())
    return [*found, CrewEffect(FORMER_CREWS, others, 0)] if others > 1e-6 else found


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
