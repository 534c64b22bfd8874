"""Bills of materials, against answers worked out by hand and an independent model."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.backtest.policies import plan_by
from mpdr_core.model.problem import Unplannable
from mpdr_core.model.purchases import purchases
from mpdr_core.model.statement import Statement
from mpdr_core.plant.situation import InForce
from mpdr_core.review.attention.materials import scarce_materials
from mpdr_core.review.attention.surplus import surplus
from mpdr_core.review.contract import BrokenPlan, check_plan
from mpdr_core.review.notes import assumptions
from mpdr_core.solve.optimum.cheapest import solvers_for
from mpdr_core.solve.optimum.guided import Guided
from tests.support.lot_sizing import CERTAIN
from tests.support.problems import (
    AS_OF,
    item_table,
    merged,
    problem_of,
    situation_of,
    solve,
)
from tests.support.real_oracle import real_optimum
from tests.support.real_plants import bill_of, mixed_plant, with_bill, with_materials

LINES = [("Pump", "Housing", 2), ("Pump", "Motor", 1), ("Housing", "Casting", 1.5)]


def pumps(on_hand, receipts=None, spares=0, stock=0, settings=None, columns=None, **figures):
    """Ten pumps a month for four months. Motors come first among the materials, then castings."""
    costs = {"holding_cost": [3, 1], "backorder_cost": [50, 20]}
    items = item_table([0.02, 0.01], ("Pump", "Housing"), **costs | (columns or {}))
    plan = {"horizon": 4, "ending": "open", "method": "optimal", "whole_numbers": True}
    situation = situation_of(
        merged(CERTAIN | {"plan": plan}, **settings or {}),
        items,
        forecast=[[10] * 7, [spares] * 7],
        stock=stock,
        headcount=1,
    )
    return with_materials(situation, bill_of(items, LINES, **figures), on_hand, receipts)


def test_components_are_built_for_the_items_above_them_and_for_their_own_customers():
    plan = solve(pumps(1000, spares=3, stock=[0, 5]))
    assert plan.production.tolist() == [[10] * 4, [18, 23, 23, 23]]
    assert not plan.closing_stock.any()


def test_nothing_is_built_within_a_lead_time_beyond_what_is_there_and_on_order():
    plan = solve(pumps([6, 1000], [[0, 9], [0, 0]], lead_months=[2, 0]))
    assert plan.production[0].tolist() == [6, 9, 15, 10]
    (motor,) = scarce_materials(plan)
    # One more by January is a pump a month earlier, in January and in February.
    assert [(x.item, x.month - AS_OF, round(x.saving)) for x in plan.prices] == [
        ("Motor", 1, 100),
        ("Motor", 2, 50),
    ]
    assert "One more unit by January 2025 would save 100" in motor.detail


def test_a_material_two_levels_down_holds_the_top_item_back():
    plan = solve(pumps([1000, 0], max_supply=[np.nan, 24]))
    assert plan.production.tolist() == [[8] * 4, [16] * 4]
    assert [each.subject for each in scarce_materials(plan)] == ["Casting"]


def test_a_material_that_was_never_counted_limits_nothing_and_the_plan_says_so():
    plan = solve(pumps([np.nan, 1000], lead_months=3))
    assert plan.production[0].tolist() == [10] * 4
    assert any('"Motor" has never been counted' in note for note in assumptions(plan))


def test_orders_are_the_least_and_as_late_as_supply_allows_in_whole_multiples():
    problem = problem_of(
        pumps(
            [12, 40],
            [[0, 5], [0, 0]],
            lead_months=1,
            max_supply=[9, np.nan],
            order_multiple=[np.nan, 25],
        )
    )
    found = purchases(problem, np.array([[10, 5, 5, 20], [20, 10, 10, 40]]))
    assert found.due.tolist() == [[0, 5, 9, 9], [0, 25, 0, 75]]
    assert found.to_order.tolist() == [[5, 9, 9, 0], [25, 0, 75, 0]]
    assert found.closing_stock.tolist() == [[2, 7, 11, 0], [10, 20, 5, 20]]


def test_a_components_own_customers_wait_only_if_nothing_else_helps():
    plan = solve(pumps([1000, 0], spares=3, lead_months=[0, 1]))
    assert plan.production.tolist() == [[0, 20, 10, 10], [0, 46, 23, 23]]
    assert plan.closing_stock[1].tolist() == [-3, 0, 0, 0]


def frozen(situation):
    built = Dated(AS_OF + 1, np.array([[10.0], [20]]))
    people = Dated(AS_OF + 1, np.ones(1)), Dated(AS_OF + 1, np.zeros(1))
    in_force = InForce(*people, built, Dated(AS_OF + 1, np.zeros((2, 1))))
    return replace(situation, in_force=in_force).with_plan_settings(frozen_months=1)


def test_frozen_production_gives_way_to_a_material_that_is_not_there_but_not_to_demand():
    plan = solve(frozen(pumps([1000, 12], lead_months=1)))
    assert plan.production[:, 0].tolist() == [4, 8]
    assert any('"Pump" and "Housing" is planned anew' in note for note in assumptions(plan))
    assert solve(frozen(pumps(1000, spares=3))).production[:, 0].tolist() == [10, 20]


def test_a_pin_that_cannot_be_supplied_is_refused_with_the_material_and_the_amount():
    pin = {"pins": {"2025-01": {"production": {"Pump": 10}}}}
    with pytest.raises(Unplannable, match='materials by 4 units of "Motor"'):
        solve(pumps([6, 1000], lead_months=1, settings=pin))


def test_a_component_that_does_not_sell_is_not_obsolete():
    assert not list(surplus(solve(pumps(1000, stock=[0, 50]))))


def test_the_contract_refuses_a_plan_that_uses_more_than_there_is():
    plan = solve(pumps(1000))
    with pytest.raises(BrokenPlan, match="every limit is kept"):
        check_plan(plan.rows(), pumps([6, 1000], lead_months=1), plan.problem.outlook, 0)


@pytest.mark.parametrize(
    "seed", [1, 4, 9, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(10, 60))]
)
def test_plants_of_all_parts_agree_with_an_independent_model(seed):
    situation = with_bill(mixed_plant(seed, method="optimal", whole_numbers=False), seed)
    if (oracle := real_optimum(situation)) is None or problem_of(
        situation
    ).situation.unsupplied_items:
        return
    assert solve(situation).total_cost == pytest.approx(oracle, rel=2e-4)
    for method in "auto", "hedged":
        solve(with_bill(mixed_plant(seed, method=method), seed))


@pytest.mark.parametrize("policy", ["chase", "level", "paper"])
def test_the_rules_of_thumb_build_components_too(policy):
    situation = pumps(1000)
    problem = problem_of(situation)
    plan = plan_by(policy, situation, problem.coefficients, problem.outlook)
    assert not Statement.of(problem, plan.decisions).breaches()
    assert plan.production[1].sum() >= 2 * plan.production[0].sum() >= 60


@pytest.mark.parametrize("seed", [9, 16, 17])
def test_the_short_cuts_of_a_large_plant_reach_the_independent_optimum(seed, monkeypatch):
    monkeypatch.setattr("mpdr_core.solve.optimum.cheapest.MOST_CELLS", 0)
    monkeypatch.setattr("mpdr_core.model.statement.FEW_ROWS", 0)
    situation = with_bill(mixed_plant(seed, method="optimal", whole_numbers=False), seed, 12)
    plan = solve(situation)
    assert solvers_for(plan.problem) == (Guided,)
    assert plan.total_cost == pytest.approx(real_optimum(situation), rel=3e-4)
    assert any(each.name == "materials" and each.saving > 0 for each in plan.prices)


@pytest.mark.parametrize("whole", [True, False])
def test_what_was_shipped_of_a_component_is_not_taken_back_for_others(whole):
    """60 housings serve 20 spares a month until the last, when the pumps are wanted."""
    situation = pumps([1000, 0], spares=20, stock=[30, 60], lead_months=[0, 4])
    plan = solve(situation.with_plan_settings(whole_numbers=whole))
    assert plan.closing_stock.round(3).tolist() == [[20, 10, 0, -10], [40, 20, 0, -20]]


def test_a_pin_that_needs_shipped_components_is_said_to():
    pin = {"pins": {"2025-04": {"production": {"Pump": 10}}}}
    plan = solve(pumps([1000, 0], spares=20, stock=[30, 60], lead_months=[0, 4], settings=pin))
    assert any('"Housing" is shown as shipped' in note for note in assumptions(plan))


def test_a_component_that_starts_above_its_most_is_not_built_back_up():
    """It would pay to, as housings are dearer from the second month."""
    dearer = {"changes": [{"from": "2025-03", "items": {"Housing": {"production_cost": 50}}}]}
    columns = {"max_stock": [0, 5], "production_cost": [0, 0]}
    plan = solve(pumps(1000, stock=[0, 30], columns=columns, settings=dearer))
    assert plan.closing_stock[1].tolist() == [10, 5, 0, 0]


def test_an_item_is_unfrozen_with_its_components_and_a_free_component_frees_no_other():
    situation = frozen(pumps(1000, spares=3, stock=[-5, 0]))
    for item, built in ("Pump", [15, 33]), ("Housing", [10, 23]):
        plan = solve(replace(situation, unfrozen_items=(item,)))
        assert plan.production[:, 0].tolist() == built


@pytest.mark.parametrize(
    ("lead", "most", "due", "reach"),
    [
        (1.5, 80, 0, [0, 40, 120]),
        (1.5, 80, 80, [0, 80, 160]),
        (1.95, np.nan, 0, [0, 0, np.nan]),
        (1.4, np.nan, 0, [0, np.nan, np.nan]),
    ],
)
def test_the_month_in_which_a_lead_time_ends_brings_only_what_it_can(lead, most, due, reach):
    situation = pumps(0, [[0, due], [0, 0]], lead_months=lead, max_supply=most)
    np.testing.assert_allclose(problem_of(situation).material_supply.most[0, :3], reach)
