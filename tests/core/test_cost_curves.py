"""Cost curves from tabulated points."""

import numpy as np
import pytest
from pydantic import ValidationError

from mpdr_core.plant.resources import CrewSettings, HoursSettings, WorkforceSettings
from mpdr_core.review.curves import curve_notes
from tests.support.problems import PAPER, item_table, situation_of, solve

HIRING = [[x, 7.67 * x + 0.24 * x**2] for x in (2, 5, 10, 20)]
LAYOFFS = [[x, 29.53 * x + 3.4 * x**2] for x in (1, 4, 9)]
HOURS = [[e, 0.1574 * e + 1.84e-5 * e**2 + 87.36] for e in (-4000, -1500, 1000, 3000, 6000)]


def plant(**settings):
    items = item_table([200.0], holding_cost=50, backorder_cost=200)
    return situation_of(PAPER | settings, items, forecast=[160 + 40 * np.sin(np.arange(19))])


def test_points_of_the_papers_curves_give_its_coefficients_back():
    people = WorkforceSettings(wage=25, hire_points=HIRING, layoff_points=LAYOFFS)
    assert (people.hire_cost, people.hire_cost_squared) == pytest.approx((7.67, 0.24))
    assert (people.layoff_cost, people.layoff_cost_squared) == pytest.approx((29.53, 3.4))
    hours = HoursSettings(points=HOURS)
    assert {key: getattr(hours, key) for key in PAPER["hours"]} == pytest.approx(PAPER["hours"])


def test_they_give_the_plan_that_the_coefficients_give_also_with_a_dated_change():
    people = {"wage": 25, "fixed_cost": 750, "hire_points": HIRING, "layoff_points": LAYOFFS}
    more = {"changes": [{"from": "2025-04", "workforce": {"hire_cost": 20}}]}
    more["plan"] = {"method": "optimal", "whole_numbers": False}
    fitted = solve(plant(workforce=people, hours={"points": HOURS}, **more))
    assert fitted.total_cost == pytest.approx(solve(plant(**more)).total_cost, rel=1e-6)


def test_scattered_points_are_fitted_by_least_squares_and_the_worst_is_named():
    sizes, costs = np.array([1, 5, 10, 20]), np.array([1500, 9000, 22000, 55000])
    linear, squared = np.linalg.lstsq(np.transpose([sizes, sizes**2]), costs)[0]
    points = np.transpose([sizes, costs]).tolist()
    situation = plant(workforce={"wage": 25, "hire_points": points})
    people = situation.plant.settings.workforce
    assert (people.hire_cost, people.hire_cost_squared) == pytest.approx((linear, squared))
    worst = np.abs(linear * sizes + squared * sizes**2 - costs).max()
    (note,) = curve_notes(situation.plant)
    assert f"fitted to 4 points. The worst is {worst:,.0f} off it" in note


@pytest.mark.parametrize(
    ("points", "expected"),
    [([[4, 8000]], (2000, 0)), ([[1, 3000], [2, 4000]], (2200, 0))],
    ids=["one point is a price a head", "a discount cannot bend the curve down"],
)
def test_the_curve_stays_convex_and_as_plain_as_its_points(points, expected):
    crew = CrewSettings(wage=1, overtime_cost=1, hire_points=points)
    assert (crew.hire_cost, crew.hire_cost_squared) == pytest.approx(expected)


def test_idle_time_never_saves_more_than_overtime_costs():
    hours = HoursSettings(points=[[-100, -5000], [0, 0], [100, 3000]])
    assert hours.idle_saving <= hours.overtime_cost
    assert HoursSettings(points=[[100, 3000]]).idle_saving == 0


def test_settings_are_stored_as_they_were_typed():
    people = WorkforceSettings(wage=25, hire_points=HIRING)
    assert "hire_cost" not in people.model_dump()
    assert WorkforceSettings.model_validate_json(people.model_dump_json()) == people


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"hire_points": HIRING, "hire_cost": 5}, "stands in for hire_cost"),
        ({"hire_points": []}, "needs a point"),
        ({"hire_points": [5, 900]}, "must be pairs"),
        ({"layoff_points": [[-3, 900], [2, 50]]}, "none may be negative"),
    ],
)
def test_points_that_cannot_be_meant_are_refused(given, said):
    with pytest.raises(ValidationError, match=said):
        WorkforceSettings(wage=25, **given)
