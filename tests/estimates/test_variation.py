import numpy as np
import pytest

from mpdr_core.estimates import demand_variation
from mpdr_core.plant.settings import DemandSettings

pytestmark = pytest.mark.filterwarnings("error")


def log_normal(mean, cv, items):
    """Three years of sales, and forecasts that know their mean."""
    spread = np.sqrt(np.log(1 + cv**2))
    noise = np.random.default_rng(0).lognormal(-(spread**2) / 2, spread, (items, 36))
    return mean * noise, np.full(noise.shape, float(mean))


def values(sales, forecasts):
    return np.array([e.value for e in demand_variation(DemandSettings(), sales, forecasts)])


@pytest.mark.parametrize("cv", [0.05, 0.25, 0.6])
def test_the_variation_of_log_normal_demand_is_recovered(cv):
    found = demand_variation(DemandSettings(), *log_normal(100, cv, items=500))
    assert np.mean([e.value for e in found]) == pytest.approx(cv, rel=0.06)
    assert 0.84 < np.mean([e.low <= cv <= e.high for e in found]) < 0.96


def test_only_months_with_both_a_sale_and_a_forecast_count():
    sales, forecasts = log_normal(100, 0.1, items=2)
    sales[:, 24:] = forecasts[0, :4] = forecasts[1] = np.nan
    known, unknown = demand_variation(DemandSettings(cv=0.3), sales, forecasts)
    assert known.observations == 20
    assert (unknown.value, unknown.source) == (0.3, "settings")
    assert "sales file" in unknown.note


def test_estimate_false_uses_the_setting():
    (found,) = demand_variation(DemandSettings(cv=0.4, estimate=False), *log_normal(9, 0.1, 1))
    assert (found.value, found.source, found.note) == (0.4, "settings", "")


@pytest.mark.parametrize("factor", [0, 20])
def test_one_wild_month_does_not_blow_it_up(factor):
    sales, forecasts = log_normal(100, 0.1, items=50)
    sales[:, -1] *= factor
    assert values(sales, forecasts).mean() < 0.125


def test_intermittent_items_get_a_high_but_bounded_value():
    sales = 10.0 * (np.random.default_rng(0).random((50, 36)) < 0.1)
    found = values(sales, np.ones(sales.shape))
    assert 1 < found.min() <= found.max() <= 2


def test_a_big_item_is_not_pooled_with_a_crowd_of_tiny_noisy_ones():
    big, tiny = log_normal(5000, 0.08, items=1), log_normal(3, 1.0, items=1000)
    together = values(*(np.vstack(pair) for pair in zip(big, tiny, strict=True)))
    assert together[0] == pytest.approx(values(*big)[0], rel=0.01)


def test_a_new_item_borrows_from_its_peers():
    sales, forecasts = log_normal(100, 0.5, items=30)
    sales[0], forecasts[0, :-1] = 95, np.nan
    assert values(sales, forecasts)[0] > 0.25
