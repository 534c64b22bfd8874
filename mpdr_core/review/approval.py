"""Why a plan should wait for a person."""

from collections.abc import Collection, Iterator

import numpy as np

from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.plan import Plan
from mpdr_core.months import Month, label
from mpdr_core.plant.settings import ApprovalSettings
from mpdr_core.plant.situation import Situation
from mpdr_core.review.effect import crew_effects
from mpdr_core.wording import counted, figure

NEGLIGIBLE = 0.005
"""Of a person or an hour: less than a report prints."""


def reasons_to_hold(
    settings: ApprovalSettings, plan: Plan, *, implausible: bool, decides: Collection[Month] = ()
) -> tuple[str, ...]:
    """A sentence for each reason; none if the plan can go into force at once."""
    if settings.when == "never":
        return ()
    reasons = ["The records look implausible, or were read in a new way."] * implausible
    # This plan commits next month, those that the next run will find frozen, and any it `decides`.
    frozen = range(plan.problem.settings.plan.frozen_months + 1)
    for t in sorted({*frozen, *(t for t, month in enumerate(plan.months) if month in decides)}):
        reasons += _large_changes(settings, plan, t)
    reasons += _large_recruiting(settings, plan)
    if settings.when == "always" and not reasons:
        return ("Every plan waits for approval here.",)
    return tuple(reasons)


def _large_changes(settings: ApprovalSettings, plan: Plan, t: int) -> Iterator[str]:
    situation = plan.problem.situation
    in_force, month = situation.in_force, label(plan.months[t])
    people, hours = (
        float(each.over(plan.months[t], 1)[0])
        for each in (in_force.headcount, in_force.required_hours)
    )
    where, crews = "in the plan in force", crew_effects(plan, t)
    if np.isnan(people):
        where = f"in {label(situation.actuals.as_of)}"
        people, hours = plan.problem.opening_headcount, _last_months_hours(situation, plan)
        today = zip(crews, plan.problem.opening_crews, strict=True)
        crews = [crew._replace(people_before=count) for crew, count in today]

    before, now = situation.decided("layoffs", t + 1)[:, t], plan.figures["layoffs"][:, t]
    for row in np.flatnonzero(now > np.nan_to_num(before) + NEGLIGIBLE):
        planned = (
            "" if np.isnan(before[row]) else f", where the plan in force has {figure(before[row])}"
        )
        whose = in_crew(plan.problem, situation.plant.crews[row])
        yield f"It has {counted(round(now[row], 2), 'layoff')}{whose} in {month}{planned}."
    # One crew's growth does not make up for another's shrinking.
    moved = [crew for crew in crews if abs(crew.people_after - crew.people_before) >= NEGLIGIBLE]
    distance = sum(abs(crew.people_after - crew.people_before) for crew in moved)
    if _is_large(max(distance, abs(plan.headcount[t] - people)), people, settings.headcount_change):
        parts = "; ".join(
            f"{c.crew} {figure(c.people_after)} against {figure(c.people_before)}" for c in moved
        )
        yield (
            f"Its headcount in {month} is {figure(plan.headcount[t])}, against {figure(people)} "
            + (f"{where}: {parts}." if parts and len(crews) > 1 else f"{where}.")
        )
    if _is_large(plan.required_hours[t] - hours, hours, settings.production_change):
        yield (
            f"Its production in {month} takes {plan.required_hours[t]:,.0f} hours, against "
            f"{hours:,.0f} {where}."
        )


def _large_recruiting(settings: ApprovalSettings, plan: Plan) -> Iterator[str]:
    """The next run will find these hires settled, so this plan commits them too."""
    problem = plan.problem
    before = np.nan_to_num(problem.situation.decided("hires", problem.months))
    for row, crew in enumerate(problem.plant.crews):
        t = crew.people.hire_lead_months
        hires, people = plan.figures["hires"][row, t], problem.opening_crews[row]
        if (
            t
            and hires > before[row, t]
            and _is_large(hires - before[row, t], people, settings.headcount_change)
        ):
            yield (
                f"It starts recruiting {counted(round(hires, 2), 'person', 'people')}"
                f"{in_crew(problem, crew)} for {label(plan.months[t])}, where there are "
                f"{figure(people)} today."
            )


def _last_months_hours(situation: Situation, plan: Plan) -> float:
    """Of what was built, or sold if that is not recorded, at the plan's own hours per unit."""
    built, sold = situation.actuals.production[:, -1], situation.actuals.sales[:, -1]
    recorded = (situation.actuals.production > 0).any(axis=1) & ~np.isnan(built)
    units = np.where(recorded, built, sold).clip(0)
    return float(plan.problem.effort[:, 0] @ units)


def _is_large(change: float, old: float, share: float) -> bool:
    return abs(change) >= max(share * old * (1 - 1e-9), NEGLIGIBLE)
