"""What needs attention, on plants small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.review.attention.shortages import shortages_and_overloads
from mpdr_core.review.attention.surplus import surplus
from mpdr_core.review.attention.track_record import TrackRecord, bias, not_built
from mpdr_core.review.stock_levels import months_of_cover, target_stock
from tests.support.problems import AS_OF, item_table, merged, problem_of, situation_of, solve

SETTINGS = {
    "plan": {"horizon": 4, "method": "optimal"},
    "workforce": {"wage": 1600, "hire_cost": 1e5, "layoff_cost": 1e5},
    "hours": {"overtime_cost": 20},
    "calendar": {"hours_per_month": 160},
    "demand": {"cv": 0, "estimate": False},
}


def plant(forecast, columns=None, settings=None, **more):
    costs = {"holding_cost": 1, "backorder_cost": 500, "unit_cost": 30, "price": 50}
    items = item_table([1.0] * len(forecast), **costs | (columns or {}))
    forecast = [np.pad(row, (0, 7 - len(row)), "edge") for row in forecast]
    known = {"forecast": forecast, "headcount": 10, "stock": 0} | more
    return situation_of(merged(SETTINGS, **settings or {}), items, **known)


def figures(concerns):
    return {(x.kind, x.subject): (x.month - AS_OF, x.amount, x.value) for x in concerns}


def test_a_shortage_names_its_month_and_the_machine_that_causes_it():
    press = {"machines": {"press": {"hours": 100}}}
    plan = solve(plant([[100, 140, 60]], settings=press, routings={"press": [1]}))
    found = list(shortages_and_overloads(plan))
    assert figures(found) == {("short", "P0"): (2, 40, 2000), ("overload", "press"): (1, 0, 2000)}
    assert found[0].detail == (
        '"P0" runs short by 40 units in February 2025. There are no hours to spare on press then.'
    )


@pytest.mark.parametrize(
    ("settings", "more", "cause"),
    [
        ({"pins": {"2025-01": {"production": {"P0": 60}}}}, {}, "pinned then"),
        ({"hours": {"max_overtime": 0}}, {"calendar": [0]}, "shut then"),
        ({"hours": {"overtime_cost": 600}}, {"calendar": [6]}, "to save other costs"),
    ],
)
def test_the_cause_of_a_shortage_is_what_held_the_item_back(settings, more, cause):
    (short,) = shortages_and_overloads(solve(plant([[100]], settings=settings, **more)))
    assert cause in short.detail


@pytest.mark.parametrize(("hours", "batch"), [(13, np.nan), (2, 30)])
def test_a_machine_is_full_once_no_further_unit_or_batch_fits(hours, batch):
    settings = {"machines": {"press": {"hours": 100}}, "hours": {"max_overtime": 0}}
    situation = plant([[60]], {"batch": batch}, settings, routings={"press": [hours]})
    short, overload = shortages_and_overloads(solve(situation))
    assert short.detail.endswith("There are no hours to spare on press then.")
    assert overload.subject == "press"


def test_each_short_month_has_its_own_cause_and_a_batch_explains_less_than_a_batch():
    dear = {"hours": {"overtime_cost": 6000}}
    short, *_ = shortages_and_overloads(solve(plant([[100]], {"batch": 5}, dear, calendar=[0, 6])))
    assert "shut in January 2025. Otherwise, hours could be had" in short.detail


def test_a_stock_limit_that_keeps_an_item_from_being_built_ahead_is_named():
    (short,) = shortages_and_overloads(solve(plant([[100]], {"max_stock": 10}, calendar=[160, 0])))
    assert short.amount == 90
    assert "limit on stock keeps more from being built ahead in January 2025" in short.detail


def test_a_stock_limit_is_named_across_the_full_months_before_a_shortage():
    press = {"machines": {"press": {"hours": 200}}}
    situation = plant([[100, 220, 300, 0]], {"max_stock": 50}, press, routings={"press": [1]})
    short, _ = shortages_and_overloads(solve(situation))
    assert (short.amount, short.detail.endswith("built ahead in January 2025.")) == (70, True)


def test_an_overload_is_worth_only_the_shortage_of_the_months_in_which_it_is_full():
    settings = {
        "machines": {"press": {"hours": 190}},
        "pins": {"2025-01": {"production": {"P0": 0}}},
    }
    plan = solve(plant([[100]], settings=settings, routings={"press": [1]}))
    assert figures(shortages_and_overloads(plan)) == {
        ("short", "P0"): (1, 100, 100 * 50),
        ("overload", "press"): (2, 0, 10 * 50),
    }


def test_heavy_overtime_is_worth_its_pay():
    plan = solve(plant([[2000, 1600]]))
    assert figures(shortages_and_overloads(plan)) == {("overload", "main"): (1, 400, 8000)}


def test_excess_is_beyond_half_a_year_and_obsolete_stock_never_sells():
    last = [np.nan, np.nan, np.nan, AS_OF + 2]
    forecast = [[10], [10], [0], [10, 10, 0]]
    plan = solve(plant(forecast, {"last_month": last}, stock=[60, 100, 25, 50]))
    assert figures(surplus(plan)) == {
        ("excess", "P1"): (1, 40, 1200),
        ("obsolete", "P2"): (1, 25, 750),
        ("obsolete", "P3"): (1, 30, 900),
    }


def test_stock_out_of_season_or_before_a_launch_is_not_obsolete():
    plan = solve(plant([[0], [0]], {"first_month": [np.nan, AS_OF + 9]}, stock=[40, 40]))
    plan.problem.situation.actuals.sales[0, -1] = 500
    assert [each.kind for each in surplus(plan)] == ["excess", "excess"]


def test_cover_counts_the_months_that_stock_lasts_and_the_target_keeps_its_limits():
    plan = solve(plant([[10, 20, 0, 40, 10], [0]], {"min_stock": [5, 0]}, stock=[50, 3]))
    assert months_of_cover(plan)[0, :2] == pytest.approx([2.5, 1.5])  # of 40 and of 20 units
    assert np.isnan(months_of_cover(plan)[1]).all()
    assert target_stock(plan.problem)[:, 0].tolist() == [5, 0]


def record(*items):
    """Each item's last months, against a plan and a forecast of 100."""
    actual = np.array([[np.nan] * (12 - len(each)) + each for each in items])
    return TrackRecord(np.full_like(actual, 100), actual, np.full_like(actual, 100), actual)


