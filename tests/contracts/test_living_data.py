"""Files come, change and go, month after month."""

import os
import shutil
from datetime import date, timedelta

import pytest

from data_contracts import InputRefused
from data_contracts.checks.validation import validate
from data_contracts.intake import read_plant
from mpdr_core.months import label
from mpdr_ledger.planning.recall import holdings
from tests.support.plants import (
    SALES,
    accept,
    months,
    plan,
    replan,
    rows,
    small_plant,
    write,
    write_sales,
)

pytestmark = pytest.mark.journey


@pytest.fixture(scope="module")
def planned_once(tmp_path_factory):
    folder = small_plant(tmp_path_factory.mktemp("plant"))
    replan(folder)
    return folder


@pytest.fixture
def stored(planned_once, tmp_path):
    return shutil.copytree(planned_once, tmp_path / "plant")


@pytest.fixture
def fresh(tmp_path):
    return small_plant(tmp_path / "plant")


def sold(folder, *overrides):
    return accept(folder, None, overrides).actuals.sales[0].tolist()


def warnings(folder):
    return "\n".join(finding.detail for finding in accept(folder).findings if not finding.passed)


def daily(path, first, last, quantity=1):
    start, end = date.fromisoformat(first), date.fromisoformat(last)
    days = [start + timedelta(n) for n in range((end - start).days + 1)]
    write(path, "date,item,quantity", [(day, item, quantity) for day in days for item in "AB"])


@pytest.mark.parametrize("overlap", ["refuse", "add"])
def test_same_file_twice_counts_once(fresh, overlap):
    shutil.copy(fresh / "inbox/sales.csv", fresh / "inbox/sales - Copy.csv")
    assert sold(fresh, f"files.sales.overlap={overlap}") == SALES["A"]


def test_a_changed_file_replaces_its_earlier_version_and_an_old_copy_does_not_undo_that(stored):
    shutil.copy(stored / "inbox/sales.csv", stored / "inbox/sales_backup.csv")
    write_sales(stored / "inbox/sales.csv", {"A": [90] * 6, "B": SALES["B"]})
    assert sold(stored, "files.sales.overlap=add") == [90] * 6


def test_lines_removed_from_a_file_are_withdrawn(stored):
    write_sales(stored / "inbox/sales.csv", {"A": SALES["A"], "B": SALES["B"][:5]})
    replan(stored)
    assert rows(stored, "SELECT item FROM sales WHERE month = '2024-06-01'") == [("A",)]
    assert rows(stored, "SELECT item, old_value, new_value FROM restatements") == [("B", 40, None)]


def test_a_rolling_export_under_one_name_keeps_the_months_before_it(stored):
    write_sales(stored / "inbox/sales.csv", {"A": [101, 77], "B": [40, 30]}, "2024-06")
    write(stored / "inbox/workforce.csv", "month,headcount", [("2024-07", 20)])
    replan(stored)
    assert sold(stored) == [*SALES["A"], 77]
    assert rows(stored, "FROM restatements") == []


def test_a_later_file_restates_and_past_runs_stay(stored):
    first_plan = rows(stored, "FROM item_plan ORDER BY ALL")
    write_sales(stored / "inbox/sales_correction.csv", {"A": [150]}, "2024-05")
    assert '"A" in 2024-05 was 99 and is now 150' in warnings(stored)
    replan(stored)
    assert sold(stored) == [100, 104, 97, 102, 150, 101]
    assert rows(stored, "SELECT run_id, month, old_value, new_value, file FROM restatements") == [
        (2, date(2024, 5, 1), 99, 150, "inbox/sales_correction.csv")
    ]
    assert rows(stored, "FROM item_plan WHERE run_id = 1 ORDER BY ALL") == first_plan

    write(stored / "inbox/sales_correction.csv", "month,item,quantity", [])
    assert sold(stored) == SALES["A"]


def test_facts_stay_when_a_file_leaves_the_inbox(stored):
    shutil.rmtree(stored / "inbox")
    accepted = accept(stored)
    assert accepted.actuals.sales.tolist() == list(SALES.values())
    assert not accepted.has_news


