from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.backtest.accuracy import accuracy
from mpdr_core.backtest.policies import ROLLING
from mpdr_core.backtest.simulation import recorded
from tests.support.plants import accept, months, shared, small_plant, write, write_sales
from tests.support.problems import AS_OF, PAPER, item_table, merged, situation_of
from tests.support.replays import booking_plant, replay_of, replay_of_folder, tracks_of

pytestmark = pytest.mark.slow

SEASON = 1 + 0.2 * np.sin(np.arange(40) * np.pi / 6)
SALES = (SEASON * [[100], [60]] * np.random.default_rng(5).lognormal(0, 0.1, (2, 40))).round()
HOLDING, BACKORDER = np.array([60, 80]), np.array([200, 150])


def plant(sales=SALES, **settings):
    items = item_table([200, 200], holding_cost=HOLDING, backorder_cost=BACKORDER)
    return situation_of(merged(PAPER, demand={"estimate": True}, **settings), items, sales=sales)


def works(folder, sales):
    """The small plant, with these sales and 21 people."""
    write_sales(small_plant(folder) / "inbox/sales.csv", sales)
    staff = [(month, 21) for month in months("2024-01", len(sales["A"]))]
    write(folder / "inbox/workforce.csv", "month,headcount", staff)
    return folder


def replayed(situation, months, *policies):
    return tracks_of(replay_of(situation, months), *policies)


@pytest.fixture(scope="module")
def tracks():
    return replayed(plant(), 6, *ROLLING, "hindsight")


def test_changing_later_sales_changes_no_earlier_decision(tracks):
    changed = SALES.copy()
    changed[:, -3:] *= 3
    for policy, other in replayed(plant(changed), 6, *ROLLING).items():
        for name in "headcount", "production", "forecast", "opening_stock":
            then, now = getattr(tracks[policy], name), getattr(other, name)
            assert np.array_equal(then[..., :4], now[..., :4]), (policy, name)
        assert not np.array_equal(tracks[policy].production[:, 4], other.production[:, 4])


def test_a_planners_forecast_made_after_the_fact_is_not_used(tracks):
    situation = plant()
    perfect = replace(situation.actuals.forecast, first_month=AS_OF - 39, values=SALES)
    informed = replace(situation, actuals=replace(situation.actuals, forecast=perfect))
    assert np.array_equal(replayed(informed, 6, "mpdr")["mpdr"].forecast, tracks["mpdr"].forecast)


def test_each_policy_pays_for_the_stock_and_hours_that_result(tracks):
    for each in tracks.values():
        closing = each.opening_stock + each.production - SALES[:, -6:]
        assert closing[:, :-1] == pytest.approx(each.opening_stock[:, 1:])
        assert np.array_equal(each.opening_stock[:, 0], tracks["mpdr"].opening_stock[:, 0])
        excess = 200 * each.production.sum(axis=0) - 200 * each.headcount
        paid = (
            25 * each.headcount + 750
            + 7.67 * each.hires + 0.24 * each.hires**2
            + 29.53 * each.layoffs + 3.4 * each.layoffs**2
            + 0.1574 * excess + 1.84e-5 * excess**2 + 87.36
            + HOLDING @ closing.clip(min=0) - BACKORDER @ closing.clip(max=0)
        )  # fmt: skip
        used_up = (each.opening_stock[:, 0] - closing[:, -1]).sum()  # each took a month's wage
        assert each.total_cost == pytest.approx(paid.sum() + 25 * used_up)


def test_nothing_beats_hindsight(tracks):
    assert min(tracks, key=lambda policy: tracks[policy].total_cost) == "hindsight"
    assert tracks["hindsight"].fill_rate > 0.99


@pytest.mark.parametrize("months", [1, 4])
@pytest.mark.parametrize("backorder_cost", [2, 90])
def test_nor_by_ending_in_backlog_or_by_rounding_leavers(months, backorder_cost):
    settings = {
        "workforce": {"wage": 3000, "hire_cost": 9000, "layoff_cost": 4000},
        "hours": {"overtime_cost": 28},
        "calendar": {"hours_per_month": 160},
        "turnover": {"rate": 0.02},
        "demand": {"cv": 0, "estimate": False},
    }
    items = item_table([32], holding_cost=1, backorder_cost=backorder_cost, final_stock=50)
    steady = situation_of(settings, items, sales=[100] * 9, headcount=20)
    cost = {n: x.total_cost for n, x in replayed(steady, months, *ROLLING, "hindsight").items()}
    assert cost["hindsight"] <= min(cost.values()) * (1 + 1e-7)
    # The work that was sold takes 20 people, whenever it is done.
    assert cost["hindsight"] >= months * 20 * 3000 * 0.98


