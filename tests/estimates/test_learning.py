import numpy as np
import pytest

from mpdr_core.estimates import estimate


def test_total_hours_alone_hold_the_learning_rate(simulate):
    truth = simulate().without("production_hours")
    found = estimate(truth.plant(learning={"rate": 0.95}), truth.actuals)
    assert (found.learning.value, found.learning.source) == (0.95, "settings")
    required = truth.hours_per_unit / truth.utilization
    assert found.hours_per_unit / found.utilization.value == pytest.approx(required, rel=0.08)


def test_a_shift_in_the_mix_toward_quick_items_is_not_learning(simulate):
    truth = simulate(learning=1.0)
    for column in (truth.actuals.production, truth.actuals.production_hours):
        column[3] *= np.linspace(0.2, 3, 60)
    assert estimate(truth.plant(), truth.actuals).learning.value == pytest.approx(1, abs=0.01)


def test_rising_hours_do_not_give_a_rate_above_one(simulate):
    truth = simulate(learning=1.1)
    assert estimate(truth.plant(), truth.actuals).learning.high == 1


@pytest.mark.parametrize("column", ["production", "production_hours"])
def test_a_figure_ten_times_too_large_is_left_out_and_named(simulate, column):
    truth = simulate()
    getattr(truth.actuals, column)[1, -1] *= 10
    found = estimate(truth.plant(), truth.actuals)
    assert found.learning.value == pytest.approx(truth.learning, abs=0.01)
    assert found.hours_per_unit == pytest.approx(truth.hours_per_unit, rel=0.04)
    assert '"B" in 2024-12' in found.notes[0]


def test_recorded_hours_overrule_a_wrong_item_list_and_say_so(simulate):
    truth = simulate()
    truth.listed_hours[0] /= 2
    found = estimate(truth.plant(), truth.actuals)
    assert found.hours_per_unit == pytest.approx(truth.hours_per_unit, rel=0.02)
    assert '"A"' in found.notes[0]


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_items_without_hours_move_down_the_curve_of_the_others(simulate, blank):
    truth = simulate()
    truth.actuals.production_hours[:2] = blank
    found = estimate(truth.plant(), truth.actuals)
    assert found.hours_per_unit == pytest.approx(truth.hours_per_unit, rel=0.03)
    assert found.utilization.value == pytest.approx(truth.utilization, abs=0.02)


def test_hours_of_months_that_finish_nothing_belong_to_the_units(simulate):
    truth = simulate(learning=1.0)
    truth.actuals.production[2] = np.tile([0, 0, 3], 20)
    truth.actuals.production_hours[2] = 400
    assert estimate(truth.plant(), truth.actuals).hours_per_unit[2] == pytest.approx(400, rel=0.07)


def test_minutes_are_not_taken_for_hours(simulate):
    truth = simulate()
    truth.actuals.production_hours[:] *= 60
    found = estimate(truth.plant(), truth.actuals)
    assert found.hours_per_unit == pytest.approx(truth.listed_hours)
    assert "minutes" in found.notes[0]


def test_an_item_without_cumulative_units_does_not_learn(simulate):
    truth = simulate().without("production_hours")
    truth.listed_units[0] = np.nan
    found = estimate(truth.plant(learning={"rate": 0.88}), truth.actuals)
    assert np.isnan(found.cumulative_units[0])
    assert found.hours_per_unit == pytest.approx([170, *truth.hours_per_unit[1:]])


def test_sales_stand_in_for_production_that_is_not_recorded(simulate):
    truth = simulate()
    truth.actuals.production[:, :30] = np.nan
    found = estimate(truth.plant(), truth.actuals)
    assert found.cumulative_units == pytest.approx(truth.cumulative_units)


@pytest.mark.parametrize(("dated", "as_of"), [("2024-12", 59), (None, 59), ("2024-12", 47)])
def test_standards_dated_after_the_records_count_backward(simulate, dated, as_of):
    truth = simulate()
    then = truth.listed_units + truth.actuals.production[:, : as_of + 1].sum(axis=1)
    truth.listed_units, truth.listed_hours = truth.cumulative_units, truth.hours_per_unit
    actuals = truth.actuals.until(truth.first_month + as_of)
    found = estimate(truth.plant(standards_as_of=dated), actuals)
    assert found.cumulative_units == pytest.approx(then, rel=0.02)
    assert found.learning.value == pytest.approx(truth.learning, abs=0.015)


def test_a_count_below_recorded_production_is_named_and_does_not_bend_the_curve(simulate):
    truth = simulate()
    truth.listed_units, truth.listed_hours = truth.cumulative_units, truth.hours_per_unit
    truth.listed_units[0] = 500
    found = estimate(truth.plant(standards_as_of="2024-12"), truth.actuals)
    assert found.learning.value == pytest.approx(truth.learning, abs=0.01)
    assert 'leaves out "A"' in found.notes[0]
