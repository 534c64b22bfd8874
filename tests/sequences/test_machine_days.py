"""A machine's hours can follow the calendar."""

import pytest

from data_contracts.findings import InputRefused
from tasks.replay import replay
from tests.support.plants import accept, replan, rows, small_plant, write

HOURS = "SELECT regular_hours FROM machine_plan ORDER BY month LIMIT 4"


def with_press(folder, settings):
    small_plant(folder, settings=f"[machines.press]\n{settings}\n")
    write(folder / "routings.csv", "item,resource,hours", [("A", "press", 2), ("B", "press", 2)])
    days = [("2024-08", 7, None), ("2024-09", None, 120)]
    write(folder / "inbox/calendar.csv", "month,working_days,hours", days)
    return folder


@pytest.mark.parametrize("method", ["mpdr", "auto"])
def test_hours_per_day_are_multiplied_by_each_month_s_working_days(tmp_path, method):
    change = '[[changes]]\nfrom = "2024-10"\nto = "2024-10"\nmachines.press.hours = 100'
    folder = with_press(tmp_path, f'hours_per_day = 16\n[plan]\nmethod = "{method}"\n{change}')
    replan(folder)
    # July 2024 has 23 weekdays, and September's 120 hours are 15 days of 8.
    assert rows(folder, HOURS) == [(16 * 23,), (16 * 7,), (16 * 15,), (100,)]
    assert not rows(folder, "FROM machine_plan WHERE required_hours > regular_hours + 1e-6")
    assert replay(folder, 1).differences == ()


def test_of_changes_by_the_month_and_by_the_day_the_later_entry_wins(tmp_path):
    change = '[[changes]]\nfrom = "{}"\nmachines.press.{}\n'.format
    changes = change("2024-07", "hours = 150") + change("2024-09", "hours_per_day = 16")
    replan(folder := with_press(tmp_path, f"hours_per_day = 8\n{changes}"))
    assert rows(folder, HOURS) == [(150,), (150,), (16 * 15,), (16 * 23,)]


def test_a_month_s_hours_in_a_short_month_are_named(tmp_path):
    replan(folder := with_press(tmp_path, "hours = 150"))
    assert rows(folder, HOURS) == [(150,)] * 4
    assert rows(folder, "FROM assumptions WHERE text LIKE 'press is planned on a full%2024-08%'")


@pytest.mark.parametrize("settings", ["", "hours = 300\nhours_per_day = 16"])
def test_a_machine_has_its_hours_in_one_way(tmp_path, settings):
    with pytest.raises(
        InputRefused, match="needs its hours for a month or for a day, and not both"
    ):
        accept(with_press(tmp_path, settings))
