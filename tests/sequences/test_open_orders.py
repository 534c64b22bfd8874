import os
from datetime import datetime
from itertools import pairwise

import pytest

from data_contracts.findings import InputRefused
from mpdr_core.backtest.accuracy import overrides
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.connection import reading
from mpdr_report import write_reports
from mpdr_report.summary import summarise
from tasks.replay import replay
from tests.support.plants import (
    SALES,
    accept,
    close,
    months,
    plan,
    replan,
    rows,
    shock,
    value,
    write,
)
from tests.support.replays import replay_of_folder

PAST = months("2024-01", 6)


def book(folder, *lines, name="open_orders.csv", saved=None):
    header = "month,item,quantity" + ",ordered_on" * any(len(line) > 3 for line in lines)
    write(path := folder / "inbox" / name, header, lines)
    if saved:
        os.utime(path, (datetime.fromisoformat(saved).timestamp(),) * 2)


def forecast(folder, units, first="2024-07"):
    lines = [(month, "A", units) for month in months(first, 19)]
    write(folder / "inbox/forecast.csv", "month,item,quantity", lines)


def half_booked_so_far(folder):
    for taken, due, sold in zip(PAST, PAST[1:], SALES["A"][1:], strict=False):
        book(folder, (due, "A", sold / 2), name=f"open_orders_{taken}.csv")


def warnings(folder):
    return [f.detail for f in accept(folder).findings if f.table == "open_orders" and not f.passed]


def demand(folder, count=2):
    return plan(folder).demand[0, :count].tolist()


def test_without_history_demand_is_the_larger_and_only_the_rest_needs_safety_stock(fresh):
    forecast(fresh, 100)
    usual_cover = plan(fresh).problem.stock_cost.target[0, 1]
    book(fresh, ("2024-07", "A", 130), ("2024-08", "A", 60))
    found = plan(fresh).problem
    assert found.demand[0, :3].tolist() == [130, 100, 100]
    assert found.stock_cost.target[0, :2] == pytest.approx([0, 0.4 * usual_cover])
    assert (found.outlook.band[0][0, 0], found.outlook.band[1][0, 0]) == (130, 130)
    assert found.outlook.band[0][0, 1] > 60


@pytest.mark.parametrize("booked", [30, 80])
def test_with_history_it_is_the_orders_plus_what_usually_follows(fresh, booked):
    forecast(fresh, 100)
    without = plan(fresh).demand[1]
    half_booked_so_far(fresh)
    book(fresh, ("2024-07", "A", booked))
    assert demand(fresh) == [booked + 50, 100]
    assert plan(fresh).demand[1].tolist() == without.tolist()  # B is sold from stock


def test_a_history_of_orders_shows_the_same_and_is_no_backlog(fresh):
    forecast(fresh, 100)
    lines = [
        (due, "A", sold / 2, placed)
        for before, due, sold in zip(["2023-12", *PAST], PAST, SALES["A"], strict=False)
        for placed in (before, due)
    ]
    book(fresh, *lines, ("2024-07", "A", 80, "2024-06"))
    assert demand(fresh) == [130, 100]
    assert "taken as delivered" in warnings(fresh)[0]
    assert not accept(fresh).actuals.overdue.any()
    assert accept(fresh, None, ['checks.past_orders="overdue"']).actuals.overdue[0] == 603


def test_a_book_from_the_middle_of_the_month_does_not_lower_that_months_demand(fresh):
    forecast(fresh, 100)
    half_booked_so_far(fresh)
    book(fresh, ("2024-07", "A", 10), saved="2024-07-24")
    assert demand(fresh) == [100, 100]


def test_a_thin_export_is_doubted_and_an_empty_one_withdraws_the_orders(fresh):
    forecast(fresh, 100)
    half_booked_so_far(fresh)
    book(fresh, ("2024-07", "A", 5))
    replan(fresh, None, ['approval.when="large"'])
    assert value(fresh, "SELECT status FROM runs") == "proposed"
    assert "hold 10% of" in value(
        fresh, "SELECT detail FROM checks WHERE NOT passed AND table_name = 'records'"
    )
    book(fresh)
    assert demand(fresh) == [100, 100]


@pytest.mark.parametrize(("counted", "opening"), [(50, 20), (0, -30), (-10, -30), (-45, -45)])
def test_overdue_orders_are_backlog_once(fresh, counted, opening):
    write(
        fresh / "inbox/stock.csv",
        "month,item,quantity",
        [("2024-06", "A", counted), ("2024-06", "B", 5)],
    )
    book(fresh, ("2024-05", "A", 10), ("2024-06", "A", 20))
    replan(fresh)
    assert rows(fresh, "SELECT opening_stock FROM run_items") == [(opening,), (5,)]


