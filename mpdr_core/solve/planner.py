"""Tune, plan and prove: from a problem to its published plan, by the rule or by the optimum."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Parameters, Plan
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.solve.batches import GAP, in_whole_batches
from mpdr_core.solve.optimum import NEAR_ENOUGH, Optimiser
from mpdr_core.solve.recovery import with_time_to_recover
from mpdr_core.solve.repair import within_limits
from mpdr_core.solve.rounding import in_whole_numbers, in_whole_units
from mpdr_core.solve.rule.decision_rule import Rule
from mpdr_core.solve.rule.tuning import tune
from mpdr_core.solve.staff import before_rounding
from mpdr_core.solve.whole_people import whole_people

WIDE_GAP = 0.03
WORTH_SWITCHING = 0.01
"""The share of the rule's cost that the optimum must save, for `auto` to publish it."""


def optimise(problem: Problem) -> Plan:
    method = {"mpdr": _by_proven_rule, "optimal": by_optimum, "auto": by_the_better}
    # One thread sums in one order, so the plan does not depend on how many cores there are.
    with threadpool_limits(1):
        return with_time_to_recover(method[problem.settings.plan.method], problem)


def by_the_better(problem: Problem) -> Plan:
    plan, best = _rule_and_rival(problem, WORTH_SWITCHING)
    if best and plan.total_cost - best.total_cost > WORTH_SWITCHING * abs(plan.total_cost):
        return replace(best, rule_cost=plan.total_cost)
    return plan


def _by_proven_rule(problem: Problem) -> Plan:
    return _rule_and_rival(problem, WIDE_GAP)[0]


def _rule_and_rival(problem: Problem, gap: float) -> tuple[Plan, Plan | None]:
    """The optimal method's plan too, unless the bound shows that it saves less than that share."""
    optimiser = Optimiser(problem)
    plan, best = by_rule(problem, tuned(problem)), None

    def is_far_above(bound: float) -> bool:
        return plan.total_cost - bound > gap * abs(bound)

    if problem.whole and is_far_above(optimiser.in_fractions.bound):
        best = by_optimum(problem, plan, optimiser)
    bound = optimiser.lower_bound(plan.decisions)
    if best is None and is_far_above(bound):
        best = by_optimum(problem, plan, optimiser if problem.whole else None)
    if best is None or not is_far_above(bound):
        return replace(
            plan, lower_bound=bound, prices=best.prices if best else optimiser.prices()
        ), best
    bound = min(bound, best.lower_bound)
    return replace(plan, lower_bound=bound, optimal_cost=best.total_cost, prices=best.prices), best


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


def by_optimum(
    problem: Problem, rival: Plan | None = None, optimiser: Optimiser | None = None
) -> Plan:
    """`rival` is the rule's plan, if that has been made already, and `optimiser` its own."""
    optimiser = optimiser or Optimiser(problem, exact=not problem.whole)
    best = optimiser.in_fractions
    if not problem.whole:
        plan = Plan.of(problem, within_limits(problem, best))
    else:
        start = within_limits(problem, whole_people(problem, best), whole_people=True)
        plan = Plan.of(problem, in_whole_numbers(problem, optimiser.in_whole_people(start)))
        if plan.total_cost - best.cost > GAP * abs(best.cost) and (
            batched := in_whole_batches(problem, start)
        ):
            other = Plan.of(problem, in_whole_numbers(problem, batched))
            plan = min(plan, other, key=lambda each: each.total_cost)
        if plan.total_cost - best.cost > NEAR_ENOUGH * abs(best.cost):
            # Where units are few, the rule's plan may happen to round better.
            rival = rival or by_rule(problem, tuned(problem))
            plan = min(plan, replace(rival, parameters=None), key=lambda each: each.total_cost)
    return replace(
        plan, lower_bound=optimiser.lower_bound(plan.decisions), prices=optimiser.prices()
    )
