from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.estimates import estimate
from mpdr_core.estimates.turnover import estimate_turnover
from mpdr_core.plant.settings import TurnoverSettings
from tests.support.plants import SHARED


def turnover(truth, **settings):
    return estimate(truth.plant(turnover=settings), truth.actuals).turnover


def test_layoffs_are_not_turnover(simulate):
    truth = simulate()
    truth.actuals.layoffs[-6:] += 10
    truth.actuals.headcount[-6:] -= 10 * np.arange(1, 7)
    assert turnover(truth.without("quits")).value == pytest.approx(truth.turnover, rel=0.2)


@pytest.mark.parametrize("missing", [("hires", "layoffs"), ("layoffs",), ("hires",)])
def test_headcount_without_both_flows_keeps_the_prior(simulate, missing):
    found = turnover(simulate().without("quits", *missing), rate=0.02)
    assert (found.value, found.source) == (0.02, "settings")


def test_quits_follow_from_headcount_hires_and_layoffs(simulate):
    assert turnover(simulate().without("quits")) == turnover(simulate())


@pytest.mark.parametrize("column", ["quits", "headcount"])
def test_a_figure_ten_times_too_large_is_left_out(simulate, column):
    truth = simulate()
    truth.actuals.quits[-2] = 3
    getattr(truth.actuals, column)[-2] *= 10
    found = turnover(truth)
    assert found.value == pytest.approx(turnover(simulate()).value, rel=0.04)
    assert ("2024-11" in found.note) == (column == "quits")


def test_a_wave_of_quits_every_year_is_turnover(simulate):
    truth = simulate()
    truth.actuals.headcount[:] = 100
    truth.actuals.quits[:] = np.tile([1, 1, 1, 1, 1, 25, 1, 1, 1, 1, 1, 1], 5)
    assert turnover(truth).value == pytest.approx(0.03, rel=0.05)


def test_a_plant_that_nobody_leaves_is_not_certain_that_nobody_will(simulate):
    truth = simulate()
    truth.actuals.quits[:] = 0
    found = turnover(truth)
    assert found.value == 0 < found.high < 0.001


@pytest.mark.skipif(not SHARED.exists(), reason="the shared sample plants are absent")
def test_us_durables_lands_between_its_recent_and_its_overall_rate(simulate):
    records = np.genfromtxt(
        SHARED / "plants/us-durables/inbox/workforce.csv", delimiter=",", names=True
    )
    columns = {name: records[name] for name in ("headcount", "hires", "quits", "layoffs")}
    actuals = replace(simulate().actuals, **columns)
    assert 0.0076 < estimate_turnover(TurnoverSettings(rate=0.015), actuals).value < 0.0121
