"""Which plan decides a month."""

import pytest

from data_contracts import InputRefused
from tests.support.plants import close, edit, replan, rows, shock, value, write, write_sales

DECISIONS = "FROM decisions ORDER BY month"
OPENING = "SELECT item, opening_stock FROM run_items WHERE run_id = ? ORDER BY item"
HELD = """
    SELECT production FROM item_plan WHERE run_id = ? AND item = ? AND month = '2024-07-01'
"""


def test_a_look_back_changes_no_decision_cost_or_opening_stock(june):
    write_sales(june / "inbox/stock.csv", {"A": [30], "B": [10]}, "2024-06")
    replan(june)
    close(june, "2024-07")
    ordinary = replan(june)
    before = rows(june, DECISIONS), rows(june, "FROM planned_vs_actual ORDER BY ALL")

    replan(june, "2024-06", ["workforce.max=10"])
    assert (rows(june, DECISIONS), rows(june, "FROM planned_vs_actual ORDER BY ALL")) == before
    assert rows(june, OPENING, [replan(june)]) == rows(june, OPENING, [ordinary])


def test_a_look_back_fills_months_without_a_plan_once_and_nothing_rests_on_it(june):
    write_sales(june / "inbox/stock.csv", {"A": [30], "B": [10]}, "2024-03")
    ordinary = replan(june)
    first = replan(june, "2024-03", ["workforce.max=10"])
    replan(june, "2024-03")
    replan(june, "2024-04")
    filled = rows(june, "SELECT DISTINCT run_id FROM decisions WHERE month < '2024-07-01'")
    assert filled == [(first,)]
    assert rows(june, OPENING, [replan(june)]) == rows(june, OPENING, [ordinary])


def test_a_look_back_later_than_the_plan_in_force_does_not_displace_it(june):
    before = rows(june, DECISIONS)
    close(june, "2024-07")
    close(june, "2024-08")
    replan(june, "2024-07", ["workforce.max=10"])
    assert rows(june, DECISIONS)[:-1] == before


def test_a_month_that_reopens_has_its_decision_back_when_it_closes(june):
    close(june, "2024-07")
    ordinary = replan(june)
    july = rows(june, DECISIONS)[0]
    write(june / "inbox/workforce_2024-07.csv", "month,headcount", [])
    replan(june, None, ["workforce.max=10"])
    close(june, "2024-07")
    assert rows(june, OPENING, [replan(june)]) == rows(june, OPENING, [ordinary])
    assert rows(june, DECISIONS)[0] == july


def test_a_renamed_item_stays_frozen(june):
    edit(june / "items.csv", "B,", "B2,")
    write_sales(june / "inbox/forecast.csv", {"B2": [400]}, "2024-07")
    renamed = replan(june, None, ["items.aliases.B=B2", "plan.frozen_months=1"])
    assert rows(june, HELD, [renamed, "B2"]) == rows(june, HELD, [1, "B"])


def test_an_item_that_the_frozen_plan_lacks_is_named(june):
    edit(june / "items.csv", "B,", "C,1,1,5\nB,")
    replan(june, None, ["plan.frozen_months=1"])
    assert value(june, """SELECT count(*) FROM assumptions WHERE text LIKE '%"C"%not frozen%'""")


def test_a_shock_outlasts_the_withdrawal_of_the_month_it_was_declared_after(june):
    close(june, "2024-07")
    replan(june)
    shock(june, "-100%", 2)
    write(june / "inbox/workforce_2024-07.csv", "month,headcount", [])
    august = (
        f"SELECT sum(demand) FROM item_plan WHERE month = '2024-08-01' AND run_id = {replan(june)}"
    )
    assert value(june, august) == 0


def test_a_shock_keeps_its_sales_when_a_look_back_has_renamed_an_item(june):
    edit(june / "items.csv", "B,", "B2,")
    replan(june, "2024-04", ["items.aliases.B=B2"])
    usual = "SELECT item, usual FROM forecasts WHERE run_id = ? ORDER BY month, item"
    assert rows(june, usual, [shock(june, "+10%", 1)]) == rows(june, usual, [1])


def test_a_look_back_as_the_very_first_run_leaves_the_first_plan_as_it_would_be(fresh, june):
    replan(fresh, "2024-03", ["workforce.max=10", "hours.max_overtime=0"])
    first = replan(fresh, None, ["plan.frozen_months=1"])
    plan = "SELECT * EXCLUDE (run_id) FROM item_plan WHERE run_id = ? ORDER BY ALL"
    assert rows(fresh, plan, [first]) == rows(june, plan, [1])


def test_layoffs_that_the_next_run_will_find_frozen_need_approval_now(june):
    write_sales(june / "inbox/forecast.csv", {"A": [30] * 19, "B": [20] * 19}, "2024-07")
    replan(june, None, ["plan.frozen_months=1", "approval.when=large"])
    assert "layoffs in 2024-08" in value(june, "SELECT message FROM runs WHERE status = 'proposed'")


def test_a_merge_is_pointed_out_and_does_not_spread_one_items_shock(june):
    shock(june, "-80%", 8, ("B",))
    edit(june / "items.csv", "B,32,25,140\n", "")
    with pytest.raises(InputRefused, match="mpdr shock --cancel 1"):
        replan(june, None, ["items.aliases.B=A"])
    shock(june, cancel=1)
    replan(june, None, ["items.aliases.B=A"])
    assert value(june, "SELECT count(*) FROM checks WHERE detail LIKE '%are now one item%'") == 1
