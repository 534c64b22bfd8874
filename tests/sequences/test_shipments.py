"""With shipments, sales are what customers asked for."""

import os
from datetime import datetime

import pytest

from mpdr_ledger.reporting.review import latest_review
from mpdr_ledger.storage.connection import reading
from mpdr_report.last_month import last_month
from tests.support.plants import accept, close, replan, rows, small_plant, write, write_sales

ITEMS = "item,hours_per_unit,holding_cost,backorder_cost,lost_sale_cost,price"


@pytest.fixture
def july(tmp_path):
    """Of 100 and 40 that were asked for, 70 and 45 went out. Customers of A do not wait."""
    folder = small_plant(tmp_path)
    write(folder / "items.csv", ITEMS, [("A", 20, 15, "", 300, 1000), ("B", 32, 25, 140, "", 2000)])
    write_sales(folder / "inbox/stock.csv", {"A": [10], "B": [20]}, "2024-06")
    replan(folder)
    close(folder, "2024-07")
    write_sales(folder / "inbox/production.csv", {"A": [60], "B": [40]}, "2024-07")
    write(
        folder / "inbox/shipments.csv",
        "Month,SKU,Shipped",
        [("2024-07", "A", 70), ("2024-07", "B", 45)],
    )
    return folder


def warnings(folder):
    return [x.detail for x in accept(folder).findings if not x.passed and x.table != "inbox"]


def test_stock_balances_with_shipments_and_is_rolled_on_with_them(july):
    opening = "SELECT item, opening_stock FROM run_items WHERE run_id = ? ORDER BY item"
    assert rows(july, opening, [replan(july)]) == [("A", 0), ("B", 15)]
    write_sales(july / "inbox/stock_july.csv", {"A": [0], "B": [15]}, "2024-07")
    assert warnings(july) == []


def test_revenue_fill_rate_and_lost_sales_follow_the_shipments(july):
    run = replan(july)
    revenue = "SELECT revenue FROM money_actual WHERE run_id = ? AND month = '2024-07-01'"
    assert rows(july, revenue, [run]) == [(70 * 1000 + 45 * 2000,)]
    lost = "SELECT month::TEXT, actual FROM planned_vs_actual WHERE component = 'lost_sales'"
    assert rows(july, lost) == [("2024-07-01", 30 * 300)]
    with reading(july) as db:
        review = latest_review(db)
    assert review.total.fill_rate == pytest.approx((70 + 40) / 140)
    shown = last_month(review)
    assert {row[0]: row[2] for row in shown.costs.rows}["Lost sales, which nobody pays"] == 30 * 300
    assert shown.verdicts[1].startswith("The fill rate was 78%")
    assert {row[0]: row[-2:] for row in shown.items.rows} == {"A": (70, 70), "B": (45, 100)}


def test_shipments_that_come_late_or_are_corrected_move_the_cost(july):
    (july / "inbox/shipments.csv").unlink()
    replan(july)
    lost = "SELECT actual FROM planned_vs_actual WHERE component = 'lost_sales'"
    assert rows(july, lost) == []
    for shipped in 70, 90:
        write_sales(july / "inbox/shipments.csv", {"A": [shipped], "B": [45]}, "2024-07")
        replan(july)
        assert rows(july, lost) == [((100 - shipped) * 300,)]


def test_a_total_that_was_saved_in_mid_month_is_left_out_of_every_run(july):
    os.utime(july / "inbox/shipments.csv", (datetime(2024, 7, 16).timestamp(),) * 2)
    for _ in range(2):
        replan(july)
        assert rows(july, "FROM shipments") == []


def test_a_month_without_shipments_and_a_backlog_that_no_plan_knows_are_named(july):
    write_sales(july / "inbox/shipments.csv", {"A": [70], "B": [10]}, "2024-07")
    close(july, "2024-08")
    missing, behind = warnings(july)
    assert missing.startswith("There are no shipments for 2024-08")
    assert '30 units more of "B" than was shipped' in behind


def test_an_order_that_is_filled_with_the_replaced_item_is_not_lost(july):
    listed = [("A", 20, 15, "", 300, 1000, "", ""), ("B", 32, 25, "", 300, 2000, "A", "2024-07")]
    write(july / "items.csv", f"{ITEMS},replaces,first_month", listed)
    write_sales(july / "inbox/shipments.csv", {"A": [120], "B": [15]}, "2024-07")
    replan(july)
    assert rows(july, "SELECT actual FROM planned_vs_actual WHERE component = 'lost_sales'") == [
        (5 * 300,)
    ]
    with reading(july) as db:
        assert latest_review(db).total.fill_rate == pytest.approx(135 / 140)
