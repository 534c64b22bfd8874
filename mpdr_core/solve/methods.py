"""The two ways to answer a problem, each in fractions or in whole people and units."""

from dataclasses import replace

import numpy as np

from mpdr_core.model.limits import tightest
from mpdr_core.model.problem import Bound, Decisions, Problem
from mpdr_core.solve.decomposition import Optimum, cheapest_in_whole_people, optimum
from mpdr_core.solve.repair import whole_people, within_limits
from mpdr_core.solve.rounding import whole_units
from mpdr_core.solve.rule.decision_rule import Parameters, Rule

BOUND_TOLERANCE = 1e-6


def by_rule(
    problem: Problem, parameters: Parameters, whole: bool, staff_for_stock: bool = True
) -> Decisions:
    fractional = before_rounding(problem, whole)
    decisions = within_limits(fractional, Rule(fractional, staff_for_stock).decide(parameters))
    if not whole:
        return decisions
    people = whole_people(problem, decisions)
    rounded = Bound("whole people", people.headcount, people.headcount)
    staffed = with_leavers(problem, people)
    staffed = replace(staffed, limits=replace(staffed.limits, headcount=(rounded,)))
    return in_whole_units(problem, Rule(staffed, staff_for_stock).decide(parameters))


def by_optimum(problem: Problem, best: Optimum, whole: bool) -> Decisions:
    if not whole:
        return within_limits(problem, best.decisions)
    start = in_whole_units(problem, whole_people(problem, best.decisions))
    return in_whole_units(problem, cheapest_in_whole_people(with_leavers(problem, start), start))


def in_whole_units(problem: Problem, decisions: Decisions) -> Decisions:
    """`decisions` must have whole people already."""
    return within_limits(problem, whole_units(problem, decisions), whole=True)


def lower_bound(problem: Problem, best: Optimum, published: Decisions) -> float:
    """A bound that holds with leavers as the model expects them, and as the plan rounded them."""
    if np.allclose(published.leavers, problem.leavers(published.headcount), rtol=0, atol=1e-9):
        return best.bound
    rounded = optimum(with_leavers(problem, published), BOUND_TOLERANCE, published)
    return min(best.bound, rounded.bound)


def with_leavers(problem: Problem, decisions: Decisions) -> Problem:
    return replace(problem, turnover=0.0, known_leavers=decisions.leavers)


def before_rounding(problem: Problem, whole: bool) -> Problem:
    """The problem to solve in fractions.

    Where headcount is fixed, hires and layoffs have yet to lose the fraction of a leaver, so their
    limits get that much leeway until rounding settles it.
    """
    if not whole or problem.turnover == 0:
        return problem
    low, high = tightest(problem.limits.headcount, problem.months)
    leeway = 0.999 * (low == high)
    eased = tuple(Bound(b.name, b.low - leeway, b.high + leeway) for b in problem.limits.net_hires)
    return replace(problem, limits=replace(problem.limits, net_hires=eased))
