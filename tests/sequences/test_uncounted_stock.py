"""With no stock file, the target is assumed once and then rolled on."""

import pytest

from tests.support.plants import ITEMS, close, edit, months, replan, rows, value, write_sales


@pytest.mark.parametrize("rate", [0.4, 0.6])
def test_a_slow_item_is_built_as_fast_as_it_sells(fresh, rate):
    (fresh / "items.csv").write_text(ITEMS + "C,10,5,60\n")
    write_sales(fresh / "inbox/sales.csv", {"A": [100] * 6, "B": [40] * 6, "C": [rate] * 6})
    replan(fresh)
    for month in months("2024-07", 7):
        close(fresh, month, {"A": 100, "B": 40, "C": rate})
        replan(fresh)
    built = """
        SELECT sum(p.production) FROM item_plan p JOIN decisions USING (run_id, month)
        WHERE item = 'C' AND month < '2025-03-01'
    """
    assert value(fresh, built) == pytest.approx(8 * rate, abs=1.5)


def test_what_was_built_ahead_is_in_the_next_opening_stock(fresh):
    write_sales(fresh / "inbox/forecast.csv", {"A": [100, 100, 400]}, "2024-07")
    replan(fresh, None, ["hours.max_overtime=0", "workforce.max=27"])
    july = "SELECT closing_stock FROM item_plan WHERE item = 'A' AND month = '2024-07-01'"
    ahead = value(fresh, july)
    assert ahead > 30  # far above its safety stock
    close(fresh, "2024-07", {"A": 90, "B": 40})
    replan(fresh)
    opening = "SELECT opening_stock FROM run_items WHERE item = 'A' AND run_id = 2"
    assert value(fresh, opening) == ahead + 10


def test_a_rename_and_a_corrected_sale_carry_through(june):
    opening = "SELECT opening_stock FROM run_items WHERE run_id = ? AND item LIKE 'B%'"
    close(june, "2024-07")
    ((before,),) = rows(june, opening, [replan(june)])
    close(june, "2024-07", {"A": 100, "B": 47})
    edit(june / "items.csv", "B,", "B2,")
    assert rows(june, opening, [replan(june, None, ["items.aliases.B=B2"])]) == [(before - 7,)]


def test_a_first_plan_on_wrong_sales_leaves_no_stock_behind(june, tmp_path):
    opening = "SELECT opening_stock FROM run_items WHERE run_id = ? ORDER BY item"
    right = (june / "inbox/sales.csv").read_text()
    write_sales(june / "inbox/sales.csv", {"A": [9000, 5000] * 3, "B": [40] * 6})
    replan(june)
    (june / "inbox/sales.csv").write_text(right)
    assert rows(june, opening, [replan(june)]) == rows(june, opening, [1])
