"""A new item takes a share of another's sales, or all of its demand."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.forecast.outlook import outlook
from mpdr_core.plant.shocks import Shock
from tests.support.demand import seasonal_demand
from tests.support.problems import AS_OF, PAPER, item_table, merged, situation_of, solve

NAN = np.nan


def old_and_new(stock=0, launch=3, forecast=None, shocks=(), **columns):
    """OLD sells 100 a month and takes 200 hours. NEW takes 250, from the `launch`th month."""
    columns = {"replaces": ("", "OLD"), "first_month": [NAN, AS_OF + launch]} | columns
    items = item_table([200, 250], ("OLD", "NEW"), holding_cost=3, backorder_cost=40, **columns)
    known = {"sales": [[100] * 12, [0] * 12], "stock": [stock, 0], "forecast": forecast}
    return situation_of(PAPER, items, **known, headcount=100, shocks=shocks)


def demand_of(situation, months=6):
    return outlook(situation).demand[:, :months].tolist()


def test_a_launch_sells_its_share_of_the_like_item_and_says_its_hours():
    found = outlook(old_and_new(replaces=None, like=("", "OLD"), like_share=[NAN, 0.3]))
    assert found.demand[:, :4].tolist() == [[100] * 4, [0, 0, 30, 30]]
    assert any('"NEW" adds 60,000 hours of work' in note for note in found.notes)  # 8 x 30 x 250


def test_a_launch_late_in_its_first_month_keeps_its_share():
    situation = old_and_new(launch=0, replaces=None, like=("", "OLD"), like_share=[NAN, 0.3])
    situation.actuals.sales[1, -1] = 2
    assert demand_of(situation, 2) == [[100, 100], [30, 30]]


def test_a_replacement_takes_over_the_demand_and_adds_only_its_longer_hours():
    found = outlook(old_and_new())
    assert found.demand[:, :4].tolist() == [[100, 100, 0, 0], [0, 0, 100, 100]]
    assert any('"NEW" adds 40,000 hours of work' in note for note in found.notes)  # 8 x 100 x 50


def test_the_old_stock_is_sold_first_and_no_more_is_built():
    plan = solve(old_and_new(stock=350))
    assert plan.demand[:, :5].tolist() == [[100, 100, 100, 50, 0], [0, 0, 0, 50, 100]]
    assert plan.production[0].sum() == 0


def test_a_last_month_ends_the_sale_of_the_old_stock():
    demand = demand_of(old_and_new(stock=900, last_month=[AS_OF + 3, NAN]), 5)
    assert demand == [[100, 100, 100, 0, 0], [0, 0, 0, 100, 100]]


def test_a_forecast_and_a_shock_under_the_old_code_follow_the_demand():
    strike = Shock(-50, "percent", ("OLD",), AS_OF + 2, 2, "strike")
    demand = demand_of(old_and_new(forecast=[[NAN, NAN, NAN, 80, 0], [NAN] * 5], shocks=(strike,)))
    assert demand == [[100, 50, 0, 0, 0, 0], [0, 0, 50, 80, 100, 100]]


def test_after_the_launch_both_codes_sales_are_one_history():
    situation = old_and_new(launch=-2)
    sales = np.array([[100] * 9 + [60, 20, 0], [0] * 9 + [40, 80, 100]], float)
    situation = replace(situation, actuals=replace(situation.actuals, sales=sales))
    assert demand_of(situation, 2) == [[0, 0], [100, 100]]


@pytest.mark.parametrize("seed", range(3))
def test_total_demand_stays_as_it_was_through_a_line_of_replacements(seed):
    sales = seasonal_demand(seed, items=4, months=36).actuals.sales
    settings = merged(PAPER, plan={"whole_numbers": False}, demand={"estimate": True})
    before = outlook(situation_of(settings, item_table([1] * 4), sales=sales))
    items = item_table(
        [1] * 6,
        replaces=("", "", "", "", "P5", "P0"),
        first_month=[*[NAN] * 4, AS_OF + 4, AS_OF + 2],
    )
    sales, stock = np.vstack([sales, np.zeros((2, 36))]), [900, 0, 0, 0, 0, 70]
    after = outlook(situation_of(settings, items, sales=sales, stock=stock))
    assert after.demand[[0, 4, 5]].sum(axis=0) == pytest.approx(before.demand[0])
    assert after.demand[1:4] == pytest.approx(before.demand[1:])
    assert after.demand[0].sum() == pytest.approx(max(900, before.demand[0, 0]))
    assert after.cv[4] == after.cv[5] == pytest.approx(before.cv[0])


def test_a_family_s_figure_goes_to_the_item_that_is_current():
    situation = old_and_new(family=("F", "F"))
    given = {"F": Dated(AS_OF + 2, np.array([70.0, 80]))}
    situation = replace(situation, actuals=replace(situation.actuals, family_forecast=given))
    assert demand_of(situation, 4) == [[100, 70, 0, 0], [0, 0, 80, 100]]