def test_a_plan_that_was_not_built_is_named_for_the_item_and_for_the_plant():
    problem = problem_of(plant([[100]] * 3))
    found = list(not_built(problem, record([100, 70, 66], [80, 95, 88], [100, 100, 96])))
    assert figures(found) == {
        ("not_built", "P0"): (0, 34, 34 * 30),
        ("not_built", "P1"): (0, 12, 12 * 30),
        ("not_built", None): (0, 50, 50 * 30),
    }
    assert found[0].detail.endswith("66 of 100 units were built. That makes 2 months in a row.")


def test_production_that_is_not_recorded_is_no_miss():
    unrecorded = replace(record([50]), production=np.full((1, 12), np.nan))
    assert list(not_built(problem_of(plant([[100]])), unrecorded)) == []


@pytest.mark.parametrize(
    ("sales", "amount"),
    [
        ([85] * 6, 15),
        ([100, 150, 160, 140], -50),
        ([85] * 5, None),
        ([97] * 12, None),
        ([60, 60, 60, 105], None),
    ],
)
def test_bias_takes_many_small_misses_one_way_or_a_few_large_ones(sales, amount):
    found = figures(bias(problem_of(plant([[100]])), record(sales)))
    assert found == ({("bias", "P0"): (0, amount, abs(amount) * 50)} if amount else {})
