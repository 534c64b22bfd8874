import numpy as np
import pandas as pd
import pytest

from mpdr_core.forecast import project
from tests.support.plants import SHARED

PLANTS = SHARED / "plants"

pytestmark = pytest.mark.skipif(not PLANTS.exists(), reason="the shared sample plants are absent")


def hours_sold(plant, item="item", quantity="quantity"):
    """Sales in hours, items by months."""
    lines = pd.read_csv(PLANTS / plant / "inbox/sales.csv")
    hours = pd.read_csv(PLANTS / plant / "items.csv", index_col="item").hours_per_unit
    sales = lines.pivot_table(quantity, item, "month", aggfunc="sum")
    return sales.mul(hours, axis=0).fillna(0)


def forecast(sales, as_of, months):
    return project(sales.loc[:, :as_of].to_numpy(), months, np.ones(len(sales))).mean


@pytest.fixture(scope="module")
def cars():
    return hours_sold("singapore-cars", "make", "number")


def test_the_lockdown_of_2020_is_no_season_in_2021(cars):
    spring = forecast(cars, "2021-01", 5).sum(axis=0)[2:]
    assert spring == pytest.approx([cars.loc[:, "2020-07":].sum().mean()] * 3, rel=0.15)


def test_in_the_lockdown_sales_are_expected_to_come_back_gradually(cars):
    ahead = forecast(cars, "2020-05", 8).sum(axis=0)
    assert ahead[0] < 0.6 * ahead[-1]
    assert ahead.sum() == pytest.approx(cars.loc[:, "2020-06":].sum().sum(), rel=0.15)


def test_the_slump_of_2008_is_followed():
    sales = hours_sold("us-durables")
    actual = sales.loc[:, "2009-03":"2009-08"].sum().sum()
    assert forecast(sales, "2009-02", 6).sum() == pytest.approx(actual, rel=0.1)


def test_next_month_beats_last_years_figure():
    sales = hours_sold("us-durables")
    ours = np.hstack([forecast(sales, as_of, 1) for as_of in sales.columns[-13:-1]])
    actual, year_before = sales.to_numpy()[:, -12:], sales.to_numpy()[:, -24:-12]
    assert np.abs(ours - actual).sum() < 0.8 * np.abs(year_before - actual).sum()
