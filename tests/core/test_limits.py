from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.model.problem import Unplannable
from mpdr_core.review.notes import assumptions
from tests.support.problems import (
    AS_OF,
    PAPER,
    item_table,
    linear_plant,
    merged,
    seasonal_plant,
    situation_of,
    solve,
)

pytestmark = pytest.mark.parametrize("method", ["mpdr", "optimal"])


def plant(method, columns=None, plan=None, **settings):
    return seasonal_plant(3, 0, columns, plan={"method": method} | (plan or {}), **settings)


def after(situation, plan):
    return replace(situation, in_force=plan.in_force())


def test_pins_hold_and_are_prepared_for(method):
    pins = {
        "2025-03": {"production": {"P1": 7}, "layoffs": 2},
        "2025-06": {"headcount": 185},
    }
    plan = solve(plant(method, pins=pins, workforce={"max_hires": 10}))
    assert (plan.production[1, 2], plan.layoffs[2], plan.headcount[5]) == (7, 2, 185)
    assert plan.hires.max() == 10
    assert "workforce.max_hires" in plan.binding


def test_frozen_months_keep_the_last_plan_unless_lifted(method):
    old = solve(plant(method))
    slump = plant(method, plan={"frozen_months": 2})
    halved = Dated(AS_OF + 1, slump.actuals.forecast.values / 2)
    slump = after(replace(slump, actuals=replace(slump.actuals, forecast=halved)), old)

    frozen, lifted = solve(slump), solve(replace(slump, unfrozen=True))
    assert frozen.headcount[:2].tolist() == old.headcount[:2].tolist()
    assert frozen.production[:, :2].tolist() == old.production[:, :2].tolist()
    assert frozen.headcount[2] < old.headcount[2]
    assert lifted.headcount[0] < old.headcount[0]


def test_a_rounded_plan_can_be_frozen_under_a_ban_on_layoffs(method):
    def shrinking(**plan):
        limits = {"workforce": {"max_layoffs": 0}, "utilization": {"ceiling": 1.5}}
        return plant(method, plan=plan, **limits)

    old = solve(shrinking())
    assert set(old.leavers[:4]) == {2, 3}
    again = solve(after(shrinking(frozen_months=4), old))
    assert again.headcount[:4].tolist() == old.headcount[:4].tolist()
    assert not again.layoffs.any()


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        (
            {"workforce": {"min": 180, "max_hires": 5}},
            "2025-01.*min to 162, or .*max_hires to 23.$",
        ),
        (
            {"workforce": {"max": 140, "max_layoffs": 3}},
            "2025-01.*workforce.max to 155, .*max_layoffs",
        ),
        ({"workforce": {"min": 157, "max_hires": 1}}, "2025-03.*workforce.min.*max_hires"),
        (
            {"workforce": {"max": 170}, "pins": {"2025-04": {"headcount": 171}}},
            "2025-04.*: workforce.max and pins.2025-04.headcount. ",
        ),
        (
            {"workforce": {"max_hires": 3}, "pins": {"2025-02": {"hires": 4}}},
            "2025-02.*: workforce.max_hires and pins.2025-02.hires. ",
        ),
        (
            {
                "workforce": {"max": 170},
                "hours": {"max_overtime": 10},
                "pins": {"2025-05": {"production": {"P0": 9000}}},
            },
            "2025-05.*workforce.max, hours.max_overtime and pins.2025-05.production. ",
        ),
        (
            {
                "workforce": {"max": 170},
                "hours": {"max_overtime": 10},
                "columns": {"final_stock": [9000, np.nan, np.nan]},
            },
            '2025-10.*workforce.max, hours.max_overtime and final_stock. .* units of "P0".$',
        ),
    ],
)
def test_conflicting_limits_are_refused_by_name_and_month(method, settings, named):
    with pytest.raises(Unplannable, match=named):
        solve(plant(method, **settings))


