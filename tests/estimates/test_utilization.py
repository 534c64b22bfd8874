import numpy as np
import pytest

from mpdr_core.estimates import estimate


def utilization(truth, **sections):
    return estimate(truth.plant(**sections), truth.actuals).utilization


@pytest.mark.parametrize("slump", [0.1, 0.4])
@pytest.mark.parametrize(
    "missing", [(), ("idle_hours",), ("idle_hours", "overtime_hours"), ("hours_worked",)]
)
def test_a_slump_is_not_inefficiency(simulate, missing, slump):
    truth = simulate(slump=slump).without(*missing)
    found = utilization(truth)
    assert found.value == pytest.approx(truth.utilization, abs=0.02)
    assert ("idle hours" in found.note) == ("idle_hours" in missing)


def test_a_slump_is_not_inefficiency_in_a_plant_that_never_works_overtime(simulate):
    truth = simulate(slump=0.3, gap=0)
    truth.actuals.headcount[:] = truth.actuals.hours_worked / 160
    found = utilization(truth.without("idle_hours", "overtime_hours"))
    assert found.value == pytest.approx(truth.utilization, abs=0.03)


def test_idle_hours_already_taken_off_hours_worked_are_not_taken_off_twice(simulate):
    truth = simulate(slump=0.4)
    truth.actuals.hours_worked[:] -= truth.actuals.idle_hours
    assert utilization(truth).value == pytest.approx(truth.utilization, abs=0.02)


def test_a_lasting_loss_of_efficiency_is_followed(simulate):
    truth = simulate(gap=0)
    truth.actuals.hours_worked[-24:] += 0.3 * (truth.actuals.hours_worked[-24:])
    assert utilization(truth).value == pytest.approx(0.9 / 1.3, abs=0.05)


@pytest.mark.parametrize("slip", [10, 0.1, 0, np.nan])
def test_a_slip_in_the_latest_hours_worked_changes_little(simulate, slip):
    truth = simulate()
    truth.actuals.hours_worked[-1] *= slip
    assert utilization(truth).value == pytest.approx(truth.utilization, abs=0.01)


def test_production_recorded_for_only_some_items_keeps_the_prior(simulate):
    truth = simulate()
    truth.actuals.production[0] = truth.actuals.production_hours[0] = 0
    found = utilization(truth)
    assert found.source == "settings"
    assert '"A"' in found.note


def test_hours_per_person_in_place_of_the_total_keep_the_prior(simulate):
    truth = simulate().without("idle_hours")
    truth.actuals.hours_worked[:] = 160
    assert "not credible" in utilization(truth).note


def test_the_curve_is_equation_20_and_level_before_the_standards(simulate):
    truth = simulate()
    plant = truth.plant(utilization={"ceiling": 0.95, "gap": 3.6, "estimate": False})
    curve = estimate(plant, truth.actuals).utilization_over(truth.first_month - 41, 53)
    assert curve[[0, 40, 41, 52]] == pytest.approx([0.8, 0.8, 0.806, 0.85])
