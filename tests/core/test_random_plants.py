"""Seeded properties. The plants include no demand, one item, shutdowns and deep backlogs."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from mpdr_core.model.plan import Parameters, Plan
from mpdr_core.model.problem import Unplannable
from mpdr_core.review.contract import BrokenPlan, check_plan
from mpdr_core.solve.decomposition.master import Decomposition
from mpdr_core.solve.optimum.direct import Direct
from mpdr_core.solve.rule.decision_rule import Rule
from tests.support.oracle import convex_optimum
from tests.support.problems import problem_of, random_plant, solve

SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 12)) for seed in range(48)]


def assert_keeps_every_limit(situation, plan):
    settings, items = situation.plant.settings, situation.plant.items
    people, slack = settings.workforce, 1e-3

    previous = np.append(situation.actuals.headcount[-1], plan.headcount[:-1])
    assert plan.headcount == pytest.approx(previous + plan.hires - plan.layoffs - plan.leavers)
    opening = np.column_stack([situation.actuals.stock[:, -1], plan.closing_stock[:, :-1]])
    supplied = plan.production + plan.subcontracted
    assert plan.closing_stock == pytest.approx(opening + supplied - plan.demand, abs=1e-6)
    assert np.abs(plan.leavers - settings.turnover.rate * previous).max() < 2
    for counts in plan.headcount, plan.hires, plan.layoffs, plan.leavers, plan.production, supplied:
        assert (counts >= 0).all()
        assert not settings.plan.whole_numbers or (counts % 1 == 0).all()

    for name in "hires", "layoffs", "overtime_hours", "idle_hours", "production", "closing_stock":
        figures = np.abs(getattr(plan, name))
        assert not ((figures > 0) & (figures < 1e-7)).any()

    assert plan.headcount.min() >= people.min - slack
    for amounts, most in (
        (plan.headcount, people.max),
        (plan.hires, people.max_hires),
        (plan.layoffs, people.max_layoffs),
    ):
        assert most is None or amounts.max() <= most + slack
    if (most := settings.hours.max_overtime) is not None:
        assert (plan.overtime_hours <= most * plan.headcount + slack).all()
    assert not (plan.closing_stock[:, -1] < items.final_stock - slack).any()
    assert not plan.subcontracted[np.isnan(items.subcontract_cost)].any()
    assert not plan.production[:, situation.actuals.calendar.values[: len(previous)] == 0].any()


@pytest.mark.parametrize("seed", SEEDS)
def test_bound_is_below_the_optimum_which_is_below_the_rule(seed):
    situation = random_plant(seed, whole_numbers=False)
    oracle = convex_optimum(situation)
    if oracle is None:
        with pytest.raises(Unplannable, match=r"20\d\d-\d\d"):
            solve(situation)
        return
    rule, optimal = solve(situation), solve(situation.with_plan_settings(method="optimal"))

    assert optimal.total_cost == pytest.approx(oracle, rel=2e-4)
    assert optimal.total_cost <= rule.total_cost + 1e-8 * abs(oracle)
    for plan in rule, optimal:
        assert oracle - 1e-3 * abs(oracle) <= plan.lower_bound <= optimal.total_cost
        assert_keeps_every_limit(situation, plan)


@pytest.mark.parametrize("method", ["mpdr", "optimal"])
@pytest.mark.parametrize("seed", SEEDS)
def test_whole_plans_balance_and_keep_every_limit(seed, method):
    situation = random_plant(seed, method=method)
    try:
        plan = solve(situation)
    except Unplannable:
        assert convex_optimum(situation) is None
        return
    assert_keeps_every_limit(situation, plan)
    assert plan.lower_bound <= plan.total_cost
    assert_no_needless_churn(situation, plan)


def assert_no_needless_churn(situation, plan):
    """The contract, which has formulas of its own, judges the plan with each pair dropped."""
    for hired, laid_off in product(np.flatnonzero(plan.hires), np.flatnonzero(plan.layoffs)):
        headcount = plan.headcount.copy()
        headcount[hired:] -= 1
        headcount[laid_off:] += 1
        steadier = Plan.of(plan.problem, plan.decisions | {"headcount": headcount[None]})
        if abs(hired - laid_off) <= 3 and steadier.total_cost <= plan.total_cost:
            with pytest.raises(BrokenPlan, match="every limit is kept"):
                check_plan(steadier.rows(), situation, plan.problem.outlook, -1e99)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_decomposition_equals_the_direct_program(seed):
    problem = problem_of(random_plant(seed, whole_numbers=False))
    direct, decomposed = (kind(problem).solve(problem, 1e-8) for kind in (Direct, Decomposition))
    assert (direct is None) == (decomposed is None)
    for found in filter(None, (direct, decomposed)):
        assert Plan.of(problem, found.decisions).total_cost == pytest.approx(direct.cost, rel=1e-7)
        assert (
            direct.cost - 1e-7 * abs(direct.cost)
            <= found.bound
            <= min(direct.cost, decomposed.cost)
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rules_compiled_cost_equals_that_of_the_parts(seed):
    problem = problem_of(random_plant(seed, whole_numbers=False))
    # The compiled cost also charges for a missed final stock, to steer the search.
    limits = (
        replace(x, low=x.low * np.nan) if x.name == "final_stock" else x for x in problem.limits
    )
    problem = replace(problem, limits=tuple(limits))
    rule = Rule(problem)
    parameters = Parameters.of(np.random.default_rng(seed).random(3 + len(problem.items)))
    stated = Plan.of(problem, rule.decide(parameters))
    assert rule.cost(parameters) == pytest.approx(stated.total_cost, rel=1e-9)