def flat_plant(method, columns=None, **settings):
    """20 people of 160 hours, and 400 units a month of 10 hours each."""
    plain = {
        "workforce": {"wage": 3000, "hire_cost": 1500, "layoff_cost": 4000},
        "hours": {"overtime_cost": 28},
        "calendar": {"hours_per_month": 160},
        "turnover": {"rate": 0},
        "demand": {"cv": 0, "estimate": False},
        "plan": {"method": method},
    }
    items = item_table(np.array([10.0]), holding_cost=5, backorder_cost=50, **(columns or {}))
    return situation_of(
        merged(plain, **settings), items, forecast=[400] * 19, headcount=20, stock=0
    )


def test_a_refusal_gives_the_nearest_setting_that_would_do(method):
    with pytest.raises(Unplannable, match=r"max_hires to 5,"):  # 30 more people in six months
        solve(flat_plant(method, workforce={"max_hires": 2}, pins={"2025-06": {"headcount": 50}}))
    # 4,000 hours are 200 for each of 20 people, or 170 for each of 23.5.
    with pytest.raises(Unplannable, match=r"workforce.max to 24, or hours.max_overtime to 40,"):
        solve(
            flat_plant(
                method, {"final_stock": 0}, workforce={"max": 20}, hours={"max_overtime": 10}
            )
        )


def test_a_prohibitive_cost_is_bounded_like_a_ban(method):
    fractions = {"whole_numbers": False}
    banned = solve(flat_plant(method, hours={"max_overtime": 0}, plan=fractions))
    dear = solve(flat_plant(method, hours={"overtime_cost": 1e15}, plan=fractions))
    assert dear.lower_bound == pytest.approx(banned.lower_bound, rel=1e-5)


def test_costs_that_reward_idle_people_are_refused(method):
    hours = {"imbalance_cost_squared": 0}
    with pytest.raises(Unplannable, match="idle_saving"):
        solve(plant(method, hours=hours, workforce={"hire_cost_squared": 0}))


def test_a_fractional_opening_headcount_still_gives_whole_hires(method):
    situation = plant(method)
    actuals = replace(situation.actuals, headcount=np.array([160.5]))
    plan = solve(replace(situation, actuals=actuals))
    assert plan.leavers[0] % 1 == 0.5


def test_a_hundred_million_units_are_rounded_within_the_overtime_limit(method):
    items = item_table([3e-4], holding_cost=1e-4, backorder_cost=4e-4)
    settings = merged(PAPER, plan={"method": method}, hours={"max_overtime": 0})
    plan = solve(situation_of(settings, items, forecast=[1.1e8] * 19, stock=0))
    assert plan.overtime_hours.max() < 1e-3
    assert (plan.production % 1 == 0).all()


def test_layoffs_that_a_frozen_headcount_takes_are_pointed_out(method):
    situation = after(plant(method, plan={"frozen_months": 1}), solve(plant(method)))
    fuller = replace(situation, actuals=replace(situation.actuals, headcount=np.array([200.0])))
    assert any("From today's 200 people" in note for note in assumptions(solve(fuller)))


def test_a_large_plant_makes_up_its_final_stock_within_the_overtime_limit(method):
    situation = linear_plant(200, limits=True, final_stock=True, method=method)
    plan = solve(situation)
    assert (plan.closing_stock[:, -1] >= situation.plant.items.final_stock).all()
    assert (plan.overtime_hours <= 20 * plan.headcount + 1e-3).all()
    assert plan.total_cost <= plan.lower_bound * (1.03 if method == "mpdr" else 1.001)


@pytest.mark.parametrize("money", [1e-4, 1e5])
def test_the_size_of_the_currency_changes_no_plan(method, money):
    def planned(unit):
        people = {"wage": 4400 * unit, "hire_cost": 3000 * unit, "layoff_cost": 7000 * unit}
        settings = {"workforce": people, "hours": {"overtime_cost": 33 * unit}}
        items = item_table([20, 3], holding_cost=15 * unit, backorder_cost=90 * unit)
        demand = np.outer([900, 3000], 1 + 0.3 * np.sin(np.arange(19) / 2))
        plan = {"method": method, "whole_numbers": False}
        return solve(situation_of(settings | {"plan": plan}, items, forecast=demand, stock=0))

    assert planned(money).total_cost == pytest.approx(planned(1).total_cost * money, rel=1e-5)
