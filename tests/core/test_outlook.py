from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.forecast.outlook import outlook
from mpdr_core.months import parse_month
from mpdr_core.plant.calendar import hours_per_worker
from mpdr_core.plant.settings import CalendarSettings
from mpdr_core.plant.shocks import Shock, parse_change
from tests.support.problems import AS_OF, PAPER, item_table, situation_of

SEASON = np.tile([80, 90, 100, 110, 120, 130, 120, 110, 100, 90, 80, 70.0], 4)


def demand(sales, shocks=(), forecast=None, **columns):
    items = item_table([1] * len(sales), holding_cost=1, backorder_cost=3, **columns)
    return outlook(situation_of(PAPER, items, sales=sales, forecast=forecast, shocks=shocks))


def shock(change, first, months, items=()):
    return Shock(*parse_change(change), items, AS_OF + first, months, "test")


def test_the_planners_figures_win_where_given():
    given = [[np.nan, 7, 0], [np.nan] * 3]
    found = demand([[100] * 6, [50] * 6], forecast=given).demand
    assert found[:, :4].tolist() == [[100, 7, 0, 100], [50] * 4]


def test_a_slow_item_keeps_its_demand_in_whole_units():
    found = demand([[0.25] * 8]).demand[0, :16]
    assert (set(found), found.sum()) == ({0, 1}, 4)


def test_a_new_item_borrows_the_pattern_of_its_like():
    found = demand([SEASON, 0 * SEASON], like=("", "P0"), first_month=[np.nan, AS_OF + 3]).demand
    assert found[1, :2].tolist() == [0, 0]
    assert found[1, 2:12] == pytest.approx(SEASON[2:12], abs=3)


def test_a_young_item_keeps_the_pattern_at_its_own_scale():
    young = np.where(np.arange(48) >= 45, SEASON / 2, 0)
    assert demand([SEASON, young], like=("", "P0")).demand[1, :12] == pytest.approx(
        SEASON[:12] / 2, abs=3
    )


def test_an_item_with_nothing_to_go_on_is_named():
    assert any('No demand is planned for "P1"' in note for note in demand([[9], [0]]).notes)


@pytest.mark.parametrize(
    ("declared", "expected"),
    [
        (shock("-30%", 2, 2), [[300, 210, 210, 300], [100, 70, 70, 100]]),
        (shock("+40", 1, 1), [[330, 300, 300, 300], [110, 100, 100, 100]]),
        (shock("-150", 1, 1, ("P1",)), [[300] * 4, [0, 100, 100, 100]]),
    ],
)
def test_a_shock_changes_its_items_in_its_months(declared, expected):
    assert demand([[300] * 12, [100] * 12], (declared,)).demand[:, :4].tolist() == expected


@pytest.mark.parametrize("sold", [70, 40, 100])
def test_a_shock_counts_once_and_leaves_no_drag_whatever_its_actuals(sold):
    found = demand([[100] * 24 + [sold] * 2], (shock("-30%", -1, 4),)).demand
    assert found[0, :5].tolist() == [70, 70, 100, 100, 100]


def test_a_lasting_shock_learns_from_its_actuals():
    found = demand([[100] * 12 + [40] * 12], (shock("-50%", -11, 24),)).demand
    assert found[0, 0] == pytest.approx(40, abs=3)
    assert found[0, 12] == pytest.approx(80, abs=10)


def test_a_cancelled_shock_keeps_only_the_months_that_have_closed():
    declared = shock("-30%", 1, 6)
    assert declared.cancelled(AS_OF, AS_OF + 2) == replace(declared, months=2)
    assert declared.cancelled(AS_OF, AS_OF).months == 0


@pytest.mark.parametrize("text", ["", "lots", "0%", "-120%", "-0.3", "nan"])
def test_a_change_that_makes_no_sense_is_refused(text):
    with pytest.raises(ValueError, match=f'"{text}"'):
        parse_change(text)


@pytest.mark.parametrize(
    ("settings", "month", "hours"),
    [
        ({}, "2025-06", 21 * 8),
        ({"country": "US"}, "2025-11", 18 * 8),  # Veterans Day and Thanksgiving
        ({"country": "KR", "days_per_week": 6}, "2024-09", 22 * 8),  # three days of Chuseok
        ({"days_per_week": 5.5, "hours_per_day": 9}, "2025-02", 22 * 9),
        ({"country": "de-BY"}, "2025-01", 21 * 8),  # New Year and Epiphany
        ({"country": "CN"}, "2026-02", 16 * 8),  # five days off, and two Saturdays in lieu
        ({"country": "AE"}, "2021-01", 21 * 8),  # its weekend was then Friday and Saturday
        ({"country": "DE-Augsburg"}, "2025-08", 19 * 8),  # its Peace Festival, and Assumption
    ],
)
def test_working_hours_follow_the_countrys_holidays(settings, month, hours):
    nothing = Dated(0, np.empty(0))
    assert hours_per_worker(CalendarSettings(**settings), nothing, parse_month(month), 1) == hours