def test_a_forecast_that_left_the_inbox_still_counts_and_says_so(stored):
    write_sales(stored / "inbox/forecast.csv", {"A": [500]}, "2024-07")
    replan(stored)
    (stored / "inbox/forecast.csv").unlink()
    assert "forecast.csv has left the inbox, but its figures still count" in warnings(stored)


def test_files_that_arrive_together_must_agree_unless_told_how(fresh):
    other = fresh / "inbox/sales_2.csv"
    write_sales(other, {"A": [5]}, "2024-06")
    os.utime(other, (4e9, 4e9))
    with pytest.raises(InputRefused, match=r"sales.csv and inbox/sales_2.csv disagree.*101.* 5 "):
        accept(fresh)
    assert sold(fresh, "files.sales.overlap=add")[-1] == 106
    assert sold(fresh, "files.sales.overlap=newest")[-1] == 5


def test_transactions_of_different_days_add_up_and_shared_days_count_once(fresh):
    daily(fresh / "inbox/sales.csv", "2024-04-01", "2024-06-12")
    daily(fresh / "inbox/sales_late.csv", "2024-06-10", "2024-06-29")
    daily(fresh / "inbox/sales_last_day.csv", "2024-06-30", "2024-06-30")
    assert sold(fresh)[-3:] == [30, 31, 30]


def test_the_first_part_of_a_month_is_kept_until_the_rest_arrives(fresh):
    daily(fresh / "inbox/sales.csv", "2024-03-01", "2024-06-12")
    assert "2024-06 looks unfinished (its lines stop on day 12)" in warnings(fresh)
    assert label(accept(fresh).actuals.as_of) == "2024-05"
    replan(fresh)
    daily(fresh / "inbox/sales.csv", "2024-06-13", "2024-06-30")
    assert sold(fresh)[-4:] == [31, 30, 31, 30]


def test_an_unfinished_looking_month_can_be_vouched_for(fresh):
    daily(fresh / "inbox/sales.csv", "2024-03-01", "2024-06-12")
    assert sold(fresh, "checks.closed_through=2024-06")[-1] == 12


def test_part_of_a_month_does_not_replace_its_stored_total(stored):
    daily(stored / "inbox/sales_extra.csv", "2024-06-20", "2024-06-30")
    with pytest.raises(InputRefused, match="disagree"):
        accept(stored)


def test_future_months_of_zeros_are_no_collapse(fresh):
    write_sales(fresh / "inbox/sales.csv", {item: s + [0] * 6 for item, s in SALES.items()})
    write(
        fresh / "inbox/workforce.csv", "month,headcount", [(m, 20) for m in months("2024-01", 12)]
    )
    assert sold(fresh) == SALES["A"]
    assert "2024-07 to 2024-12 has only zeros" in warnings(fresh)


def test_the_month_that_is_still_running_is_left_out(fresh):
    accepted = validate(read_plant(fresh, (), holdings(fresh)), today=date(2024, 6, 14))
    assert label(accepted.actuals.as_of) == "2024-05"


def test_a_month_of_net_returns_is_planned_through(fresh):
    write_sales(fresh / "inbox/sales.csv", {"A": [100, 104, 97, 102, 99, -30], "B": SALES["B"]})
    replan(fresh)
    assert rows(fresh, "SELECT min(demand) >= 0, sum(demand) > 700 FROM item_plan") == [
        (True, True)
    ]


def test_a_roster_gives_counts_through_its_quiet_months_and_no_name_is_kept(fresh):
    (fresh / "inbox/workforce.csv").unlink()
    people = [(f"Surname{n}", "2023-11-15", "", "") for n in range(20)]
    people[0] = ("Surname0", "2023-11-15", "2024-03-20", "Resigned")
    write(fresh / "inbox/roster.csv", "Name,Hire date,Leave date,Reason", people)
    replan(fresh)
    assert rows(fresh, "SELECT headcount, quits FROM workforce ORDER BY month")[-5:] == [
        (20, 0), (19, 1), (19, 0), (19, 0), (19, 0),
    ]  # fmt: skip
    assert b"Surname" not in (fresh / "ledger.duckdb").read_bytes()


