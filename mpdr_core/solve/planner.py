"""Tune, plan and prove: from a problem to its published plan, by the rule or by the optimum."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Parameters, Plan
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.solve.optimum import NEAR_ENOUGH, Optimiser
from mpdr_core.solve.repair import within_limits
from mpdr_core.solve.rounding import in_whole_numbers, in_whole_units
from mpdr_core.solve.rule.decision_rule import Rule
from mpdr_core.solve.rule.tuning import tune
from mpdr_core.solve.staff import before_rounding
from mpdr_core.solve.whole_people import whole_people

WIDE_GAP = 0.03


def optimise(problem: Problem) -> Plan:
    # One thread sums in one order, so the plan does not depend on how many cores there are.
    with threadpool_limits(1):
        if problem.settings.plan.method == "optimal":
            return by_optimum(problem)
        optimiser = Optimiser(problem)
        plan = by_rule(problem, tuned(problem))
        bound = optimiser.lower_bound(plan)
        if plan.total_cost - bound <= WIDE_GAP * abs(bound):
            return replace(plan, lower_bound=bound)
        best = by_optimum(problem, rival=plan)
        return replace(plan, lower_bound=min(bound, best.lower_bound), optimal_cost=best.total_cost)


def tuned(problem: Problem) -> Parameters:
    if months := problem.settings.plan.tuning_months:
        problem = formulate(problem.situation, problem.coefficients, problem.outlook, months)
    return tune(before_rounding(problem))


def by_rule(
    problem: Problem, parameters: Parameters, *, staff_for_stock: bool = True, churn: bool = False
) -> Plan:
    """Without `staff_for_stock`, a gap in stock is left to overtime. `churn` is left in."""

    def decided(variant: Problem) -> Decisions:
        return Rule(variant, staff_for_stock).decide(parameters)

    fractional = before_rounding(problem)
    decisions = within_limits(fractional, decided(fractional))
    if problem.whole:
        people = whole_people(problem, decisions)
        staffed = problem.with_leavers(people.leavers).with_headcount(people.headcount)
        decisions = (in_whole_units if churn else in_whole_numbers)(problem, decided(staffed))
    return replace(Plan.of(problem, decisions), parameters=parameters)


def by_optimum(problem: Problem, rival: Plan | None = None) -> Plan:
    """`rival` is the rule's plan, if that has been made already."""
    optimiser = Optimiser(problem, exact=not problem.whole)
    best = optimiser.in_fractions
    if not problem.whole:
        plan = Plan.of(problem, within_limits(problem, best))
    else:
        start = within_limits(problem, whole_people(problem, best), whole_people=True)
        plan = Plan.of(problem, in_whole_numbers(problem, optimiser.in_whole_people(start)))
        if plan.total_cost - best.cost > NEAR_ENOUGH * abs(best.cost):
            # Where units are few, the rule's plan may happen to round better.
            rival = rival or by_rule(problem, tuned(problem))
            plan = min(plan, replace(rival, parameters=None), key=lambda each: each.total_cost)
    return replace(plan, lower_bound=optimiser.lower_bound(plan))
