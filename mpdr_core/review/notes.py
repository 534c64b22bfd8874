"""What a planner should be told about a plan, and about all that it rests on."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.model.formulation import opening
from mpdr_core.model.plan import Plan
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted, figure, listed

HEAVY_OVERTIME = 0.3


def assumptions(plan: Plan) -> tuple[str, ...]:
    problem = plan.problem
    situation, fitted, outlook = problem.situation, problem.coefficients, problem.outlook
    estimates = fitted.turnover, fitted.learning, fitted.utilization, *outlook.variation
    notes = (
        *opening(situation, outlook).notes,
        *(note for kind in (_calendar, _overtime, _frozen) for note in kind(situation, plan)),
        *outlook.notes,
        *(estimate.note for estimate in estimates),
        *fitted.notes,
    )
    return tuple(dict.fromkeys(filter(None, notes)))


def _calendar(situation: Situation, plan: Plan) -> Iterator[str]:
    calendar = situation.plant.settings.calendar
    unstated = np.isnan(situation.actuals.calendar.over(plan.months[0], len(plan.months)))
    if unstated.any() and not (calendar.hours_per_month or calendar.country):
        yield (
            f"Working time in {situation.when(unstated)} is assumed to be "
            f"{calendar.days_per_week:g} days a week of {calendar.hours_per_day:g} hours, with no "
            "holidays. Set calendar.country."
        )


def _overtime(situation: Situation, plan: Plan) -> Iterator[str]:
    heavy = plan.overtime_hours > HEAVY_OVERTIME * plan.regular_hours + 1e-6
    if heavy.any() and situation.plant.settings.hours.max_overtime is None:
        yield (
            f"Overtime has no limit, and passes {HEAVY_OVERTIME:.0%} of regular hours in "
            f"{situation.when(heavy)}. If that cannot be worked, set hours.max_overtime."
        )


def _frozen(situation: Situation, plan: Plan) -> Iterator[str]:
    months = situation.frozen_months
    committed = ~np.isnan(situation.in_force.headcount.over(plan.months[0], months))
    if layoffs := round(float(plan.layoffs[:months] @ committed), 2):
        yield (
            f"The frozen months keep the last plan's headcount. From today's "
            f"{figure(plan.problem.opening_headcount)} people, that takes "
            f"{counted(layoffs, 'layoff')}. To decide anew, run with --set plan.frozen_months=0."
        )
    unplanned = np.isnan(situation.in_force.production.over(plan.months[0], months)) & committed
    if unplanned.any():
        yield (
            f"Production of {listed(np.array(plan.problem.items.names)[unplanned.any(axis=1)])} in "
            f"{situation.when(unplanned.sum(axis=0) > 0)} is not frozen: the plan in force has "
            "no such item. If it was renamed, give its old code in `aliases` under [items]."
        )
