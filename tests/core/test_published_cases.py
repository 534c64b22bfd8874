import json

import pytest

from tests.support.plants import ROOT, plan
from tests.support.problems import item_table, situation_of, solve

PAINT_DEMAND = [430, 447, 440, 316, 397, 375, 292, 458, 400, 350, 284, 400, 483, 509, 500, 475]
EXACT = {"demand": {"cv": 0, "estimate": False}}
FORMS = ["expected", "quadratic"]


def paint_factory(method):
    """Holt, Modigliani, Muth and Simon."""
    settings = EXACT | {
        "plan": {"method": method, "ending": "open", "whole_numbers": False}
        | {"inventory_cost": "quadratic"},
        "calendar": {"hours_per_month": 5.67},
        "workforce": {"wage": 349.304, "hire_cost_squared": 64.3, "layoff_cost_squared": 64.3},
        "hours": {"overtime_cost": 51.2, "idle_saving": 51.2, "imbalance_cost_squared": 0.2},
    }
    items = item_table([1], stock_penalty=0.0825, stock_base=320)
    demand = [*PAINT_DEMAND, 500, 600, 700]
    return solve(situation_of(settings, items, forecast=demand, headcount=81, stock=263))


def red_tomato(whole, method="optimal", subcontract_cost=30):
    """Chopra and Meindl."""
    settings = EXACT | {
        "plan": {"horizon": 6, "method": method, "ending": "open", "whole_numbers": whole},
        "calendar": {"hours_per_month": 160},
        "workforce": {"wage": 640, "hire_cost": 300, "layoff_cost": 500},
        "hours": {"overtime_cost": 6, "max_overtime": 10},
    }
    costs = {"holding_cost": 2, "backorder_cost": 5, "production_cost": 10}
    items = item_table([4], **costs, subcontract_cost=subcontract_cost, final_stock=500)
    demand = [1600, 3000, 3200, 3800, 2200, 2200]
    return solve(situation_of(settings, items, forecast=demand, headcount=80, stock=1000))


def test_paint_factory_optimum():
    assert paint_factory("optimal").total_cost == pytest.approx(241_514.06, abs=0.005)


def test_paint_factory_tuned_rule():
    assert paint_factory("mpdr").total_cost <= 247_449.89 * 1.001


@pytest.mark.parametrize(("whole", "cost"), [(False, 422_275), (True, 422_660)])
def test_red_tomato_optimum(whole, cost):
    plan = red_tomato(whole)
    assert plan.total_cost == pytest.approx(cost, abs=0.005)
    assert plan.lower_bound == pytest.approx(422_275, rel=1e-6)
    assert list(plan.binding) == ["final_stock"]


def test_a_subcontractor_cheaper_than_wages_takes_work_and_the_rule_says_what_it_misses():
    optimal = red_tomato(True, subcontract_cost=12)
    assert optimal.production.sum() == 0
    # All 15,500 units bought at 12, 80 people laid off at 500, and 500 units held for a month.
    assert optimal.total_cost == 15_500 * 12 + 80 * 500 + 500 * 2
    assert red_tomato(True, "mpdr", subcontract_cost=12).optimal_cost == optimal.total_cost


def trucks(form, *overrides):
    folder = ROOT / "tests/trucks"
    expected = json.loads((folder / "expected.json").read_text())[form]
    return (
        expected,
        lambda *more: plan(folder, None, [f"plan.inventory_cost={form}", *overrides, *more]),
    )


@pytest.mark.parametrize("form", FORMS)
def test_trucks_fixed_rules_match_to_the_printed_digits(form):
    expected, solved = trucks(form)
    for case in expected["fixed_rule"]:
        found = solved(*(f"rule.{k}={v}" for k, v in case["parameters"].items()))
        assert found.headcount.round(4).tolist() == case["headcount"]
        assert found.production[:, 0].round(4).tolist() == case["first_month_production"]
        assert {name: found.costs[name].sum().round(2) for name in case["costs"]} == case["costs"]
        assert round(found.total_cost, 2) == case["total_cost"]


@pytest.mark.parametrize("search", ["auto", "pattern"])
@pytest.mark.parametrize("form", FORMS)
def test_trucks_tuning_reaches_the_best_known_cost(form, search):
    expected, solved = trucks(form, f"rule.search={search}")
    assert solved().total_cost <= expected["best_known_tuned_cost"] * 1.001


@pytest.mark.parametrize("form", FORMS)
def test_trucks_optimum(form):
    expected, solved = trucks(form, "plan.method=optimal")
    assert solved().total_cost == pytest.approx(expected["optimal_cost"], rel=1e-4)
