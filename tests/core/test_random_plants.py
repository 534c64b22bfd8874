"""Seeded properties. The plants include no demand, one item, shutdowns and deep backlogs."""

import numpy as np
import pytest

from mpdr_core.model.problem import Unplannable
from tests.oracle import convex_optimum
from tests.problems import problem_of, random_plant, solve

SEEDS = range(48)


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
    plant = situation.plant
    oracle = convex_optimum(problem_of(situation), plant.settings, plant.items)
    if oracle is None:
        with pytest.raises(Unplannable, match=r"20\d\d-\d\d"):
            solve(situation)
        return
    rule, optimal = solve(situation), solve(situation.with_plan_settings(method="optimal"))

    assert optimal.total_cost == pytest.approx(oracle, rel=2e-4)
    assert optimal.total_cost <= rule.total_cost * (1 + 1e-8)
    for plan in rule, optimal:
        assert oracle * 0.999 <= plan.lower_bound <= optimal.total_cost
        assert_keeps_every_limit(situation, plan)


@pytest.mark.parametrize("method", ["mpdr", "optimal"])
@pytest.mark.parametrize("seed", SEEDS)
def test_whole_plans_balance_and_keep_every_limit(seed, method):
    situation = random_plant(seed, method=method)
    try:
        plan = solve(situation)
    except Unplannable:
        plant = situation.plant
        assert convex_optimum(problem_of(situation), plant.settings, plant.items) is None
        return
    assert_keeps_every_limit(situation, plan)
    assert plan.lower_bound <= plan.total_cost