def test_last_years_forecast_still_counts_when_it_is_put_aside_under_a_new_name(stored):
    write_sales(stored / "inbox/forecast.csv", {"A": [300]}, "2024-07")
    replan(stored)
    (stored / "inbox/forecast.csv").rename(stored / "inbox/forecast_2024.csv")
    write_sales(stored / "inbox/forecast.csv", {"A": [200]}, "2025-01")
    assert accept(stored).actuals.forecast.values[0, [0, -1]].tolist() == [300, 200]


def test_good_figures_brought_back_under_a_new_name_undo_a_wrong_version(stored):
    write_sales(stored / "inbox/sales.csv", {"A": [900] * 6, "B": SALES["B"]})
    replan(stored)
    (stored / "inbox/sales.csv").unlink()
    write_sales(stored / "inbox/sales_good.csv", SALES)
    assert sold(stored) == SALES["A"]


def test_a_renamed_file_does_not_add_to_itself(stored):
    (stored / "inbox/sales.csv").rename(stored / "inbox/sales_north.csv")
    replan(stored, None, ["files.sales.overlap=add"])
    write_sales(stored / "inbox/sales_north.csv", {"A": [*SALES["A"][:5], 7], "B": SALES["B"]})
    assert sold(stored, "files.sales.overlap=add") == [*SALES["A"][:5], 7]


def test_a_month_waits_for_the_files_of_every_site(fresh):
    write_sales(fresh / "inbox/sales_south.csv", {"A": [10] * 5})
    assert sold(fresh, "files.sales.overlap=add") == [110, 114, 107, 112, 109]


def test_history_exported_again_under_a_new_code_counts_once(stored):
    write_sales(stored / "inbox/sales_new.csv", {"A2": SALES["A"], "B": SALES["B"]})
    assert sold(stored, "items.aliases.A2=A") == SALES["A"]


def test_a_back_dated_credit_note_adds_to_its_month_once(fresh):
    path = fresh / "inbox/sales.csv"
    daily(path, "2024-03-01", "2024-05-31")
    replan(fresh)
    for quantity in 1, 2:
        daily(path, "2024-06-01", "2024-06-30", quantity)
        path.write_text(path.read_text() + "2024-05-03,A,-5\n")
        replan(fresh)
        assert sold(fresh)[-2:] == [26, 30 * quantity]


def test_a_hole_in_recent_transactions_is_pointed_out(fresh):
    daily(fresh / "inbox/sales.csv", "2024-01-01", "2024-05-17")
    daily(fresh / "inbox/sales_june.csv", "2024-06-01", "2024-06-30")
    assert "2024-05 is taken as complete, though its lines stop on day 17" in warnings(fresh)


def test_the_first_of_a_months_daily_files_is_not_its_total(fresh):
    daily(fresh / "inbox/sales.csv", "2024-01-01", "2024-05-31")
    daily(fresh / "inbox/sales_0601.csv", "2024-06-01", "2024-06-01")
    assert label(accept(fresh).actuals.as_of) == "2024-05"


@pytest.mark.parametrize(
    ("table", "figures"),
    [
        ("production", {"A": [102, 0, 0], "B": [41, 0, 0]}),
        ("production", {"A": [102, None, None], "B": [41, None, None]}),
        ("production", {"B": [41, 39, 40]}),
        ("stock", {"A": [20, 0, 0], "B": [10, 0, 0]}),
    ],
)
def test_months_that_were_never_filled_in_do_not_empty_the_stock(fresh, table, figures):
    write_sales(fresh / "inbox/stock.csv", {"A": [20], "B": [10]}, "2024-04")
    write_sales(fresh / f"inbox/{table}.csv", figures, "2024-04")
    assert plan(fresh).problem.opening_stock.tolist() == [20, 10]
