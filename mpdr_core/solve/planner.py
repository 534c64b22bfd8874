"""Tune, plan and prove: from a problem to its published plan, by the rule or by the optimum."""

import gc
from contextlib import suppress
from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from mpdr_core.model.decision import Decisions
from mpdr_core.model.formulation import as_if_sold, formulate
from mpdr_core.model.parts import is_basic
from mpdr_core.model.plan import Parameters, Plan
from mpdr_core.model.problem import Limit, Problem, Unplannable
from mpdr_core.model.statement import nothing_decided
from mpdr_core.solve.feasibility.bans import all_banned, with_bans
from mpdr_core.solve.feasibility.recovery import with_surplus_used_up, with_time_to_recover
from mpdr_core.solve.feasibility.repair import within_limits
from mpdr_core.solve.feasibility.staff import before_rounding
from mpdr_core.solve.optimum.cheapest import NEAR_ENOUGH, Optimiser
from mpdr_core.solve.optimum.hedging import commitments, hedge
from mpdr_core.solve.optimum.steadying import forgone_saving, steadied, this_months_plan
from mpdr_core.solve.rounding.people import whole_people
from mpdr_core.solve.rounding.search import COARSE, GAP, searched
from mpdr_core.solve.rounding.units import in_whole_numbers, in_whole_units
from mpdr_core.solve.rule.decision_rule import Rule
from mpdr_core.solve.rule.tuning import tune
from mpdr_core.solve.setups.planning import with_setups

WIDE_GAP = 0.03
LARGE = 20_000


def optimise(problem: Problem) -> Plan:
    # One thread sums in one order, so the plan does not depend on how many cores there are.
    with threadpool_limits(1):
        method = METHODS[problem.settings.plan.method]
        if problem.plant.bill:
            method = partial(with_surplus_used_up, method)
        plan = with_time_to_recover(method, problem)
    _free_solvers(problem)
    return plan


def _free_solvers(problem: Problem) -> None:
    """They refer to themselves, so they would linger. Only large ones are worth the search."""
    if problem.demand.size > LARGE:
        gc.collect()


def by_steadying(problem: Problem) -> Plan:
    """The optimum with notional costs on change, stated at the plant's own costs."""
    optimiser = Optimiser(problem)
    steady = steadied(problem, optimiser.in_fractions.decisions)
    steadier = Optimiser(steady, exact=not problem.whole)
    held, decisions = steadier.in_fractions.decisions, _steadiest(steady, steadier).decisions
    plan = _proven(Plan.of(problem, decisions), optimiser)
    del optimiser, steadier
    _free_solvers(problem)
    return replace(plan, method="auto", forgone_saving=forgone_saving(steady, held))


def _steadiest(problem: Problem, optimiser: Optimiser) -> Plan:
    """A plan made earlier in the month is the one to beat, or rounding anew would move it."""
    earlier = this_months_plan(problem, optimiser.in_fractions.decisions)
    if earlier is not None and problem.whole:
        with suppress(ArithmeticError, Unplannable):  # it may be past mending for today's limits
            start = _staffed(problem, earlier)
            kept = Plan.of(problem, in_whole_numbers(problem, start))
            if optimiser.is_slow:  # rounding the optimum spares it a search from afar
                start = _staffed(problem, optimiser.in_fractions.decisions)
            moved = _in_whole_numbers(problem, optimiser, start)
            return min(kept, moved, key=lambda each: each.total_cost)
    return _cheapest(problem, optimiser)


def _by_proven_rule(problem: Problem) -> Plan:
    """With the optimal method's cost, unless the bound shows that it saves little."""
    if not is_basic(problem.plant):
        return by_optimum(problem)
    optimiser = Optimiser(problem)
    plan = _proven(by_rule(problem, tuned(problem)), optimiser)
    if not _is_above(plan, plan.lower_bound, WIDE_GAP):
        return plan
    best = by_optimum(problem, plan, optimiser if problem.whole else None)
    bound = min(plan.lower_bound, best.lower_bound)
    return replace(plan, lower_bound=bound, optimal_cost=best.total_cost)


def _is_above(plan: Plan, cost: float, share: float) -> bool:
    return plan.total_cost - cost > share * abs(cost)


