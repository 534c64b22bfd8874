"""Setups and least lots, against a published optimum, hand-worked ones and independent models."""

import numpy as np
import pytest

from mpdr_core.backtest.policies import plan_by
from mpdr_core.model.problem import Unplannable
from mpdr_core.model.statement import Statement
from mpdr_core.review.reasons import reasons
from mpdr_core.review.sensitivity import sensitivity
from tests.support import lot_sizing
from tests.support.lot_sizing import CERTAIN
from tests.support.problems import item_table, merged, problem_of, situation_of, solve
from tests.support.real_oracle import real_optimum
from tests.support.real_plants import mixed_plant, with_setups

BICYCLES = [400, 400, 800, 800, 1200, 1200, 1200, 1200]


def one_item(demand, stock=0, settings=None, setups=None, **columns):
    plan = {"horizon": len(demand), "ending": "open", "method": "optimal", "setups": True}
    columns = {"holding_cost": 5, "backorder_cost": 5, "min_stock": 0} | columns
    return situation_of(
        merged(CERTAIN | {"plan": plan}, **settings or {}),
        item_table([0.02], **columns),
        forecast=demand + [0] * len(demand),
        headcount=1,
        stock=stock,
        routings={"line": [1]} if setups else None,
        setups=setups,
    )


@pytest.mark.parametrize("method", ["mpdr", "optimal", "hedged", "auto"])
def test_pochet_and_wolseys_bicycles(method):
    plan = solve(
        one_item(BICYCLES, 200, {"plan": {"method": method}}, production_cost=100, setup_cost=5000)
    )
    assert plan.total_cost == pytest.approx(736_000)
    assert plan.production[0].tolist() == [600, 0, 1600, 0, 1200, 1200, 1200, 1200]
    assert plan.lower_bound == pytest.approx(736_000, rel=5e-4)


def test_a_least_lot_is_kept_unless_a_pin_says_otherwise():
    plan = solve(one_item([40] * 5, min_lot=100, production_cost=1))  # free units would tie
    assert plan.production[0].tolist() == [100, 0, 100, 0, 0]
    pinned = {"pins": {"2025-01": {"production": {"P0": 40}}}}
    assert solve(one_item([40] * 3, 0, pinned, min_lot=100)).production[0].tolist() == [40, 100, 0]


def test_a_setup_takes_its_hours_of_a_machine():
    line = {"machines": {"line": {"hours": 100}}}
    plan = solve(one_item([0, 50, 100], 0, line, setups={"line": [20]}))
    assert plan.production[0].tolist() == [0, 70, 80]
    assert plan.figures["machine_hours"][0].tolist() == [0, 90, 100]


def test_a_lot_that_cannot_be_stored_is_refused():
    with pytest.raises(Unplannable, match="room for its setups and least lots"):
        solve(one_item([40] * 3, min_lot=100, max_stock=30))


def test_without_the_setting_they_change_nothing():
    plan = solve(one_item([40] * 3, 0, {"plan": {"setups": False}}, min_lot=100, setup_cost=900))
    assert (plan.production[0].tolist(), plan.total_cost) == ([40] * 3, 0)


@pytest.mark.parametrize(("items", "months"), [(4, 8), (6, 15), (12, 10)])
def test_lot_sizing_with_setup_times_is_within_a_percent_and_its_bound_is_true(items, months):
    lots = lot_sizing.simulated(items, months, seed=1, load=1)
    plan, (best, least) = solve(lot_sizing.as_a_plant(lots)), lot_sizing.textbook(lots)
    assert least * (1 - 1e-6) <= plan.total_cost <= 1.01 * least
    assert 0.98 * best <= plan.lower_bound <= best * (1 + 1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "seed", [1, 4, 6, 7, 9, *(pytest.param(x, marks=pytest.mark.long) for x in range(10, 40))]
)
def test_plants_of_all_parts_agree_with_an_independent_mixed_integer_model(seed):
    situation = with_setups(mixed_plant(seed, method="optimal", whole_numbers=False), seed)
    if (oracle := real_optimum(situation)) is None:
        return
    plan = solve(situation)
    assert plan.lower_bound <= oracle * (1 + 1e-4)
    assert plan.total_cost <= 1.01 * oracle
    for method in "auto", "hedged":
        whole = solve(with_setups(mixed_plant(seed, method=method), seed))
        assert whole.costs["setups"].sum() == pytest.approx(
            situation.plant.items.setup_cost @ (whole.production > 0).sum(axis=1)
        )


def test_what_is_worked_out_around_a_plan_counts_its_setups():
    situation = with_setups(mixed_plant(4, method="optimal"), 4)
    plan, problem = solve(situation), problem_of(situation)
    assert all("same setups" in x.detail or "settled" in x.detail for x in reasons(plan))
    assert sensitivity(problem, plan.decisions).as_guessed.regret < 0.01 * plan.total_cost
    for policy in "chase", "level":
        simple = plan_by(policy, situation, problem.coefficients, problem.outlook)
        assert not Statement.of(problem, simple.decisions).breaches()
        assert simple.total_cost > plan.lower_bound
        assert np.any(simple.costs["setups"])
