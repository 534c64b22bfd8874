"""Working days, a shared season and the band, on simulated sales whose truth is known."""

import holidays
import numpy as np
import pytest

from mpdr_core.forecast import project
from mpdr_core.forecast.outlook import outlook
from tests.support.problems import PAPER, item_table, merged, situation_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MONTHS = np.arange("2020-01", "2026-02", dtype="datetime64[M]").astype("datetime64[D]")
KOREAN = list(holidays.country_holidays("KR", years=range(2020, 2027)))
WORKING = np.busday_count(MONTHS[:-1], MONTHS[1:], holidays=KOREAN)
SEASON = 1 + 0.16 * np.sin(np.arange(48) * np.pi / 6)


def noisy(expected, cv, seed=0):
    return expected * np.random.default_rng(seed).lognormal(-(cv**2) / 2, cv, np.shape(expected))


def ahead(sales, **settings):
    """From the end of 2024."""
    settings = merged(PAPER, demand={"estimate": True} | settings.pop("demand", {}), **settings)
    items = item_table([1] * len(sales), holding_cost=1, backorder_cost=3)
    return outlook(situation_of(settings, items, sales=sales))


@pytest.mark.parametrize(
    "settings",
    [{"demand": {"country": "KR"}}, {"calendar": {"hours_per_month": None, "country": "KR"}}],
)
def test_sales_follow_the_lunar_holidays_where_history_shows_it(settings):
    """In 2025 the new year fell in January, and Chuseok in October."""
    sales = noisy(np.tile(50.0 * WORKING[:60], (3, 1)), 0.02)
    assert ahead(sales, **settings).demand[:, :12].mean(axis=0) == pytest.approx(
        50 * WORKING[60:], rel=0.03
    )
    assert ahead(sales).demand[:, 9].mean() > 1.08 * 50 * WORKING[69]


def test_each_item_has_its_own_measure_of_it():
    sales = noisy(np.array([50.0 * WORKING[:60], np.full(60, 1000)]), 0.02)
    by_day, flat = ahead(sales, demand={"country": "KR"}).demand[:, :12]
    assert by_day == pytest.approx(50 * WORKING[60:], rel=0.05)
    assert flat == pytest.approx([1000] * 12, rel=0.04)


def test_a_season_that_is_lost_in_each_items_noise_is_found_in_all_together():
    def swing(seed):
        found = project(noisy(np.tile(20 * SEASON[:36], (8, 1)), 0.16, seed), 12, np.ones(8)).mean
        return np.polyfit(SEASON[36:], found.sum(axis=0) / found.sum(axis=0).mean(), 1)[0]

    assert np.mean([swing(seed) for seed in range(8)]) == pytest.approx(0.9, abs=0.12)


def test_a_young_item_takes_the_plants_season_and_one_that_has_none_keeps_none():
    sales = noisy(np.vstack([np.tile(100 * SEASON[:36] ** 2, (5, 1)), np.full(36, 100)]), 0.03)
    sales[0, :28] = np.nan
    young, *_, flat = project(sales, 12, np.ones(6)).mean
    assert young == pytest.approx(100 * SEASON[36:] ** 2, rel=0.1)
    assert flat == pytest.approx([100] * 12, rel=0.06)


@pytest.mark.parametrize("tails", [3, 100])
def test_the_band_holds_about_nine_in_ten_whatever_the_tails(tails):
    sales = (500 * np.exp(0.1 * np.random.default_rng(tails).standard_t(tails, (120, 42)))).round()
    low, high = (each[:, :6] for each in ahead(sales[:, :36]).band)
    assert 0.88 <= np.mean((low <= sales[:, 36:]) & (sales[:, 36:] <= high)) <= 0.98


@pytest.mark.parametrize(("peers", "months"), [(1, 3), (1, 16), (5, 6), (5, 16)])
def test_a_young_item_is_not_given_a_season_that_its_own_months_or_too_few_others_show(
    peers, months
):
    sales = noisy(np.vstack([np.tile(100 * SEASON**3, (peers, 1)), np.full(48, 200)]), 0.03)
    sales[-1, :-months] = np.nan
    assert project(sales, 12, np.ones(peers + 1)).mean[-1] == pytest.approx([200] * 12, rel=0.1)