def test_and_not_again_when_uncounted_stock_is_rolled_on(fresh):
    assumed = plan(fresh).problem.opening_stock[0]
    book(fresh, ("2024-06", "A", 8))
    replan(fresh)
    built = value(
        fresh, "SELECT production FROM item_plan WHERE item = 'A' AND month = '2024-07-01'"
    )
    close(fresh, "2024-07", {"A": 108, "B": 40})
    book(fresh, ("2024-08", "A", 8))
    assert plan(fresh).problem.opening_stock[0] == assumed + built - 108


def test_an_old_book_is_warned_of_and_its_past_orders_are_not_built_again(fresh):
    book(fresh, ("2024-07", "A", 90), ("2024-08", "A", 150))
    assert warnings(fresh) == []
    replan(fresh)
    close(fresh, "2024-07")
    os.utime(fresh / "inbox/open_orders.csv")  # as a copy of the folder would
    assert "older than the end of 2024-07" in warnings(fresh)[0]
    assert not accept(fresh).actuals.overdue.any()
    assert demand(fresh, 1) == [150]


def test_each_export_replaces_the_last_and_every_run_keeps_its_own(fresh):
    book(fresh, ("2024-07", "A", 150), ("2024-09", "B", 70))
    replan(fresh)
    book(fresh, ("2024-08", "A", 140), name="open_orders_new.csv")
    replan(fresh)
    shock(fresh, "-50%", 3)
    assert rows(fresh, "SELECT month(month), item, quantity FROM open_orders") == [(8, "A", 140)]
    booked = "SELECT run_id, sum(booked), max(demand) FROM forecasts GROUP BY 1 ORDER BY 1"
    assert rows(fresh, booked) == [(1, 220, 150), (2, 140, 140), (3, 140, 140)]
    assert [replay(fresh, run_id).differences for run_id in (1, 2, 3)] == [()] * 3
    assert '"Booked"' in write_reports(fresh, 1)[0].read_text("utf-8")
    with reading(fresh) as db:
        assert "150 units are booked and 40 are not" in " ".join(
            summarise(stored_plan(db, 1)).decision
        )


def test_two_at_once_are_parts_only_if_that_is_said(fresh):
    book(fresh, ("2024-07", "A", 110), name="open_orders_east.csv", saved="2024-07-01")
    book(fresh, ("2024-07", "A", 120), name="open_orders_west.csv", saved="2024-07-02")
    assert "open_orders_east.csv is passed over" in warnings(fresh)[0]
    assert plan(fresh, None, ['files.open_orders.overlap="add"']).demand[0, 0] == 230


def test_an_order_for_an_unknown_item_is_refused(fresh):
    book(fresh, ("2024-07", "A", 1), ("2024-07", "Z", 1))
    with pytest.raises(InputRefused, match=r'open_orders\.csv, line 3: item "Z"'):
        accept(fresh)


def test_a_look_back_sees_no_later_book(fresh):
    book(fresh, ("2024-06-29", "A", 300), ("2024-07-15", "A", 500), saved="2024-06-26")
    assert not plan(fresh, "2024-05").problem.outlook.booked.any()


def test_a_backtest_knows_what_had_been_stored_by_each_month_and_judges_the_forecast(june):
    """Sales of A are 100 in each month, which the statistical forecast knows."""
    close(june, "2024-07")
    forecast(june, 120, "2024-07")
    replan(june)
    close(june, "2024-08")
    replan(june)
    shock(june, "+50%", 1, ["B"])
    close(june, "2024-09", {"A": 100, "B": 60})
    book(june, ("2024-10", "B", 77))
    replan(june)
    close(june, "2024-10")
    forecast(june, 100, "2024-07")
    book(june, ("2024-11", "B", 99))
    replan(june)

    replayed = replay_of_folder(june, 4)
    planned_for = [problem.demand[:, 0].tolist() for problem in replayed.problems]
    assert planned_for == [[100, 40], [120, 40], [120, 60], [120, 77]]
    judged = overrides(replayed)
    assert (judged.months, judged.own_error) == (3, pytest.approx(0.2))
    assert judged.statistical_error < 0.01
    assert str(judged).endswith("It has hurt.")
    assert (str(judged),) in rows(june, "SELECT text FROM assumptions WHERE run_id = 6")


def test_a_book_is_compared_only_with_those_from_the_same_time_of_month(fresh):
    forecast(fresh, 100)
    half_booked_so_far(fresh)
    for taken, due in pairwise(PAST):
        book(fresh, (due, "A", 20), name=f"open_orders_{taken}-15.csv")
    book(fresh, ("2024-07", "A", 50))
    assert demand(fresh) == [100, 100]
    book(fresh, ("2024-07", "A", 40), saved="2024-07-05")  # a fifth of the orders have gone out
    assert demand(fresh, 1) == [pytest.approx(100, abs=4)]


