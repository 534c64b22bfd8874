"""Which lines a file's next version takes with it, and when the planner is asked."""

from datetime import date

import pytest

from data_contracts.intake import read_plant
from data_contracts.reconcile.facts import gather
from mpdr_core.months import label
from mpdr_ledger.planning import recall
from mpdr_ledger.storage.connection import writing
from mpdr_ledger.writing.record import _Run
from tasks.arriving import give_word
from tests.support.plants import occasion, small_plant

pytestmark = pytest.mark.journey

ASKED = "asked"


@pytest.fixture
def plant(tmp_path):
    (small_plant(tmp_path) / "inbox/sales.csv").unlink()
    return tmp_path


def days(month, *which, units=10):
    return "".join(f"2024-{month}-{day:02},{x},{units}\n" for day in which for x in "AB")


def month(number, units=10):
    """22 lines."""
    return days(number, *range(1, 29, 3), 30, units=units)


def sends(folder, text, name="sales.csv", corrects=None):
    """The monthly totals once the file is stored, with no plan made; or ASKED."""
    (folder / "inbox" / name).write_text(f"date,item,quantity\n{text}")
    if corrects is not None:
        give_word(folder, name, corrects=corrects)
    intake = read_plant(folder, (), recall.holdings(folder))
    if any(finding.refuses for finding in intake.findings):
        return ASKED
    with writing(folder) as db:
        run = _Run(db)
        run.header(occasion(), status="failed")
        run.versions(intake.arrivals)
        db.execute("UPDATE store.format SET last_run = ?", [run.run_id])
    known = recall.holdings(folder).versions
    facts, _ = gather(
        known, (), intake.settings, ["A", "B"], date(2026, 1, 1), intake.holdings.facts
    )
    totals = facts[facts["table_name"] == "sales"].groupby("month")["value"].sum()
    return {label(each).removeprefix("2024-"): total for each, total in totals.items()}


def test_an_answer_corrects_the_version_that_was_asked_about_and_not_the_last(plant):
    for text in month("07"), days("07", 29, 30, units=41) + month("08"), month("09", 11):
        sends(plant, text)
    assert sends(plant, month("08")) == ASKED
    assert sends(plant, month("08"), corrects=True) == {"07": 220, "08": 220, "09": 242}


def test_a_word_that_nobody_asked_for_leaves_later_months_too(plant):
    for text in "2024-07,A,100\n", "2024-08,A,110\n":
        sends(plant, text)
    assert sends(plant, "2024-07,A,90\n", corrects=True) == {"07": 90, "08": 110}


def test_the_same_figures_a_year_back_take_nothing_and_a_year_on_correct_a_file_out_of_turn(plant):
    august = "2024-08,A,110\n2024-08,B,41\n"
    for text in "2024-07,A,100\n2024-07,B,40\n", august.replace("2024", "2023"):
        sends(plant, text)
    assert sends(plant, august) == {"07": 140, "08": 151}
    assert sends(plant, august.replace("2024", "2022"))["08"] == 151


def test_a_copy_brings_back_a_month_that_a_correction_has_taken(plant):
    sends(plant, "2024-08,A,110\n")
    assert sends(plant, "2024-07,A,100\n", corrects=True) == {"07": 100}
    assert sends(plant, "2024-08,A,110\n", "sales_august.csv") == {"07": 100, "08": 110}


def test_back_dated_lines_add_to_a_month_of_few_lines_however_often_they_come(plant):
    sends(plant, days("07", 1, 10, 20, 30, units=25))
    for units in 25, 26:
        august = "2024-07-03,A,4\n2024-07-29,B,2\n" + days("08", 1, 10, 20, 30, units=units)
        assert sends(plant, august) == {"07": 206, "08": 8 * units}


def test_a_stray_total_leaves_the_months_other_items(plant):
    sends(plant, "2024-07,A,100\n2024-07,B,40\n")
    assert sends(plant, "2024-07,A,114\n2024-08,A,9\n2024-08,B,41\n") == {"07": 154, "08": 50}


