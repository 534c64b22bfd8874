"""The hours that sales imply, against the hours that are paid. Both are 3,200 a month here."""

from dataclasses import replace

import pytest

from data_contracts.checks.workload import workload
from data_contracts.settings.plant_toml import Settings
from mpdr_core.estimates import estimate
from mpdr_core.forecast.outlook import outlook
from mpdr_core.plant.items import Plant
from mpdr_core.plant.shocks import Shock
from tests.support.plants import accept, shared_plant
from tests.support.problems import AS_OF, item_table, situation_of

SETTINGS = {
    "workforce": {"wage": 3000},
    "hours": {"overtime_cost": 28},
    "calendar": {"hours_per_month": 160},
}
SEASON = [10] * 7 + [230] * 5


def doubt(sales, forecast=None, last_headcount=20, load_range=(0.4, 2), **more):
    given = forecast and [forecast] * 19
    situation = situation_of(
        SETTINGS, item_table([32]), sales=sales, forecast=given, headcount=20, **more
    )
    settings = Settings.model_validate(SETTINGS | {"checks": {"load_range": load_range}})
    situation = replace(situation, plant=Plant(settings, situation.plant.items))
    situation.actuals.headcount[-1] = last_headcount
    ahead = forecast and outlook(situation)
    return workload(situation, estimate(situation.plant, situation.actuals), ahead).detail


@pytest.mark.parametrize(
    ("sales", "said"),
    [
        ([39] * 12, "1,248 hours of work, but 3,200 hours are paid (0.39 times)"),
        ([201] * 12, "totals counted twice"),
        ([-100] * 12, "minus sign"),
        ([1000], "(10.00 times)"),
        ([100] * 21 + [1200] * 3, "In 2024-10 to 2024-12"),
    ],
)
def test_sales_far_from_the_hours_paid_are_doubted(sales, said):
    assert said in doubt(sales)


@pytest.mark.parametrize(
    "sales",
    [
        [41] * 12,
        [199] * 12,
        [100] * 11 + [2],
        [100] * 10 + [2, 2],
        [100] * 5 + [90_000] + [100] * 6,
        (SEASON * 3)[:30],
    ],
)
def test_a_collapse_a_wild_month_or_a_season_is_not(sales):
    assert doubt(sales) == ""


def test_a_slip_in_the_last_headcount_is_doubted():
    assert "32,000 hours are paid" in doubt([100] * 24, last_headcount=200)


def test_a_forecast_in_other_units_is_doubted():
    assert "forecast demand comes to 38,400 hours" in doubt([100] * 12, forecast=1200)


def test_a_declared_shock_or_a_wider_range_explains_the_gap():
    strike = Shock(-80, "percent", (), AS_OF - 2, 4, "strike")
    assert doubt([100] * 9 + [20] * 3, shocks=(strike,)) == ""
    slump = Shock(-70, "percent", (), AS_OF - 1, 18, "slump")
    assert doubt([100] * 10 + [30] * 2, forecast=100, last_headcount=6, shocks=(slump,)) == ""
    assert doubt([300] * 12, load_range=(0.4, 4)) == ""


@pytest.mark.parametrize("name", ["trucks", "paint-factory", "red-tomato", "korea-gas"])
def test_sound_plants_raise_no_doubt(name, tmp_path):
    situation = accept(shared_plant(name, tmp_path))
    coefficients = estimate(situation.plant, situation.actuals)
    assert workload(situation, coefficients, outlook(situation)).passed
