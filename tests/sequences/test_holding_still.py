"""Which plan `auto` holds to, as a plant's months and mistakes go by."""

import pytest

from tasks.replay import replay
from tests.support.plants import close, edit, replan, rows, shock, small_plant, value, write


@pytest.fixture
def folder(tmp_path):
    folder = small_plant(tmp_path, settings='[plan]\nmethod = "auto"\n')
    replan(folder)
    close(folder, "2024-07", {"A": 103, "B": 41})
    replan(folder)
    return folder


def decided(folder, run):
    people = "SELECT month, headcount, hires FROM workforce_plan WHERE run_id = ? ORDER BY ALL"
    units = "SELECT month, item, production FROM item_plan WHERE run_id = ? ORDER BY ALL"
    return [rows(folder, sql, [run]) for sql in (people, units)]


def held_to(folder, run):
    return value(folder, f"SELECT anchor_run FROM store.runs WHERE run_id = {run}")


def test_the_same_input_gives_the_same_plan(folder):
    assert decided(folder, replan(folder)) == decided(folder, 2)


def test_a_cancelled_shock_leaves_no_mark(folder):
    assert decided(folder, shock(folder, "+8%", 6)) != decided(folder, 2)
    assert decided(folder, shock(folder, cancel=1)) == decided(folder, 2)


def test_nor_do_sales_that_were_put_right(tmp_path, folder):
    mistaken = small_plant(tmp_path / "mistaken", settings='[plan]\nmethod = "auto"\n')
    replan(mistaken)
    close(mistaken, "2024-07", {"A": 130, "B": 41})
    replan(mistaken)
    close(mistaken, "2024-07", {"A": 103, "B": 41})
    assert decided(mistaken, 2) != decided(mistaken, replan(mistaken)) == decided(folder, 2)


def test_a_new_rate_is_planned_from_the_plan_in_force(folder):
    edit(folder / "plant.toml", "wage = 3000", "wage = 3010")
    run = replan(folder)
    assert held_to(folder, run) == 2
    assert decided(folder, run) == decided(folder, 2)


def test_every_run_replays(folder):
    shock(folder, "+8%", 6)
    shock(folder, cancel=1)
    close(folder, "2024-07", {"A": 109, "B": 41})
    replan(folder)
    assert [held_to(folder, run) for run in range(1, 6)] == [0, 1, 2, 1, 1]
    assert [replay(folder, run).differences for run in range(1, 6)] == [()] * 5


def test_a_small_correction_or_a_late_count_keeps_the_plan_in_force(folder):
    shock(folder, "+8%", 6)
    close(folder, "2024-07", {"A": 104, "B": 41})
    assert held_to(folder, replan(folder)) == 3
    write(folder / "inbox/stock.csv", "month,item,quantity", [("2024-07", x, 5) for x in "AB"])
    assert held_to(folder, replan(folder)) == 4


def test_nobody_is_hired_for_a_shock_that_is_cancelled_a_month_later(folder):
    shock(folder, "+8%", 12)
    close(folder, "2024-08", {"A": 100, "B": 40})
    replan(folder)
    run = shock(folder, cancel=1)
    assert held_to(folder, run) == 0
    assert replay(folder, run).differences == ()