def test_a_line_that_a_cumulative_export_drops_is_gone(plant):
    sends(plant, "2024-07,A,100\n2024-07,B,40\n")
    assert sends(plant, "2024-07,A,100\n2024-08,A,9\n2024-08,B,41\n") == {"07": 100, "08": 50}


def test_one_items_figure_that_moves_to_another_month_is_asked_about(plant):
    for text in "2024-07,A,100\n", "2024-07,A,114\n":
        sends(plant, text)
    assert sends(plant, "2024-08,A,114\n") == ASKED
    assert sends(plant, "2024-08,A,114\n", corrects=True) == {"07": 100, "08": 114}


def test_a_correction_under_a_new_name_is_asked_about_once_the_old_file_is_gone(plant):
    sends(plant, month("07"))
    sends(plant, "2024-07-15,A,14\n" + month("08"), "sales_aug.csv")
    (plant / "inbox/sales_aug.csv").unlink()
    assert sends(plant, month("08"), "sales_aug (1).csv") == ASKED
    assert sends(plant, month("08"), "sales_aug (1).csv", corrects=True) == {"07": 220, "08": 220}


def test_a_day_at_the_edge_of_an_export_is_no_stray(plant):
    for text in month("08") + days("09", 1), days("09", *range(2, 29, 3), 30):
        sends(plant, text)
    assert sends(plant, month("08") + "2024-08-05,A,1\n") == {"08": 221, "09": 220}


def test_redated_lines_count_once_in_a_cumulative_export_of_few_lines(plant):
    june = days("06", 3, 30)
    sends(plant, june + days("07", 3, 19))
    assert sends(plant, june + days("07", 4, 30) + days("08", 2, 30)) == dict.fromkeys(
        ["06", "07", "08"], 40
    )


def test_a_total_that_a_cumulative_export_books_to_another_item_counts_once(plant):
    sends(plant, "2024-06,A,90\n2024-06,B,30\n2024-07,A,100\n2024-07,B,40\n")
    rebooked = "2024-06,A,120\n2024-07,A,60\n2024-08,A,9\n2024-08,B,41\n"
    assert sends(plant, rebooked)["06"] == 120


def test_an_export_that_turns_from_days_to_weeks_replaces_its_months(plant):
    sends(plant, days("07", *range(1, 32), units=4))
    weeks = days("07", 7, 14, 21, units=28) + days("07", 31, units=40)
    assert sends(plant, weeks + days("08", 7, 14, 21, 31)) == {"07": 248, "08": 80}


def test_a_back_dated_line_leaves_the_days_between_it_and_its_export(plant):
    sends(plant, month("07") + days("08", *range(1, 9)))
    since = "2024-08-01,A,1\n" + days("08", *range(9, 32))
    assert sends(plant, since) == {"07": 220, "08": 621}


@pytest.mark.parametrize(
    ("late", "july"),
    [
        (days("07", 30, units=2) + days("08", 1, 10, 20, 30), 84),
        ("2024-07-30,A,2\n", 82),
    ],
    ids=["with august", "alone"],
)
def test_late_lines_add_to_a_day_that_had_others(plant, late, july):
    sends(plant, days("07", 1, 10, 20, 30))
    assert sends(plant, late)["07"] == july


def test_a_late_line_in_another_file_leaves_that_days_other_items(plant):
    sends(plant, month("07") + "2024-07-31,B,5\n2024-07-31,A,0\n")
    assert sends(plant, "2024-07-31,A,2\n" + month("08"), "sales_aug.csv")["07"] == 227


def test_a_late_line_counts_once_though_both_months_are_exported_again(plant):
    late = "2024-07-30,B,14\n"
    for text in month("07"), late + month("08"), month("07") + late:
        totals = sends(plant, text)
    assert totals == {"07": 234, "08": 220}
    assert sends(plant, late + month("08") + "2024-08-31,A,1\n") == {"07": 234, "08": 221}


def test_a_second_late_line_for_one_day_does_not_count_the_first_again(plant):
    late = "2024-07-30,B,14\n"
    for text in month("07"), late + month("08"):
        sends(plant, text)
    assert sends(plant, late + "2024-07-30,B,9\n" + month("08") + month("09"))["07"] == 243


