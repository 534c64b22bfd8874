"""Seeded properties of plants that mix all the parts."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Unplannable
from mpdr_core.months import label
from mpdr_core.solve.decomposition.master import Decomposition
from mpdr_core.solve.optimum.direct import Direct
from mpdr_core.solve.rule.decision_rule import Rule
from tests.support.problems import problem_of, solve
from tests.support.real_oracle import Written, real_optimum
from tests.support.real_plants import large_plant, mixed_plant

pytestmark = pytest.mark.slow


def seeds(usual, long):
    marks = [[]] * usual + [[pytest.mark.long]] * long
    return [pytest.param(seed, marks=mark) for seed, mark in enumerate(marks)]


def assert_keeps_every_limit_in_whole_numbers(situation, plan):
    at, items, rows = Written(situation), situation.plant.items, plan.rows()
    counts = (
        rows.crews[["headcount", "hires", "layoffs"]],
        plan.production,
        plan.subcontracted,
        plan.lost,
    )
    assert all((np.asarray(figures) % 1 == 0).all() for figures in counts)
    frozen = at("plan.frozen_months")
    assert not (plan.production[:, frozen:] % items.batch[:, None] > 0).any()
    assert (plan.lost <= plan.demand * (items.lost_sale_cost > 0)[:, None]).all()
    stock = situation.actuals.stock[:, -1]
    for t in range(at.months):
        stock = stock + sum(counts[1:])[:, t] - at.demand[:, t]
        least, most = at.stock_range(t)
        assert not ((stock < least - 1e-3) | (stock > most + 1e-3)).any()
        assert items.space @ stock.clip(0) <= at("storage.space", t, np.inf) + 1e-2
        for name in at.settings.get("machines", ()):
            hours = at(f"machines.{name}.hours", t) + at(f"machines.{name}.max_overtime", t)
            assert at.hours[name] @ plan.production[:, t] <= hours + 1e-2
    for row in rows.crews.itertuples():
        t, (people, hours) = row.month - situation.first_month, at.crews[row.crew]
        for figure, limit in (row.headcount, "max"), (row.layoffs, "max_layoffs"):
            assert figure <= at(f"{people}.{limit}", t, np.inf)
        assert row.hires <= at(f"{people}.max_hires", t, np.inf)
        assert row.overtime_hours <= at(f"{hours}.max_overtime", t, 1e9) * row.headcount + 1e-2
        if t < at(f"{people}.hire_lead_months", usual=0):
            assert row.hires == situation.decided("hires", 3)[list(at.crews).index(row.crew), t]


@pytest.mark.parametrize("seed", seeds(4, 196))
def test_the_optimum_is_cvxpys_and_all_methods_keep_every_limit(seed):
    situation = mixed_plant(seed, method="optimal", whole_numbers=False)
    if (oracle := real_optimum(situation)) is None:
        try:
            limits = solve(situation).problem.limits
        except Unplannable:
            return
        assert any(limit.as_set and limit.unit != "people" for limit in limits)
        return
    optimal, rule = solve(situation), solve(situation.with_plan_settings(method="mpdr"))
    assert optimal.total_cost == pytest.approx(oracle, rel=1e-4)
    assert (
        max(optimal.lower_bound, rule.lower_bound)
        <= optimal.total_cost
        <= rule.total_cost * (1 + 1e-8)
    )
    for method in "mpdr", "optimal", "hedged":
        whole = mixed_plant(seed, method=method)
        assert_keeps_every_limit_in_whole_numbers(whole, plan := solve(whole))
        # A frozen headcount is another one in whole people.
        assert whole.frozen_months or plan.lower_bound <= oracle * (1 + 1e-4)


@pytest.mark.parametrize("seed", seeds(24, 76))
def test_the_decomposition_equals_the_direct_program(seed):
    problem = problem_of(mixed_plant(seed, whole_numbers=False))
    direct, decomposed = (kind(problem).solve(problem, 1e-7) for kind in (Direct, Decomposition))
    assert (direct is None) == (decomposed is None)
    for found in filter(None, (direct, decomposed)):
        assert Plan.of(problem, found.decisions).total_cost == pytest.approx(direct.cost, rel=1e-6)
        assert direct.cost * (1 - 1e-6) <= found.bound <= min(direct.cost, decomposed.cost)


@pytest.mark.parametrize("seed", range(40))
def test_the_rules_compiled_cost_equals_that_of_the_parts(seed):
    problem = problem_of(mixed_plant(seed, whole_numbers=False))
    # The compiled cost also charges for breaking these, to steer the search.
    steering = ("final_stock", "min_stock", "min_cover", "storage.space")
    rule = Rule(
        problem := replace(
            problem, limits=tuple(x for x in problem.limits if x.name not in steering)
        )
    )
    count = 2 * len(problem.plant.crews) + 1 + len(problem.items)
    parameters = rule.parameters(np.random.default_rng(seed).random(count))
    stated = Plan.of(problem, rule.decide(parameters))
    assert rule.cost(parameters) == pytest.approx(stated.total_cost, rel=1e-9)


def with_change(situation, month, key, value):
    written = situation.plant.settings.model_dump()
    written["changes"] = [*written.get("changes", ()), {"from": month, "to": month, key: value}]
    settings = situation.plant.settings.model_validate(written)
    return replace(situation, plant=replace(situation.plant, settings=settings))


def assert_prices_are_what_solving_again_saves(situation, most, rel):
    plan, at = solve(situation), Written(situation)
    dated = ("machines.", "storage.", "min_stock", "max_stock")
    prices = [p for p in plan.prices if p.name.startswith(dated) or ".max" in p.name]
    prices = [p for p in prices if not p.name.endswith("overtime")]
    for price in prices[:: len(prices) // most + 1]:
        key = f"items.{price.item}.{price.name}" if price.item else price.name
        t, own = price.month - situation.first_month, situation.plant.items
        usual = getattr(own, price.name)[own.row[price.item]] if price.item else None
        value = at(key, t, usual) + (-1 if "min_" in key else 1)
        eased = solve(with_change(situation, label(price.month), key, value))
        saved = plan.total_cost - eased.total_cost
        assert price.saving == pytest.approx(saved, rel=rel, abs=1e-7 * plan.total_cost), price
    return prices


def test_a_price_is_what_solving_again_saves():
    plants = (mixed_plant(seed, method="optimal", whole_numbers=False) for seed in range(20))
    priced = [
        p for each in plants for p in assert_prices_are_what_solving_again_saves(each, 3, 0.02)
    ]
    assert {price.name.partition(".")[0] for price in priced} >= {
        "machines",
        "storage",
        "min_stock",
    }


@pytest.mark.long
def test_so_it_is_in_a_plant_that_is_decomposed():
    situation = large_plant(
        160, columns=lambda *_: {"max_stock": 60}, method="optimal", whole_numbers=False
    )
    priced = assert_prices_are_what_solving_again_saves(situation, 3, 0.1)
    assert {price.name.partition(".")[0] for price in priced} == {"machines", "max_stock"}