def test_smoothed_moves_three_tenths_of_the_way_to_chase(tracks):
    wanted = tracks["chase"].headcount[0]
    assert tracks["smoothed"].headcount[0] == pytest.approx(0.7 * 160 + 0.3 * wanted, abs=1)


def test_an_order_book_saves_money_on_a_simulated_plant(tmp_path):
    blind, told = (
        tracks_of(replay_of_folder(booking_plant(tmp_path / str(n), exported=n), 18), "mpdr")[
            "mpdr"
        ]
        for n in (False, True)
    )
    assert (
        np.abs(told.forecast - told.sales).sum() < 0.85 * np.abs(blind.forecast - blind.sales).sum()
    )
    assert told.total_cost < 0.995 * blind.total_cost


def test_chase_staffs_to_what_it_builds_and_steady_builds_the_same(tracks):
    chase, steady = tracks["chase"], tracks["steady"]
    assert chase.headcount == pytest.approx(chase.production.sum(axis=0), abs=2)
    supplied = [each.opening_stock + each.production for each in (chase, steady)]
    assert supplied[0] == pytest.approx(supplied[1], abs=1)
    assert np.ptp(steady.headcount) < np.ptp(chase.headcount) / 2


def test_every_policy_keeps_the_same_limits():
    limited = plant(workforce={"max_hires": 3, "max_layoffs": 1}, hours={"max_overtime": 5})
    for each in replayed(limited, 4, *ROLLING, "hindsight").values():
        assert each.hires.max() <= 3 + 1e-6
        assert each.layoffs.max() <= 1 + 1e-6
        assert (each.overtime_hours <= 5 * each.headcount + 1e-6).all()


def test_accuracy_is_scaled_by_the_earlier_error_of_seasonal_naive():
    growing = np.tile(np.arange(100.0, 140), (2, 1))  # a year ago is always 12 too few
    found = accuracy(plant(growing), growing[:, -4:] + 3)
    assert (found["forecast"].mase, found["seasonal_naive"].mase) == (0.25, 1)
    assert found["forecast"].bias == pytest.approx(3 / 137.5)


@pytest.mark.parametrize(("name", "months"), [("us-durables", 36), ("singapore-cars", 24)])
def test_on_real_sales_the_rule_beats_chase_and_level_and_holds_its_own_with_steady(name, months):
    found = replayed(accept(shared("plants", name)), months, "mpdr", "chase", "level", "steady")
    cost = {policy: each.total_cost for policy, each in found.items()}
    assert cost["mpdr"] <= 0.90 * min(cost["chase"], cost["level"])
    assert cost["mpdr"] <= 1.01 * cost["steady"]


def test_leavers_follow_the_turnover_though_each_month_expects_under_half_of_one(tmp_path):
    flat = {"A": [100] * 18, "B": [40] * 18}
    replay = replay_of_folder(works(tmp_path, flat), 12)
    for each in tracks_of(replay, "mpdr", "optimal", "steady").values():
        assert each.leavers.sum() == pytest.approx(0.02 * each.headcount.sum(), abs=1)


@pytest.mark.parametrize("lost_sale_cost", ["", 900])
def test_a_month_of_returns_puts_nothing_below_hindsight(tmp_path, lost_sale_cost):
    folder = works(tmp_path, {"A": [100] * 12, "B": [40] * 10 + [-20, 40]})
    header = "item,hours_per_unit,holding_cost,backorder_cost,lost_sale_cost"
    write(folder / "items.csv", header, [("A", 20, 15, 90, ""), ("B", 32, 25, 140, lost_sale_cost)])
    found = tracks_of(replay_of_folder(folder, 3), "optimal", "hindsight")
    assert found["hindsight"].total_cost <= found["optimal"].total_cost


def test_the_plant_pays_for_what_it_must_have_bought_in(tmp_path):
    folder, year = works(tmp_path, {"A": [100] * 12}), months("2024-01", 12)
    header = "item,hours_per_unit,holding_cost,backorder_cost,subcontract_cost"
    write(folder / "items.csv", header, [("A", 30, 15, 90, 700)])
    write_sales(folder / "inbox/production.csv", {"A": [85] * 12})
    write_sales(folder / "inbox/stock.csv", {"A": [10] * 12})
    header = "month,headcount,hires,quits,layoffs,overtime_hours"
    write(folder / "inbox/workforce.csv", header, [(m, 19, 0, 0, 0, 0) for m in year])
    assert recorded(replay_of_folder(folder, 3)).total_cost == 3 * (19 * 3000 + 10 * 15 + 15 * 700)
