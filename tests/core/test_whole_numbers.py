"""Plans in whole people, units and batches, against an independent mixed-integer program."""

import pytest

from mpdr_core.model.problem import Unplannable
from tests.support.plants import accept, copy_of, edit, plan, replan
from tests.support.problems import item_table, situation_of, solve, with_demand
from tests.support.real_oracle import real_optimum
from tests.support.real_plants import small_plant_of_all_parts


@pytest.mark.parametrize("method", ["auto", "optimal", "hedged"])
def test_no_batch_is_dropped_to_make_room_for_other_items(tmp_path, method):
    found = plan(copy_of("one-batch", tmp_path), None, [f"plan.method={method}"])
    assert found.total_cost == pytest.approx(1_464_281, rel=0.01)


@pytest.mark.parametrize("factor", [1.15, 0.8])
def test_nor_when_demand_then_changes(tmp_path, factor):
    folder = copy_of("one-batch", tmp_path)
    edit(folder / "plant.toml", '[pins."2025-05"]\nheadcount = 45', "")  # the oracle has no pins
    replan(folder)
    found = solve(situation := with_demand(accept(folder), factor, digits=0))
    oracle = real_optimum(situation, found.decisions["leavers"])
    assert found.total_cost == pytest.approx(oracle, rel=0.01)


@pytest.mark.parametrize("method", ["auto", "optimal"])
def test_an_item_that_takes_three_people_a_month(method):
    settings = {
        "plan": {"horizon": 6, "method": method, "ending": "open"},
        "workforce": {"wage": 3200, "hire_cost": 2500, "layoff_cost": 7000, "max_hires": 1},
        "hours": {"overtime_cost": 32, "max_overtime": 10},
        "calendar": {"hours_per_month": 160},
        "turnover": {"rate": 0, "estimate": False},
        "utilization": {"ceiling": 1, "estimate": False},
        "demand": {"cv": 0, "estimate": False},
    }
    items = item_table([532, 3], holding_cost=[250, 2], lost_sale_cost=[40_000, 220])
    demand = [[2, 1, 3, 2, 1, 2] * 2, [170, 210, 190, 230, 160, 200] * 2]
    situation = situation_of(settings, items, forecast=demand, headcount=10, stock=0)
    found = solve(situation)
    oracle = real_optimum(situation, found.decisions["leavers"])
    assert found.total_cost == pytest.approx(oracle, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed", [pytest.param(n, marks=[pytest.mark.long] * (n >= 1)) for n in range(270)]
)
def test_the_optimum_is_within_1_percent_and_auto_within_3_where_demand_is_certain(seed):
    situation = small_plant_of_all_parts(seed)
    try:
        optimal = solve(situation.with_plan_settings(method="optimal"))
    except Unplannable:
        pytest.skip("its limits cannot all hold")
    if (oracle := real_optimum(situation, optimal.decisions["leavers"])) is None:
        pytest.skip("it is given time to come within its limits")
    assert optimal.total_cost <= 1.01 * oracle
    if not situation.plant.settings.demand.cv:
        assert solve(situation.with_plan_settings(method="auto")).total_cost <= 1.03 * oracle