def tuned(problem: Problem) -> Parameters:
    if months := problem.settings.plan.tuning_months:
        problem = formulate(problem.situation, problem.coefficients, problem.outlook, months)
        problem = all_banned(problem)
    return tune(before_rounding(as_if_sold(problem)))


def by_rule(
    problem: Problem, parameters: Parameters, *, staff_for_stock: bool = True, churn: bool = False
) -> Plan:
    """Without `staff_for_stock`, a gap in stock is left to overtime. `churn` is left in."""

    def decided(variant: Problem) -> Decisions:
        return Rule(as_if_sold(variant), staff_for_stock).decide(parameters)

    fractional = before_rounding(problem)
    decisions = within_limits(fractional, nothing_decided(problem) | decided(fractional))
    if problem.whole:
        people = whole_people(problem, decisions)
        staffed = problem.with_leavers(people["leavers"])
        staffed = staffed.with_fixed({"headcount": people["headcount"]})
        rounded = in_whole_units if churn else in_whole_numbers
        decisions = rounded(problem, people | decided(staffed))
    return replace(Plan.of(problem, decisions), method="mpdr", parameters=parameters)


def by_optimum(
    problem: Problem, rival: Plan | None = None, optimiser: Optimiser | None = None
) -> Plan:
    """`rival` is the rule's plan, if that has been made already, and `optimiser` its own."""
    optimiser = optimiser or Optimiser(problem, exact=not problem.whole)
    plan = _cheapest(problem, optimiser)
    rounds_badly = problem.whole and _is_above(plan, optimiser.in_fractions.cost, NEAR_ENOUGH)
    if rounds_badly and not problem.plant.bill:
        # Where units are few, the rule's plan may happen to round better.
        rival = rival or by_rule(problem, tuned(problem))
        plan = min(plan, Plan.of(problem, rival.decisions), key=lambda each: each.total_cost)
    return _proven(plan, optimiser)


def by_hedging(problem: Problem) -> Plan:
    """The best plan for the forecast, given what is hedged against other paths of demand."""
    if not problem.outlook.level_error:
        return replace(by_optimum(problem), method="hedged")
    optimiser = Optimiser(problem)
    hedged = hedge(problem, optimiser.in_fractions.decisions)
    if problem.whole:
        start = _staffed(problem, hedged)
        plan = _in_whole_numbers(problem, optimiser, start, *commitments(problem, start))
    else:
        decisions = optimiser.given(*commitments(problem, hedged)) or hedged
        plan = Plan.of(problem, within_limits(problem, decisions))
    return replace(_proven(plan, optimiser), method="hedged")


def _cheapest(problem: Problem, optimiser: Optimiser) -> Plan:
    best = optimiser.in_fractions.decisions
    if problem.whole:
        return _in_whole_numbers(problem, optimiser, _staffed(problem, best))
    return Plan.of(problem, within_limits(problem, best))


def _staffed(problem: Problem, decisions: Decisions) -> Decisions:
    return within_limits(problem, whole_people(problem, decisions), whole_people=True)


def _in_whole_numbers(
    problem: Problem, optimiser: Optimiser, start: Decisions, *decided: Limit
) -> Plan:
    found = optimiser.in_whole_people(start, *decided)
    plan = Plan.of(problem, in_whole_numbers(problem, found))
    of_people = (limit for limit in decided if limit.quantity != "required_hours")
    hedged, least = problem.with_limits(*of_people), optimiser.in_fractions.cost
    # If rounding the fine items spoils what the search has found, they are searched too.
    for coarse_from in COARSE * abs(plan.total_cost), 0:
        if not _is_above(plan, least, GAP):
            break
        if not (batched := searched(hedged, plan.decisions, coarse_from)):
            break
        least, other = Plan.of(problem, batched).total_cost, in_whole_numbers(problem, batched)
        plan = min(plan, Plan.of(problem, other), key=lambda each: each.total_cost)
    return plan


def _proven(plan: Plan, optimiser: Optimiser) -> Plan:
    bound = optimiser.lower_bound(plan.decisions)
    return replace(plan, lower_bound=bound, prices=optimiser.prices)


METHODS = {
    "mpdr": partial(with_setups, partial(with_bans, _by_proven_rule)),
    "optimal": partial(with_setups, partial(with_bans, by_optimum)),
    "hedged": partial(with_setups, partial(with_bans, by_hedging)),
    "auto": partial(with_setups, partial(with_bans, by_steadying), steady=True),
}
