"""A month without stock does not drag the forecast down."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.forecast.history import history
from mpdr_core.forecast.outlook import outlook
from tests.support import demand
from tests.support.problems import PAPER, item_table, situation_of


def plant(sales, stock, **columns):
    """A year of 100 a month with stock, and then these months."""
    situation = situation_of(PAPER, item_table([1], **columns), sales=[100] * 12 + sales)
    counts = np.array([[50] * 12 + stock], float)
    return replace(situation, actuals=replace(situation.actuals, stock=counts))


def test_a_month_without_stock_counts_as_usual_and_the_run_names_it():
    found = outlook(plant([40, 20], [0, 0]))
    assert found.demand[0, :3].tolist() == [100] * 3
    assert any('"P0" ran out in 2024-11 to 2024-12' in x and "140 units" in x for x in found.notes)


def test_stock_that_is_back_for_a_part_of_a_month_shows_that_demand_is_still_there():
    assert history(plant([10, 10, 60], [0, 0, 50]))[0, -3:] == pytest.approx([100, 100, 60])


def test_what_waiting_customers_got_later_does_not_count_twice():
    assert history(plant([40, 160], [0, 50]))[0, -2:] == pytest.approx([100, 100])
    assert history(plant([40, 160], [0, 50], lost_sale_cost=9))[0, -2:] == pytest.approx([100, 160])


@pytest.mark.parametrize(
    ("sales", "stock"),
    [
        ([130], [0]),
        ([40], [-60]),
        ([40], [np.nan]),
        ([30, 0, 0, 0], [0] * 4),
        ([50] * 7, [0] * 6 + [3]),
        ([20, *[100] * 11, 20], [0, *[50] * 11, 0]),
    ],
    ids=["a rush", "owed", "not counted", "no longer stocked", "a slump", "every year"],
)
def test_other_sales_stand(sales, stock):
    situation = plant(sales, stock)
    assert history(situation)[0, 12:].tolist() == sales
    assert not any("ran out" in note for note in outlook(situation).notes)


def test_sales_stand_if_the_item_is_made_to_order_or_its_shipments_are_recorded():
    situation = plant([40], [0])
    for records in {"stock": np.zeros((1, 13))}, {"shipments": situation.actuals.sales}:
        assert (
            history(replace(situation, actuals=replace(situation.actuals, **records)))[0, -1] == 40
        )


def test_the_forecast_gains_on_a_simulated_plant_with_stock_outs():
    whole = demand.seasonal_demand(1, items=4, months=40)
    short = demand.with_stock_outs(whole, 1, customers_wait=False)
    plain, corrected = (
        demand.forecast_errors(each, whole.actuals.sales, 12)
        for each in (demand.uncounted(short), short)
    )
    assert corrected[0] < plain[0]
