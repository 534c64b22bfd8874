"""The record compares what is paid with what is paid."""

import pytest

from mpdr_ledger.storage.connection import writing
from tests.support.plants import add_settings, close, replan, rows, write, write_sales

STOCK = """
    SELECT planned, actual, planned_paid, actual_paid FROM planned_vs_actual
    WHERE component = 'inventory' AND month = '2024-07-01'
"""
HOLDING, BACKORDER = {"A": 15, "B": 25}, {"A": 90, "B": 140}


def count(folder, stock):
    lines = [("2024-07", item, units) for item, units in stock.items()]
    write(folder / "inbox/stock.csv", "month,item,quantity", lines)


def test_a_month_that_goes_just_as_planned_has_paid_just_what_was_planned(june):
    sql = "SELECT item, closing_stock FROM item_plan WHERE month = '2024-07-01'"
    stock = dict(rows(june, sql))
    close(june, "2024-07")
    count(june, stock)
    replan(june)
    ((planned, actual, planned_paid, actual_paid),) = rows(june, STOCK)
    held = sum(HOLDING[item] * units for item, units in stock.items())
    assert (actual, planned_paid, actual_paid) == pytest.approx([held] * 3)
    assert planned > held + 1  # the shortage that it expected
    others = "FROM planned_vs_actual WHERE component != 'inventory' AND planned_paid != planned"
    assert rows(june, others) == []


def test_overdue_orders_are_backlog_even_if_their_export_comes_late(june):
    close(june, "2024-07")
    count(june, {"A": 0, "B": 4})
    replan(june)
    orders = [("2024-06", "A", 30), ("2024-08", "A", 50)]
    write(june / "inbox/open_orders_2024-07-31.csv", "month,item,quantity", orders)
    replan(june)
    ((_, actual, _, actual_paid),) = rows(june, STOCK)
    assert (actual, actual_paid) == (30 * BACKORDER["A"] + 4 * HOLDING["B"], 4 * HOLDING["B"])


def test_stock_that_is_there_is_paid_for_though_orders_are_overdue(june):
    close(june, "2024-07")
    count(june, {"A": 50, "B": 0})
    write(june / "inbox/open_orders_2024-07-31.csv", "month,item,quantity", [("2024-06", "A", 30)])
    replan(june, None, ["checks.past_orders=overdue"])
    ((_, actual, _, actual_paid),) = rows(june, STOCK)
    assert (actual - actual_paid, actual_paid) == (30 * BACKORDER["A"], 50 * HOLDING["A"])


def test_production_has_no_actual_cost_while_a_planned_item_is_not_in_its_records(fresh):
    add_settings(fresh, "[items.defaults]\nproduction_cost = 200")
    replan(fresh)
    close(fresh, "2024-07")
    sql = "SELECT actual FROM planned_vs_actual WHERE component = 'production'"
    for built, cost in ({"A": [100]}, []), ({"A": [100], "B": [40]}, [(140 * 200,)]):
        write_sales(fresh / "inbox/production.csv", built, "2024-07")
        replan(fresh)
        assert rows(fresh, sql) == cost


def test_the_paid_part_of_an_old_plan_with_a_dated_holding_cost_is_not_guessed(fresh):
    add_settings(fresh, '[[changes]]\nfrom = "2024-01"\nitems.A.holding_cost = 45')
    replan(fresh)
    close(fresh, "2024-07")
    count(fresh, {"A": 50, "B": 4})
    replan(fresh)
    with writing(fresh) as db:
        db.execute("UPDATE store.costs SET paid = NULL WHERE run_id = 1")  # as format 4 left it
    assert rows(fresh, STOCK)[0][1:] == (50 * 45 + 4 * HOLDING["B"], None, None)