def test_a_later_export_wins_though_its_newest_order_was_cancelled(fresh):
    book(fresh, ("2024-08", "A", 20, "2024-05"), ("2024-07", "A", 180, "2024-06"))
    replan(fresh)
    book(fresh, ("2024-08", "A", 20, "2024-05"))
    assert plan(fresh).problem.outlook.booked.sum() == 20


def test_a_part_stands_until_its_own_next_export(fresh):
    adding = ['files.open_orders.overlap="add"']
    book(fresh, ("2024-07", "A", 110), name="open_orders_east_2024-07-02.csv")
    book(fresh, ("2024-07", "A", 120), name="open_orders_west_2024-07-02.csv")
    replan(fresh, None, adding)
    book(fresh, ("2024-07", "A", 115), name="open_orders_east_2024-07-09.csv")
    assert plan(fresh, None, adding).demand[0, 0] == 235


def test_a_wrong_export_is_not_outdone_by_an_older_one_or_by_deleting_it(fresh):
    book(fresh, ("2024-07", "A", 900), name=(wrong := "open_orders_2024-07-09.csv"))
    replan(fresh)
    (fresh / "inbox" / wrong).unlink()
    book(fresh, ("2024-07", "A", 120), name="open_orders_2024-06.csv")
    assert "is passed over" in warnings(fresh)[0]
    assert "has left the inbox" in warnings(fresh)[1]
    book(fresh, name=wrong)
    assert demand(fresh, 1) == [120]


def test_an_order_that_was_not_yet_due_on_the_day_of_the_export_is_not_overdue(fresh):
    book(fresh, ("2024-06-29", "A", 40), ("2024-06-20", "A", 7), saved="2024-06-28")
    assert accept(fresh).actuals.overdue.tolist() == [7, 0]


def test_a_large_item_that_the_export_lacks_is_doubted(fresh):
    for taken, due, *sold in zip(PAST, PAST[1:], SALES["A"][1:], SALES["B"][1:], strict=False):
        book(fresh, *zip([due] * 2, "AB", sold, strict=True), name=f"open_orders_{taken}.csv")
    book(fresh, ("2024-07", "A", 100))
    replan(fresh)
    assert rows(fresh, """FROM checks WHERE NOT passed AND detail LIKE '%none for "B"%'""")


def test_a_month_that_the_planner_got_exactly_right_counts_for_them(june):
    write(june / "inbox/forecast.csv", "month,item,quantity", [("2024-07", "A", 250)])
    replan(june)
    close(june, "2024-07", {"A": 250, "B": 40})
    assert any("forecast missed sales by 0.0%" in note for note in plan(june).problem.outlook.notes)


@pytest.mark.parametrize("day", ["2024-07-02", "2024-07-29", "2024-08-01"])
def test_overdue_orders_count_though_the_export_is_ahead_of_the_sales(fresh, day):
    write(fresh / "inbox/stock.csv", "month,item,quantity", [("2024-06", x, 0) for x in "AB"])
    book(fresh, ("2024-05-15", "A", 80), ("2024-09-20", "A", 10), name=f"open_orders_{day}.csv")
    assert plan(fresh).problem.opening_stock.tolist() == [-80, 0]


def test_a_shock_says_how_much_of_it_the_orders_leave(fresh):
    half_booked_so_far(fresh)
    book(fresh, ("2024-07", "A", 50), name="open_orders_2024-06.csv")
    replan(fresh)
    shock(fresh, "+60", 1, ("A",))
    ((said,),) = rows(fresh, "SELECT detail FROM checks WHERE expectation = 'shocks count in full'")
    assert "in 2024-07 the shocks change it by +30 units, and not by +60" in said


def test_a_backtest_has_a_book_of_the_8th_but_no_forecast_that_came_with_the_sales(june):
    book(june, ("2024-07", "B", 70), name="open_orders_2024-07-08.csv")
    replan(june)
    close(june, "2024-07", {"A": 170, "B": 75})
    late = (june / "inbox/workforce_2024-07.csv").rename(june / "late.csv")
    forecast(june, 170)
    replan(june)
    late.rename(june / "inbox/workforce_2024-07.csv")
    assert replay_of_folder(june, 1).problems[0].demand[:, 0] == pytest.approx([100, 70], abs=3)


@pytest.mark.parametrize(("withdrawn", "left"), [("open_orders", 170), ("open_orders_new", 150)])
def test_withdrawing_one_export_leaves_the_other(fresh, withdrawn, left):
    for name, units in ("open_orders", 150), ("open_orders_new", 170):
        book(fresh, ("2024-07", "A", units), name=f"{name}.csv")
        replan(fresh)
    book(fresh, name=f"{withdrawn}.csv")
    assert demand(fresh, 1) == [left]
