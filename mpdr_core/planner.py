"""Tune, plan and prove: the step from estimates and outlook to a published plan."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from mpdr_core.estimates import Coefficients
from mpdr_core.formulation import formulate, opening
from mpdr_core.limits import Reached, binding
from mpdr_core.methods import BOUND_TOLERANCE, before_rounding, by_optimum, by_rule, lower_bound
from mpdr_core.months import spans
from mpdr_core.optimum import optimum
from mpdr_core.outlook import Outlook
from mpdr_core.plan import Plan
from mpdr_core.problem import Problem
from mpdr_core.rule import Parameters
from mpdr_core.search import tune
from mpdr_core.situation import Situation

WIDE_GAP = 0.03


@dataclass(frozen=True)
class Solution:
    """`optimal_cost` is what the optimal method would publish, found when the gap is wide."""

    problem: Problem
    plan: Plan
    parameters: Parameters | None
    lower_bound: float
    optimal_cost: float | None
    binding: tuple[Reached, ...]
    notes: tuple[str, ...]


def optimise(situation: Situation, coefficients: Coefficients, outlook: Outlook) -> Solution:
    settings = situation.plant.settings.plan
    whole = settings.whole_numbers
    # One thread sums in one order, so the plan does not depend on how many cores there are.
    with threadpool_limits(1):
        problem = formulate(situation, coefficients, outlook, settings.horizon)
        fractional = before_rounding(problem, whole)
        if settings.method == "optimal":
            parameters, best = None, optimum(fractional)
            plan = Plan.of(problem, by_optimum(problem, best, whole))
        else:
            best = optimum(fractional, BOUND_TOLERANCE)
            parameters = tuned(situation, coefficients, outlook)
            plan = Plan.of(problem, by_rule(problem, parameters, whole))
        bound = lower_bound(problem, best, plan.decisions)
        optimal_cost = None
        if parameters and plan.total_cost - bound > WIDE_GAP * abs(bound):
            optimal = by_optimum(problem, optimum(fractional), whole)
            optimal_cost = Plan.of(problem, optimal).total_cost
    reached = binding(problem, plan.decisions, whole)
    notes = (*opening(situation, outlook).notes, *_calendar_notes(situation, problem))
    return Solution(problem, plan, parameters, bound, optimal_cost, reached, notes)


def tuned(situation: Situation, coefficients: Coefficients, outlook: Outlook) -> Parameters:
    settings = situation.plant.settings
    months = settings.plan.tuning_months or settings.plan.horizon
    problem = formulate(situation, coefficients, outlook, months)
    return tune(before_rounding(problem, settings.plan.whole_numbers), settings.rule)


def _calendar_notes(situation: Situation, problem: Problem) -> tuple[str, ...]:
    calendar = situation.plant.settings.calendar
    stated = situation.actuals.calendar.over(problem.first_month, problem.months)
    unstated = problem.first_month + np.flatnonzero(np.isnan(stated))
    if calendar.hours_per_month or calendar.country or not len(unstated):
        return ()
    return (
        f"Working time in {spans(unstated)} is assumed to be {calendar.days_per_week:g} days a "
        f"week of {calendar.hours_per_day:g} hours, with no holidays. Set calendar.country.",
    )
