import subprocess
import sys

import numpy as np
import pytest

from mpdr_core.forecast import project

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SEASON = 1 + 0.4 * np.sin(np.arange(240) * np.pi / 6)


def noisy(expected, cv=0.05, seed=0):
    return expected * np.random.default_rng(seed).normal(1, cv, np.shape(expected))


def forecast(sales, months=12):
    sales = np.atleast_2d(np.asarray(sales, dtype=float))
    return project(sales, months, np.ones(len(sales)))


@pytest.mark.parametrize("history", [24, 31, 60])
def test_a_season_carries_on_in_step(history):
    ahead = forecast(noisy(100 * SEASON[:history])).mean[0]
    assert ahead == pytest.approx(100 * SEASON[history : history + 12], rel=0.15)


def test_noise_is_not_taken_for_a_season():
    ahead = forecast(noisy(np.full((30, 36), 100), cv=0.2)).mean
    assert ahead.std(axis=1).mean() < 4


@pytest.mark.parametrize("year", [[0, 0, 0, 0, 20, 80, 100, 60, 0, 0, 0, 0], [5, 5, 200] * 4])
def test_sharp_seasons_are_neither_spikes_nor_death(year):
    assert forecast(noisy(np.tile(year, 4))).mean[0] == pytest.approx(year, rel=0.15, abs=2)


@pytest.mark.parametrize("masked", [slice(30, 35), slice(43, 48), slice(0, 7)])
def test_masked_months_keep_the_pattern_in_step(masked):
    sales = noisy(100 * SEASON[:48])
    sales[masked] = np.nan
    assert forecast(sales).mean[0] == pytest.approx(100 * SEASON[48:60], rel=0.12)


@pytest.mark.parametrize("month", [-1, -2, -10])
def test_a_spike_is_not_repeated(month):
    sales = noisy(np.full(36, 100.0))
    sales[month] = 1000
    assert forecast(sales).mean[0] == pytest.approx([100] * 12, rel=0.12)


@pytest.mark.parametrize("months_since", [3, 4, 5, 8])
@pytest.mark.parametrize("level", [45, 70, 200])
def test_a_new_level_is_followed(level, months_since):
    sales = noisy(np.r_[np.full(48, 100), np.full(months_since, level)])
    assert forecast(sales).mean[0, :3] == pytest.approx([level] * 3, rel=0.17)


def test_a_step_down_is_not_carried_on_to_nothing():
    sales = noisy(np.repeat([100, 10], [40, 6]))
    assert forecast(sales).mean[0] == pytest.approx([10] * 12, rel=0.25)


def test_last_years_lockdown_does_not_come_back():
    sales = noisy(np.tile(100 * SEASON[:36], (5, 1)), cv=0.1)
    sales[:, 27:30] *= [0.1, 0, 0.4]
    found = forecast(sales)
    assert found.disrupted == (27, 28, 29)
    assert found.mean.mean(axis=0) == pytest.approx(100 * SEASON[36:48], rel=0.15)


def test_a_standstill_of_the_whole_plant_is_expected_to_pass():
    sales = noisy(np.full((5, 38), 100.0))
    sales[:, -2:] = 0
    assert forecast(sales, 4).mean.mean(axis=0) == pytest.approx([50, 75, 88, 94], rel=0.06)


def test_an_item_that_stops_while_the_others_sell_is_forecast_at_nothing():
    sales = noisy(np.full((3, 40), 100.0))
    sales[0] *= 20 * (np.arange(40) < 37)
    assert forecast(sales).mean.mean(axis=1) == pytest.approx([0, 100, 100], rel=0.06)


def test_a_dormant_item_that_sells_again_is_followed():
    sales = noisy(np.repeat([100, 0, 100], [24, 14, 5]))
    assert forecast(sales).mean[0, 0] == pytest.approx(100, rel=0.25)


@pytest.mark.parametrize("chance", [0.15, 0.4, 0.8])
def test_intermittent_items_are_forecast_at_their_mean_rate(chance):
    ordered = np.random.default_rng(0).random((100, 48)) < chance
    assert forecast(noisy(50.0 * ordered)).mean.mean() == pytest.approx(50 * chance, rel=0.12)


@pytest.mark.parametrize(
    ("sales", "expected"),
    [([7], 7), ([0] * 30 + [40, 40], 40), ([np.nan] * 5, 0), ([0] * 30, 0), ([-3], 0)],
)
def test_the_shortest_histories(sales, expected):
    assert forecast(sales).mean[0] == pytest.approx([expected] * 12)


@pytest.mark.parametrize("history", [30, 60])
def test_past_errors_are_as_large_as_the_errors_to_come(history):
    sales = noisy(np.tile(100 * SEASON[: history + 1], (300, 1)), cv=0.15)
    found = forecast(sales[:, :-1], 1)
    to_come = np.mean(np.abs(sales[:, -1] / found.mean[:, 0] - 1))
    past = np.nanmean(np.abs(sales[:, :-1] / found.past - 1)[:, -24:])
    assert past == pytest.approx(to_come, rel=0.1)


def test_the_band_widens_faster_for_a_wandering_series():
    steps = np.random.default_rng(0).normal(0, 3, 60)
    steady, wandering = forecast([100 + steps, 100 + steps.cumsum()], 9).widening
    assert steady[0] == wandering[0] == 1
    assert steady[-1] < 1.5
    assert wandering[-1] == pytest.approx(3, rel=0.25)


def test_any_history_gives_a_finite_forecast_that_is_never_negative():
    for seed in range(150):
        random = np.random.default_rng(seed)
        shape = (random.integers(1, 5), random.choice([1, 2, 6, 10, 13, 18, 25, 60]))
        sales = (
            random.lognormal(0, random.choice([0, 0.1, 3]), shape) * 10.0 ** (seed % 9)
        ).round()
        for factor in (0, np.nan, -1):
            sales[random.random(shape) < random.choice([0, 0, 0.1, 0.7])] *= factor
        sales[:, shape[1] - random.integers(4) :] *= random.choice([0, np.nan, 1])
        found = forecast(sales, 119)
        assert np.isfinite(found.mean).all()
        assert (found.mean >= 0).all()
        assert (found.widening >= 1).all()
        assert found.past.shape == sales.shape
        assert not (np.isinf(found.past) | (found.past < 0)).any()


def test_short_histories_do_not_import_statsforecast():
    script = (
        "import sys, numpy as np; from mpdr_core.forecast import project;"
        "project(np.arange(18.0).reshape(3, 6), 19, np.ones(3));"
        "sys.exit('statsforecast' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
