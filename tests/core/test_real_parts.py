"""Each part of a real plant, on one so small that the answer can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.model.problem import Unplannable
from mpdr_core.model.statement import actual_costs
from mpdr_core.plant.settings import ApprovalSettings
from mpdr_core.review.approval import reasons_to_hold
from mpdr_core.review.notes import assumptions
from tests.support.problems import AS_OF, item_table, merged, situation_of, solve
from tests.support.replays import replay_of, tracks_of

either_method = pytest.mark.parametrize("method", ["mpdr", "optimal"])
PLAIN = {
    "plan": {"horizon": 4, "method": "optimal", "ending": "open"},
    "calendar": {"hours_per_month": 100},
    "workforce": {"wage": 1000, "hire_cost": 100, "layoff_cost": 300},
    "hours": {"max_overtime": 0},
    "demand": {"cv": 0, "estimate": False},
}
FIXED_STAFF = {"min": 10, "max": 10}


def plant(demand=(100,), columns=None, known=None, method="optimal", cv=0, **settings):
    """Ten people build 100 units a month. The last figure of `demand` goes on."""
    items = item_table([10], **{"holding_cost": 3, "backorder_cost": 900} | (columns or {}))
    forecast = [*demand, *[demand[-1]] * (12 - len(demand))]
    settings = merged(merged(PLAIN, plan={"method": method}, demand={"cv": cv}), **settings)
    return situation_of(
        settings, items, forecast=forecast, **{"headcount": 10, "stock": 0} | (known or {})
    )


def said(plan):
    return " ".join(assumptions(plan))


def test_a_hire_is_paid_in_full_and_works_by_the_ramp():
    situation = plant(
        workforce={"ramp": [0.2, 0.5]}, known={"hired": 2}, pins={"2025-01": {"hires": 5}}
    )
    plan = solve(situation)
    assert plan.regular_hours[0] == pytest.approx(100 * (8 + 2 * 0.5 + 5 * 0.2))
    assert plan.costs["wages"][0] == 15_000


def test_hires_who_have_left_are_in_no_ramp():
    temps = {"temps": {"wage": 9000, "helps": "main", "ramp": [0.2, 0.5]}}
    plan = solve(plant(known={"headcount": [10, 0], "hired": [0, 12]}, crews=temps))
    assert plan.regular_hours[0] == 1000


@either_method
def test_hires_within_the_lead_time_are_pinned_or_planned_or_none(method):
    def hires(**more):
        situation = plant([200], method=method, workforce={"hire_lead_months": 2}, **more)
        return situation, solve(situation).hires[:2].tolist()

    first, none = hires()
    planned = replace(first.in_force, hires=Dated(AS_OF + 1, np.array([3.0, 4, 5])))
    assert none == [0, 0]
    assert hires(known={"in_force": planned})[1] == [3, 4]
    assert hires(known={"in_force": planned}, pins={"2025-02": {"hires": 1}})[1] == [3, 1]


def test_settled_hires_come_even_if_others_must_go():
    first = plant(workforce={"hire_lead_months": 1, "max": 10})
    plan = solve(
        replace(first, in_force=replace(first.in_force, hires=Dated(AS_OF + 1, np.array([3.0]))))
    )
    assert (plan.hires[0], plan.layoffs[0], plan.costs["hiring"][0]) == (3, 3, 300)


@either_method
def test_a_crew_that_cannot_yet_hire_returns_to_its_min_when_it_can(method):
    plan = solve(plant(method=method, workforce={"hire_lead_months": 2, "min": 14}))
    assert plan.headcount[:3].tolist() == [10, 10, 14]
    assert "workforce.min cannot be kept in 2025-01 to 2025-02" in said(plan)


def test_a_frozen_headcount_is_not_made_up_within_the_lead_time():
    settings = {"workforce": {"hire_lead_months": 1}, "plan": {"frozen_months": 1}}
    settings["hours"] = {"max_overtime": 20, "overtime_cost": 30}
    old = solve(plant([80], **settings, pins={"2025-01": {"headcount": 10}}))
    plan = solve(plant([80], known={"headcount": 9, "in_force": old.in_force()}, **settings))
    assert (plan.headcount[0], plan.hires[0]) == (9, 0)


def test_much_recruiting_waits_for_approval():
    plan = solve(plant([100, 100, 200], workforce={"hire_lead_months": 2}))
    (reason,) = reasons_to_hold(ApprovalSettings(when="large"), plan, implausible=False)
    assert "recruiting 10 people for 2025-03" in reason


def test_temps_add_their_share_to_the_crew_that_they_help():
    temps = {"temps": {"wage": 900, "helps": "main", "productivity": 0.5}}
    plan = solve(plant([120], known={"headcount": [10, 0]}, workforce=FIXED_STAFF, crews=temps))
    assert plan.figures["headcount"][:, 0].tolist() == [10, 4]
    assert plan.total_cost == 4 * (10_000 + 4 * 900)


def with_press(method="optimal", columns=None, staff=FIXED_STAFF, **press):
    """The press makes 100 a month, and half of that in the third."""
    short = [{"from": "2025-03", "to": "2025-03", "machines": {"press": {"hours": 100}}}]
    known = {"routings": {"press": [2]}}
    machines = {"press": {"hours": 200} | press}
    return plant([90], columns, known, method, workforce=staff, machines=machines, changes=short)


def test_a_machines_overtime_is_limited_paid_for_and_priced():
    plan = solve(with_press(max_overtime=20, overtime_cost=7))
    assert plan.production[0].tolist() == [100, 100, 60, 100]
    assert plan.costs["machines"].tolist() == [0, 0, 140, 0]
    # An hour makes half a unit, which is then not owed for a month.
    third = next(
        price for price in plan.prices if price.month == AS_OF + 3 and "press" in price.name
    )
    assert (third.easing, third.saving) == ("One more hour on press", pytest.approx(450))


def test_sales_are_lost_where_they_cannot_be_served():
    plan = solve(with_press(columns={"lost_sale_cost": 50, "backorder_cost": np.nan}))
    assert plan.lost[0].tolist() == [0, 0, 20, 0]
    assert plan.total_cost == 40_000 + 3 * (10 + 20) + 20 * 50


@either_method
def test_a_clash_with_a_machine_names_the_month_and_how_far_each_would_have_to_give(method):
    named = r'By 2025-03 .*machines.press.hours and min_stock\. .*by 40 hours.* 20 units of "P0"'
    with pytest.raises(Unplannable, match=named):
        solve(with_press(method, {"min_stock": 0}, staff={}))


def test_a_service_level_is_the_chance_of_meeting_a_months_demand():
    columns = {"service_level": 0.9, "backorder_cost": np.nan}
    free = {"wage": 0, "hire_cost": 0, "layoff_cost": 0, "max": 50}
    settings = {"plan": {"whole_numbers": False}, "workforce": free, "cv": 0.3}
    supply = solve(plant([100], columns, **settings)).closing_stock[0, 1] + 100
    spread = np.sqrt(np.log(1.09))
    sales = np.random.default_rng(0).lognormal(np.log(100) - spread**2 / 2, spread, 200_000)
    assert (sales <= supply).mean() == pytest.approx(0.9, abs=0.005)


@either_method
def test_cover_counts_the_coming_months_demand(method):
    plan = solve(
        plant([10, 20, 40, 60, 80, 100], {"min_cover": 1.5, "max_cover": 1.5}, method=method)
    )
    assert plan.closing_stock[0].tolist() == [40, 70, 100, 130]


@either_method
def test_production_comes_in_batches(method):
    plan = solve(plant([30], {"batch": 100, "min_stock": 0}, method=method, workforce=FIXED_STAFF))
    assert plan.production[0].tolist() == [100, 0, 0, 100]


@either_method
@pytest.mark.parametrize(
    ("columns", "settings", "name"),
    [
        ({"max_stock": 60}, {}, "max_stock"),
        ({"space": 2}, {"storage": {"space": 120}}, "storage.space"),
    ],
)
def test_too_much_stock_is_sold_off_first(method, columns, settings, name):
    plan = solve(
        plant(
            columns=columns, known={"stock": 300}, method=method, workforce=FIXED_STAFF, **settings
        )
    )
    assert plan.closing_stock[0, :2].tolist() == [200, 100]
    assert plan.closing_stock[0, 2:].max() <= 60
    assert f"{name} cannot be kept" in said(plan)


@either_method
def test_too_little_stock_is_made_up_as_soon_as_it_can_be(method):
    plan = solve(plant([80], {"min_stock": 40}, method=method, workforce=FIXED_STAFF))
    assert plan.closing_stock[0, :2].tolist() == [20, 40]
    assert 'min_stock cannot be kept for "P0" in 2025-01,' in said(plan)
    with pytest.raises(Unplannable, match="min_stock"):
        solve(plant([100], {"min_stock": 40}, method=method, workforce=FIXED_STAFF))


def test_a_pay_rise_prices_its_own_months_and_a_later_change_wins():
    changes = [
        {"from": "2024-12", "workforce": {"wage": 1100}},
        {"from": "2025-02", "to": "2025-03", "workforce.wage": 1200},
    ]
    situation = plant(known={"sales": [100, 100]}, changes=changes)
    assert solve(situation).costs["wages"].tolist() == [11_000, 12_000, 12_000, 11_000]
    assert actual_costs(situation)["wages"].tolist() == [10_000, 11_000]


def test_auto_with_certain_demand_and_no_plan_in_force_is_the_optimum_whatever_the_rule():
    ahead = {"demand": [0, 0, 0, 400, 0], "workforce": {"hire_cost": 9000, "layoff_cost": 9000}}
    rule, best, auto = (
        solve(plant(method=m, rule={"B": 0, "D": 0}, **ahead)) for m in ("mpdr", "optimal", "auto")
    )
    assert auto.total_cost == best.total_cost < rule.total_cost
    assert auto.parameters is None


@pytest.mark.parametrize("policy", ["mpdr", "auto", "chase", "hindsight"])
def test_a_backtest_keeps_the_machine_and_lead_time_and_pays_for_lost_sales(policy):
    sales = [100] * 6 + [160, 160, 160]
    situation = plant(
        columns={"lost_sale_cost": 500, "backorder_cost": np.nan},
        known={"sales": sales, "headcount": [10, 0], "routings": {"press": [1]}},
        workforce={"hire_lead_months": 3},
        crews={"temps": {"wage": 1100, "helps": "main"}},
        machines={"press": {"hours": 120}},
    )
    done = tracks_of(replay_of(situation, 3), policy)[policy]
    assert done.production.max() <= 120 + 1e-9
    unserved = 3 * 160 - done.production.sum() - done.opening_stock[0, 0]
    assert done.costs["lost_sales"].sum() == pytest.approx(500 * unserved)
    assert unserved > 0
    assert done.costs["hiring"].sum() == 0  # only temps, who cost nothing to hire, came in time
