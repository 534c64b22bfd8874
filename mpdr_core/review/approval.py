"""Why a plan should wait for a person."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.model.plan import Plan
from mpdr_core.months import label
from mpdr_core.plant.settings import ApprovalSettings
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted, figure

NEGLIGIBLE = 0.005
"""Of a person or an hour: less than a report prints."""


def reasons_to_hold(
    settings: ApprovalSettings, plan: Plan, *, implausible: bool
) -> tuple[str, ...]:
    """A sentence for each reason; none if the plan can go into force at once."""
    if settings.when == "never":
        return ()
    reasons = ["The records look implausible."] if implausible else []
    # Next month, and those after it that the next run will find frozen: this plan commits them.
    for t in range(plan.problem.settings.plan.frozen_months + 1):
        reasons += _large_changes(settings, plan, t)
    if settings.when == "always" and not reasons:
        return ('Every plan waits for approval here (approval.when = "always").',)
    return tuple(reasons)


def _large_changes(settings: ApprovalSettings, plan: Plan, t: int) -> Iterator[str]:
    situation = plan.problem.situation
    in_force, month = situation.in_force, label(plan.months[t])
    people, layoffs, hours = (
        float(each.over(plan.months[t], 1)[0])
        for each in (in_force.headcount, in_force.layoffs, in_force.required_hours)
    )
    where, planned = "in the plan in force", f", where the plan in force has {figure(layoffs)}"
    if np.isnan(people):
        where, planned = f"in {label(situation.actuals.as_of)}", ""
        people, layoffs, hours = (
            plan.problem.opening_headcount,
            0,
            _last_months_hours(situation, plan),
        )

    if plan.layoffs[t] > layoffs + NEGLIGIBLE:
        yield f"It has {counted(round(plan.layoffs[t], 2), 'layoff')} in {month}{planned}."
    if _differs(plan.headcount[t], people, settings.headcount_change):
        yield (
            f"Its headcount in {month} is {figure(plan.headcount[t])}, against {figure(people)} "
            f"{where}."
        )
    if _differs(plan.required_hours[t], hours, settings.production_change):
        yield (
            f"Its production in {month} takes {plan.required_hours[t]:,.0f} hours, against "
            f"{hours:,.0f} {where}."
        )


def _last_months_hours(situation: Situation, plan: Plan) -> float:
    """Of what was built, or sold if that is not recorded, at the plan's own hours per unit."""
    built, sold = situation.actuals.production[:, -1], situation.actuals.sales[:, -1]
    recorded = (situation.actuals.production > 0).any(axis=1) & ~np.isnan(built)
    units = np.where(recorded, built, sold).clip(0)
    return float(plan.problem.effort[:, 0] @ units)


def _differs(new: float, old: float, share: float) -> bool:
    return abs(new - old) >= max(share * old * (1 - 1e-9), NEGLIGIBLE)
