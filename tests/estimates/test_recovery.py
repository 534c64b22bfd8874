from dataclasses import fields

import numpy as np
import pytest

from mpdr_core.estimates import estimate

NAMES = ("turnover", "learning", "utilization")
TOO_GLOOMY = {
    "turnover": {"rate": 0.04},
    "learning": {"rate": 0.75},
    "utilization": {"ceiling": 0.7},
}


@pytest.mark.parametrize("priors", [{}, TOO_GLOOMY])
def test_five_years_recover_the_truth_from_wrong_priors(simulate, priors):
    truth = simulate()
    found = estimate(truth.plant(**priors), truth.actuals)
    assert found.learning.value == pytest.approx(truth.learning, abs=0.01)
    assert found.utilization.value == pytest.approx(truth.utilization, abs=0.02)
    assert found.turnover.value == pytest.approx(truth.turnover, rel=0.2)
    assert found.hours_per_unit == pytest.approx(truth.hours_per_unit, rel=0.02)
    assert found.cumulative_units == pytest.approx(truth.cumulative_units)
    assert found.notes == ()


@pytest.mark.parametrize(("months", "gap"), [(60, 3.0), (60, 0.0), (18, 3.0)])
def test_90_percent_intervals_hold_the_truth_about_90_percent_of_the_time(simulate, months, gap):
    held = []
    for seed in range(200):
        truth = simulate(seed, months, gap=gap)
        found = estimate(truth.plant(), truth.actuals)
        held.append(
            [getattr(found, n).low <= getattr(truth, n) <= getattr(found, n).high for n in NAMES]
        )
    assert np.mean(held, axis=0) == pytest.approx([0.9] * 3, abs=0.065)


def test_estimate_false_uses_the_settings_exactly_and_silently(simulate):
    truth = simulate()
    plant = truth.plant(
        turnover={"rate": 0.03, "estimate": False},
        learning={"rate": 0.8, "estimate": False},
        utilization={"ceiling": 0.95, "gap": 4.2, "estimate": False},
    )
    found = estimate(plant, truth.actuals)
    estimates = [getattr(found, name) for name in NAMES]
    assert [e.value for e in estimates] == pytest.approx([0.03, 0.8, 0.9], abs=1e-15)
    assert {(e.source, e.note) for e in estimates} == {("settings", "")}
    doublings = np.log2(truth.cumulative_units / truth.listed_units)
    assert found.hours_per_unit == pytest.approx(truth.listed_hours * 0.8**doublings)


def test_sales_and_headcount_alone_keep_the_settings_and_name_the_missing_columns(simulate):
    truth = simulate().without("production", "production_hours", "quits", "hires", "hours_worked")
    found = estimate(truth.plant(), truth.actuals)
    for name, column in zip(NAMES, ("quits", "hours column", "hours worked"), strict=True):
        assert getattr(found, name).source == "settings"
        assert column in getattr(found, name).note


def test_evidence_holds_the_data_and_the_fit_within_its_interval(simulate):
    truth = simulate()
    found = estimate(truth.plant(), truth.actuals)
    for name, points in zip(NAMES, (59, 240, 60), strict=True):
        evidence = getattr(found, name).evidence
        assert len(evidence) == points
        assert all(point.low < point.fitted < point.high for point in evidence)
        assert np.mean([p.observed / p.fitted for p in evidence]) == pytest.approx(1, abs=0.15)


@pytest.mark.filterwarnings("error")
def test_untidy_records_always_give_usable_coefficients(simulate):
    for seed in range(300):
        random = np.random.default_rng(seed)
        truth = simulate(seed, months=int(random.choice([1, 2, 3, 5, 14, 40])))
        for field in fields(truth.actuals):
            if isinstance(column := getattr(truth.actuals, field.name), np.ndarray):
                spoiled = random.random(column.shape) < random.choice([0, 0.1, 0.5, 1])
                column[spoiled] *= random.choice([0, np.nan, 10, 0.1])
        dated = random.choice([None, "2015-01", "2019-12", "2020-06", "2030-01"])
        found = estimate(truth.plant(standards_as_of=dated), truth.actuals)
        for name in NAMES:
            one = getattr(found, name)
            assert 0 <= one.low <= one.value <= one.high < np.inf
            assert one.source == "data" or one.note
        assert 0.5 <= found.learning.value <= 1
        assert (found.hours_per_unit > 0).all()
        assert (found.cumulative_units > 0).all()
        assert (found.utilization_over(truth.first_month - 100, 300) > 0).all()
