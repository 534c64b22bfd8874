"""Tune, plan and prove: from a problem to its published plan, by the rule or by the optimum."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Parameters, Plan
from mpdr_core.model.problem import Decisions, Limit, Problem
from mpdr_core.solve.batches import GAP, in_whole_batches
from mpdr_core.solve.hedging import commitments, hedge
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
    # One thread sums in one order, so the plan does not depend on how many cores there are.
    with threadpool_limits(1):
        return with_time_to_recover(METHODS[problem.settings.plan.method], problem)


def by_the_better(problem: Problem) -> Plan:
    """The rule's plan, unless the optimum is well below it: then the hedged one, if that is too."""
    plan, optimiser = _rule_and_rival(problem, WORTH_SWITCHING)
    if plan.optimal_cost is None or not _is_above(plan, plan.optimal_cost, WORTH_SWITCHING):
        return plan
    hedged = by_hedging(problem, optimiser)
    return (
        replace(hedged, rule_cost=plan.total_cost) if _is_above(plan, hedged.total_cost) else plan
    )


def _by_proven_rule(problem: Problem) -> Plan:
    return _rule_and_rival(problem, WIDE_GAP)[0]


def _rule_and_rival(problem: Problem, gap: float) -> tuple[Plan, Optimiser]:
    """With the optimal method's cost, unless the bound shows that it saves less than that share."""
    optimiser = Optimiser(problem)
    plan = _proven(by_rule(problem, tuned(problem)), optimiser)
    if not _is_above(plan, plan.lower_bound, gap):
        return plan, optimiser
    best = by_optimum(problem, plan, optimiser if problem.whole else None)
    bound = min(plan.lower_bound, best.lower_bound)
    return replace(plan, lower_bound=bound, optimal_cost=best.total_cost), optimiser


def _is_above(plan: Plan, cost: float, share: float = 0) -> bool:
    return plan.total_cost - cost > share * abs(cost)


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
    return replace(Plan.of(problem, decisions), method="mpdr", parameters=parameters)


def by_optimum(
    problem: Problem, rival: Plan | None = None, optimiser: Optimiser | None = None
) -> Plan:
    """`rival` is the rule's plan, if that has been made already, and `optimiser` its own."""
    optimiser = optimiser or Optimiser(problem, exact=not problem.whole)
    best = optimiser.in_fractions
    if not problem.whole:
        plan = Plan.of(problem, within_limits(problem, best))
    else:
        plan = _in_whole_numbers(problem, optimiser, _staffed(problem, best))
        if _is_above(plan, best.cost, NEAR_ENOUGH):
            # Where units are few, the rule's plan may happen to round better.
            rival = rival or by_rule(problem, tuned(problem))
            plan = min(plan, Plan.of(problem, rival.decisions), key=lambda each: each.total_cost)
    return _proven(plan, optimiser)


def by_hedging(problem: Problem, optimiser: Optimiser | None = None) -> Plan:
    """The best plan for the forecast, given what is hedged against other paths of demand."""
    if not problem.outlook.level_error:
        return replace(by_optimum(problem, None, optimiser), method="hedged")
    optimiser = optimiser or Optimiser(problem)
    hedged = hedge(problem, optimiser.in_fractions)
    if problem.whole:
        start = _staffed(problem, hedged)
        plan = _in_whole_numbers(problem, optimiser, start, *commitments(problem, start))
    else:
        decisions = optimiser.given(*commitments(problem, hedged)) or hedged
        plan = Plan.of(problem, within_limits(problem, decisions))
    return replace(_proven(plan, optimiser), method="hedged")


def _staffed(problem: Problem, decisions: Decisions) -> Decisions:
    return within_limits(problem, whole_people(problem, decisions), whole_people=True)


def _in_whole_numbers(
    problem: Problem, optimiser: Optimiser, start: Decisions, *decided: Limit
) -> Plan:
    found = optimiser.in_whole_people(start, *decided)
    plan = Plan.of(problem, in_whole_numbers(problem, found))
    of_people = (limit for limit in decided if limit.quantity == "net_hires")
    if _is_above(plan, optimiser.in_fractions.cost, GAP) and (
        batched := in_whole_batches(problem.with_limits(*of_people), start)
    ):
        other = Plan.of(problem, in_whole_numbers(problem, batched))
        return min(plan, other, key=lambda each: each.total_cost)
    return plan


def _proven(plan: Plan, optimiser: Optimiser) -> Plan:
    bound = optimiser.lower_bound(plan.decisions)
    return replace(plan, lower_bound=bound, prices=optimiser.prices)


METHODS = {
    "mpdr": _by_proven_rule,
    "optimal": by_optimum,
    "hedged": by_hedging,
    "auto": by_the_better,
}
