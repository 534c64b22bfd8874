"""Tune, plan and prove: the step from estimates and outlook to a published plan."""

from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.formulation import formulate, opening
from mpdr_core.model.limits import Reached, binding
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem
from mpdr_core.plant.situation import Situation
from mpdr_core.review.notes import plan_notes
from mpdr_core.solve.decomposition import Optimum, optimum
from mpdr_core.solve.decomposition.branching import NEAR_ENOUGH
from mpdr_core.solve.methods import (
    BOUND_TOLERANCE,
    before_rounding,
    by_optimum,
    by_rule,
    lower_bound,
)
from mpdr_core.solve.rule.decision_rule import Parameters
from mpdr_core.solve.rule.tuning import tune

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
    whole, parameters, optimal_cost = settings.whole_numbers, None, None
    # One thread sums in one order, so the plan does not depend on how many cores there are.
    with threadpool_limits(1):
        problem = formulate(situation, coefficients, outlook, settings.horizon)
        if settings.method == "optimal":
            plan, best = optimal_plan(situation, coefficients, outlook, problem)
        else:
            best = optimum(before_rounding(problem, whole), BOUND_TOLERANCE)
            parameters = tuned(situation, coefficients, outlook)
            plan = Plan.of(problem, by_rule(problem, parameters, whole))
        bound = lower_bound(problem, best, plan.decisions)
        if parameters and plan.total_cost - bound > WIDE_GAP * abs(bound):
            optimal, best = optimal_plan(situation, coefficients, outlook, problem)
            optimal_cost = optimal.total_cost
            bound = min(bound, lower_bound(problem, best, optimal.decisions))
    reached = binding(problem, plan.decisions, whole)
    notes = (*opening(situation, outlook).notes, *plan_notes(situation, plan))
    return Solution(problem, plan, parameters, bound, optimal_cost, reached, notes)


def optimal_plan(
    situation: Situation, coefficients: Coefficients, outlook: Outlook, problem: Problem
) -> tuple[Plan, Optimum]:
    """The optimum as published, and in fractions."""
    whole = situation.plant.settings.plan.whole_numbers
    best = optimum(before_rounding(problem, whole))
    plans = [Plan.of(problem, by_optimum(problem, best, whole))]
    if plans[0].total_cost - best.cost > NEAR_ENOUGH * abs(best.cost):
        # Where units are few, the rule's plan may happen to round better.
        parameters = tuned(situation, coefficients, outlook)
        plans.append(Plan.of(problem, by_rule(problem, parameters, whole)))
    return min(plans, key=lambda plan: plan.total_cost), best


def tuned(situation: Situation, coefficients: Coefficients, outlook: Outlook) -> Parameters:
    settings = situation.plant.settings
    months = settings.plan.tuning_months or settings.plan.horizon
    problem = formulate(situation, coefficients, outlook, months)
    return tune(before_rounding(problem, settings.plan.whole_numbers), settings.rule)
