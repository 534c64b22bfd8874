"""A closed month costs its own facts at its own rates."""

import pytest

from tests.support.plants import close, edit, months, replan, rows, value, write, write_sales


def actual(plant, month):
    sql = "SELECT component, actual FROM planned_vs_actual WHERE month = ?"
    return dict(rows(plant, sql, [f"{month}-01"]))


def raise_rates(plant):
    edit(plant / "plant.toml", "wage = 3000", "wage = 3300")
    edit(plant / "items.csv", "A,20,15", "A,20,19")


def test_a_late_count_is_priced_at_its_months_rates_and_reprices_nothing(june):
    close(june, "2024-07")
    replan(june)
    raise_rates(june)
    close(june, "2024-08")
    write_sales(june / "inbox/stock.csv", {"A": [30], "B": [10]}, "2024-06")
    replan(june)
    assert actual(june, "2024-06") == {"wages": 60_000, "inventory": 30 * 15 + 10 * 25}
    assert [actual(june, m)["wages"] for m in ("2024-07", "2024-08")] == [60_000, 66_000]


def test_a_look_back_after_a_pay_rise_reprices_nothing(june):
    close(june, "2024-07")
    replan(june)
    raise_rates(june)
    replan(june, "2024-06")
    assert rows(june, "SELECT DISTINCT actual FROM planned_vs_actual") == [(60_000,)]


@pytest.mark.parametrize("tried", ["plan.capital_rate=0.5", "workforce.wage=1"])
def test_a_month_that_closes_in_a_trial_has_the_plants_own_rates(fresh, tried):
    header = "item,hours_per_unit,unit_cost,backorder_cost"
    write(fresh / "items.csv", header, [("A", 20, 400, 90), ("B", 32, 800, 140)])
    write_sales(fresh / "inbox/stock.csv", {"A": [30], "B": [10]}, "2024-06")
    replan(fresh, None, [tried])
    assert actual(fresh, "2024-06") == {"wages": 60_000, "inventory": 30 * 10 + 10 * 20}

    edit(fresh / "plant.toml", "wage = 3000", "wage = 3300")
    close(fresh, "2024-07")
    write_sales(fresh / "inbox/stock.csv", {"A": [31], "B": [10]}, "2024-06")
    replan(fresh)
    assert actual(fresh, "2024-06") == {"wages": 60_000, "inventory": 31 * 10 + 10 * 20}


def test_a_withdrawn_file_takes_its_costs_with_it(june):
    close(june, "2024-07")
    write_sales(june / "inbox/stock.csv", {"A": [30], "B": [10]}, "2024-05")
    replan(june)
    write(june / "inbox/workforce_2024-07.csv", "month,headcount", [])
    write(june / "inbox/stock.csv", "month,item,quantity", [])
    replan(june)
    assert (actual(june, "2024-05"), actual(june, "2024-07")) == ({"wages": 60_000}, {})


def test_a_renamed_item_keeps_its_old_rates(june):
    write_sales(june / "inbox/stock.csv", {"A": [30], "B": [10]}, "2024-06")
    replan(june)
    close(june, "2024-07")
    edit(june / "items.csv", "B,32,25", "B2,32,99")
    replan(june, None, ["items.aliases.B=B2"])
    assert actual(june, "2024-06")["inventory"] == 30 * 15 + 10 * 25


def test_next_years_calendar_leaves_the_closed_months_hours(fresh):
    worked = [(month, 20, 3000) for month in months("2024-01", 6)]
    write(fresh / "inbox/workforce.csv", "month,headcount,hours_worked", worked)
    write(fresh / "inbox/calendar.csv", "month,hours", [("2024-06", 140)])
    replan(fresh)
    write(fresh / "inbox/calendar.csv", "month,hours", [("2024-12", 120)])
    replan(fresh)
    assert actual(fresh, "2024-06")["hours"] == (3000 - 20 * 140) * 28


def test_a_rate_corrected_before_the_next_month_closes_says_what_it_repriced(june):
    edit(june / "plant.toml", "wage = 3000", "wage = 3300")
    write(june / "inbox/workforce.csv", "month,headcount", [("2024-06", 30)])
    replan(june)
    said = value(june, "SELECT detail FROM checks WHERE expectation = 'closed months keep rates'")
    assert "2024-01 to 2024-06 goes from 390,000 to 429,000" in said


def test_a_rate_in_a_plan_that_was_not_approved_corrects_nothing(june):
    edit(june / "plant.toml", "wage = 3000", "wage = 30000")
    replan(june, None, ["approval.when=always"])
    assert actual(june, "2024-06") == {"wages": 60_000}