def test_a_wrong_month_that_is_mended_with_one_of_its_figures_is_asked_about(plant):
    for text in "2024-07,A,70\n2024-07,B,71\n", "2024-07,A,90\n2024-07,B,95\n":
        sends(plant, text)
    assert sends(plant, august := "2024-08,A,90\n2024-08,B,96\n") == ASKED
    assert sends(plant, august, corrects=True) == {"07": 141, "08": 186}


@pytest.mark.parametrize("names", ["sales.csv", "sales_{}.csv"])
def test_weeks_with_the_same_sales_are_no_corrections(plant, names):
    weeks = days("07", 22, 23, 24), days("07", 31) + days("08", 1), days("08", 5, 6)
    for number, text in enumerate([month("06", 3), *weeks, days("08", 29, 30)]):
        totals = sends(plant, text, names.format(number))
    assert totals == {"06": 66, "07": 80, "08": 100}


def test_a_credit_note_in_a_weekly_export_leaves_the_last_weeks_days(plant):
    sends(plant, days("07", *range(1, 13)))
    assert sends(plant, "2024-07-11,A,-1\n" + days("07", *range(13, 32))) == {"07": 619}


def test_a_day_that_was_exported_at_noon_and_again_counts_once(plant):
    sends(plant, month("07"))
    assert sends(plant, days("07", 30, units=15) + month("08")) == {"07": 230, "08": 220}


def test_the_middle_month_of_a_rolling_export_is_mended_on_its_own(plant):
    sends(plant, month("07") + month("08") + month("09"))
    assert sends(plant, month("08") + "2024-08-05,A,1\n") == {"07": 220, "08": 221, "09": 220}


def test_a_month_that_goes_from_the_middle_of_a_cumulative_export_is_asked_about(plant):
    sends(plant, "2024-07,A,70\n2024-08,A,50\n")
    assert sends(plant, "2024-07,A,70\n2024-09,A,120\n") == ASKED


def test_a_late_line_in_another_file_leaves_the_only_line_of_its_day(plant):
    sends(plant, month("07") + "2024-07-31,A,5\n")
    assert sends(plant, "2024-07-31,B,2\n" + month("08"), "sales_aug.csv")["07"] == 227


def test_a_daily_export_of_the_wrong_month_is_asked_about_though_a_line_was_mended_too(plant):
    sends(plant, month("07"), "sales_july.csv")
    sends(plant, month("07", 12) + days("07", 31, units=5))
    august = month("08", 12) + days("08", 31, units=6)
    assert sends(plant, august) == ASKED
    assert sends(plant, august, corrects=True) == {"07": 220, "08": 276}


def test_a_back_dated_line_does_not_make_revised_days_count_twice(plant):
    sends(plant, month("07"))
    revised = "2024-07-05,A,3\n" + days("07", 28, 30, units=12) + month("08", 13)
    assert sends(plant, revised) == {"07": 220 + 3 + 4 * 2, "08": 286}


def test_a_wrong_month_that_is_mended_under_a_new_name_is_asked_about(plant):
    for text in month("07"), month("07", 12):
        sends(plant, text)
    (plant / "inbox/sales.csv").unlink()
    assert sends(plant, month("08", 12), "sales_fixed.csv") == ASKED
    assert sends(plant, month("08", 12), "sales_fixed.csv", corrects=True) == {"07": 220, "08": 264}


@pytest.mark.parametrize("stray", [0, 3])
@pytest.mark.parametrize(
    ("again", "change"),
    [
        (days("07", 30, units=-9), -18),
        (days("07", 25, 28) + days("07", 30, units=11), 2),
        (days("07", 25, 28, 30, units=5), -30),
    ],
    ids=["credit notes", "one day revised", "all halved"],
)
def test_the_last_days_are_replaced_by_their_export_alone(plant, stray, again, change):
    sends(plant, month("07"))
    text = "2024-07-06,A,3\n" * bool(stray) + again + month("08")
    assert sends(plant, text) == {"07": 220 + stray + change, "08": 220}
