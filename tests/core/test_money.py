"""Neither the unit of money nor a cost that is meant as a ban may upset a plan."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.solve.planner import tuned
from tests.core.test_real_parts import plant
from tests.support.problems import item_table, merged, problem_of, random_plant, situation_of, solve
from tests.support.real_plants import mixed_plant

BAN = 1e12


def in_currency(situation, rate):
    def converted(given):
        if isinstance(given, list | tuple):
            return [converted(each) for each in given]
        if not isinstance(given, dict):
            return given
        money = [key for key in given if str(key).endswith(("cost", "squared", "wage", "saving"))]
        money = [key for key in money if key != "inventory_cost"]
        return {k: rate * v if k in money else converted(v) for k, v in given.items()}

    settings, items = situation.plant.settings, situation.plant.items
    settings = settings.model_validate(converted(settings.model_dump(exclude_unset=True)))
    items = replace(items, **{k: rate * v for k, v in vars(items).items() if k.endswith("cost")})
    return replace(situation, plant=replace(situation.plant, settings=settings, items=items))


@pytest.mark.parametrize("kind", [random_plant, mixed_plant])
@pytest.mark.parametrize("seed", range(2))
def test_the_rule_is_tuned_to_the_same_digits_in_any_currency(kind, seed):
    found = [tuned(problem_of(in_currency(kind(seed), rate))).flat() for rate in (1, 1e-3, 1337)]
    assert found[0].tolist() == found[1].tolist() == found[2].tolist()


def works(plan, columns=None, **settings):
    """Twenty people, two items with a season, and a press that is full at its height."""
    usual = {
        "plan": {"horizon": 6} | plan,
        "workforce": {"wage": 3000, "hire_cost": 1500, "layoff_cost": 900},
        "hours": {"overtime_cost": 22},
        "calendar": {"hours_per_month": 160},
        "machines": {"press": {"hours": 150, "max_overtime": 40, "overtime_cost": 5}},
        "demand": {"cv": 0, "estimate": False},
    }
    items = item_table([20, 32], **{"holding_cost": 45, "backorder_cost": 140} | (columns or {}))
    demand = np.outer([100, 40], 1 + 0.4 * np.sin(np.arange(11)))
    known = {"forecast": demand, "headcount": 20, "stock": 70, "routings": {"press": [1, 1]}}
    return situation_of(merged(usual, **settings), items, **known)


def press(**more):
    return {"machines": {"press": {"hours": 150} | more}}


BANS = {
    "overtime": (
        {"hours": {"overtime_cost": BAN}},
        {"hours": {"overtime_cost": 0, "max_overtime": 0}},
    ),
    "layoffs": (
        {"workforce": {"layoff_cost": BAN}},
        {"workforce": {"layoff_cost": 0, "max_layoffs": 0}},
    ),
    "hires": (
        {"workforce": {"hire_cost_squared": BAN}},
        {"workforce": {"max_hires": 0}},
    ),
    "machine": (press(max_overtime=40, overtime_cost=BAN), press()),
    "purchases": ({"columns": {"subcontract_cost": BAN}}, {}),
    "backlog": (
        {"columns": {"backorder_cost": BAN}},
        {"columns": {"backorder_cost": 0, "min_stock": 0}},
    ),
}


@pytest.mark.parametrize(
    "plan",
    [
        {"method": "mpdr"},
        pytest.param({"method": "optimal"}, marks=pytest.mark.long),
        pytest.param({"method": "auto", "whole_numbers": False}, marks=pytest.mark.long),
    ],
    ids=str,
)
@pytest.mark.parametrize("what", BANS)
def test_a_prohibitive_cost_gives_the_plan_of_a_limit_of_0(what, plan):
    dear, limited = (solve(works(plan, **settings)) for settings in BANS[what])
    assert dear.total_cost == pytest.approx(limited.total_cost, rel=1e-6)
    assert dear.headcount == pytest.approx(limited.headcount, abs=1e-3)
    assert dear.lower_bound == pytest.approx(limited.lower_bound, rel=1e-4)


@pytest.mark.parametrize("method", ["mpdr", "optimal"])
def test_it_is_paid_only_where_it_must_be(method):
    """A pin forces 300 hours of overtime in the first month."""
    pins = {"2025-01": {"headcount": 10, "production": {"P0": 130}}}
    hours = {"overtime_cost": BAN, "max_overtime": None}
    plan = solve(plant([130, 155], method=method, hours=hours, pins=pins))
    assert plan.overtime_hours.tolist() == [300, 0, 0, 0]
    assert [plan.total_cost, plan.lower_bound] == pytest.approx([300 * BAN] * 2, rel=1e-5)
    assert plan.headcount.max() <= 17


@pytest.mark.parametrize("cost", ["backorder_cost", "holding_cost"])
def test_a_huge_cost_of_uncertain_stock_passes_the_plans_check(cost):
    situation = random_plant(0, whole_numbers=False)
    items = replace(situation.plant.items, **{cost: np.full(len(situation.plant.items), BAN)})
    solve(replace(situation, plant=replace(situation.plant, items=items)))


def test_prohibitive_overtime_leaves_the_bound_below_the_cost():
    situation = random_plant(5, method="auto")
    settings = situation.plant.settings
    hours = settings.hours.model_copy(update={"overtime_cost": BAN})
    dear = replace(situation.plant, settings=settings.model_copy(update={"hours": hours}))
    plan = solve(replace(situation, plant=dear))
    assert plan.lower_bound <= plan.total_cost < BAN
