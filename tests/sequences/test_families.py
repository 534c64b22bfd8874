"""A forecast by family, with its reasons, from the file to the record of how it did."""

import pytest

from data_contracts.findings import InputRefused
from mpdr_core.backtest.accuracy import overrides
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.connection import reading
from mpdr_report.summary import summarise
from tasks.replay import replay
from tests.support.plants import (
    accept,
    close,
    edit,
    replan,
    rows,
    small_plant,
    withdraw,
    write,
    write_sales,
)
from tests.support.replays import replay_of_folder

USUAL = {"A": 60, "B": 30, "C": 10, "Valves": 40}
ITEMS = "item,family,hours_per_unit,holding_cost,backorder_cost"
HEADER = "month,family,item,quantity,reason"


@pytest.fixture
def works(tmp_path):
    """A, B and C are Pumps. The item "Valves" is named as its family, which has no other."""
    folder = small_plant(tmp_path)
    write_sales(folder / "inbox/sales.csv", {item: [units] * 6 for item, units in USUAL.items()})
    families = dict.fromkeys("ABC", "Pumps") | {"Valves": "Valves"}
    write(folder / "items.csv", ITEMS, [(*pair, 20, 15, 90) for pair in families.items()])
    return folder


def demand(folder, run, month="2024-07"):
    sql = "SELECT item, demand FROM item_plan WHERE run_id = ? AND month = ?"
    return dict(rows(folder, sql, [run, f"{month}-01"]))


def summary(folder, run):
    with reading(folder) as db:
        return summarise(stored_plan(db, run))


@pytest.mark.parametrize(
    "text",
    [
        "month,family,quantity\n2024-07,Pumps,200\n",
        "month,item,quantity\n2024-07,Pumps,200\n",
        "Product group;Jul-24;Aug-24;Comment\nPumps;200;;trade fair\n",
        "month,family,customer,quantity\n2024-07,Pumps,North,150\n2024-07,Pumps,South,50\n",
    ],
)
def test_a_family_s_figure_is_shared_as_the_statistical_forecast_is(works, text):
    (works / "inbox/forecast.csv").write_text(text)
    run = replan(works)
    assert demand(works, run) == {"A": 120, "B": 60, "C": 20, "Valves": 40}
    assert demand(works, run, "2024-08") == USUAL


def test_an_item_keeps_its_own_figure_and_the_others_share_the_rest(works):
    lines = [("2024-07", "Pumps", "", 201, "trade fair"), ("2024-07", "Pumps", "B", 25, "")]
    write(works / "inbox/forecast.csv", HEADER, lines)
    assert demand(works, replan(works)) == {"A": 151, "B": 25, "C": 25, "Valves": 40}
    assert replay(works, 1).differences == ()


def test_a_family_s_row_that_adds_up_its_items_is_only_a_total(works):
    lines = [("2024-07", "Pumps", x, n, "") for x, n in (("A", 70), ("B", 35), ("", 105))]
    write(works / "inbox/forecast.csv", HEADER, lines)
    assert demand(works, replan(works)) == {"A": 70, "B": 35, "C": 10, "Valves": 40}


def test_subtotals_by_formula_are_no_figures_and_a_figure_that_starves_an_item_is_named(works):
    path = works / "inbox/forecast.csv"
    path.write_text("Family,Item,Jul-24,Aug-24\nPumps,A,70,\nPumps,B,35,\nPumps,,105,0\n")
    assert demand(works, replan(works), "2024-08") == USUAL
    edit(path, "105,0", "105,120")
    assert any('nothing for "C" in 2024-07' in x for x in summary(works, replan(works)).warnings)


def test_a_figure_that_equals_another_family_s_items_is_no_total(works):
    lines = [("2024-07", "Pumps", "A", 70, ""), ("2024-07", "Pumps", "B", 30, "")]
    write(works / "inbox/forecast.csv", HEADER, [*lines, ("2024-07", "Valves", "", 100, "")])
    assert demand(works, replan(works))["Valves"] == 100


def test_items_under_an_unknown_header_are_not_added_up_to_a_family_s_figure(works):
    (works / "inbox/forecast.csv").write_text("Family,P/N,Jul-24\nPumps,A,70\n")
    with pytest.raises(InputRefused, match=r'(?s)"P/N" may name items.*item = "P/N"'):
        accept(works)


def test_figures_that_were_added_up_and_may_be_rivals_are_named(works):
    lines = [("2024-07", "Pumps", 200, "Export"), ("2024-07", "Pumps", 220, "Home")]
    write(works / "inbox/forecast.csv", "month,family,quantity,owner", lines)
    assert any("the two were added" in x for x in summary(works, replan(works)).warnings)
    write(works / "inbox/forecast_2.csv", "month,item,quantity", [("2024-07", "Pumps", 300)])
    assert demand(works, replan(works))["A"] == 180


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ([("Pumsp", "", 9)], 'line 2: "Pumsp" is the family of no item .* Did you mean "Pumps"'),
        ([("Pumps", "", 50), ("", "A", 70)], 'line 2: .*"Pumps" in 2024-07 is 50, .* add up to 70'),
        ([("Pumps", "", 50), *(("", x, 9) for x in "ABC")], "add up to 27, and no other item"),
        ([("Valves", "", 50), ("", "Valves", 9)], "both an item and a family"),
    ],
)
def test_a_figure_that_cannot_be_shared_is_refused(works, lines, said):
    write(works / "inbox/forecast.csv", HEADER, [("2024-07", *line, "") for line in lines])
    with pytest.raises(InputRefused, match=said):
        accept(works)


def test_a_reason_stays_with_its_figure_and_is_shown_with_its_owner(works):
    path = works / "inbox/forecast.csv"
    lines = [(month, "Pumps", 200, "fair", "Sales") for month in ("2024-07", "2024-08")]
    write(path, "month,family,quantity,reason,owner", lines)
    shown = ("Pumps (family)", "2024-07 to 2024-08", 400, 200, "fair", "Sales, in forecast.csv")
    assert summary(works, replan(works)).overrides.rows == [shown]

    edit(path, "fair", "tender")
    assert accept(works).has_news
    assert summary(works, replan(works)).overrides.rows[0][4] == "tender"
    with reading(works) as db:
        (moved,) = compare(db, 1, 2).moved
    assert moved.detail.startswith("The reasons or owners of your own forecast changed")

    write(works / "inbox/forecast_late.csv", "month,family,quantity", [("2024-08", "Pumps", 90)])
    replan(works)
    sql = "SELECT quantity, reason, owner, actor FROM forecast_overrides ORDER BY month"
    assert rows(works, sql) == [(200, "tender", "Sales", "tests"), (90, None, None, "tests")]
    withdraw(works, "forecast_late.csv")
    assert rows(works, sql)[1][:2] == (200, "tender")
    assert summary(works, 1).overrides.rows == [shown]


def test_each_family_is_told_whether_its_figures_beat_the_statistical_forecast(works):
    months = "2024-07", "2024-08", "2024-09"
    lines = [(m, x, n) for m in months for x, n in (("Pumps", 110), ("Valves", 50))]
    write(works / "inbox/forecast.csv", "month,family,quantity", lines)
    for month in months:
        replan(works)
        close(works, month, USUAL)
    said = summary(works, replan(works)).assumed
    for family, miss in ("Pumps", "10.0%"), ("Valves", "25.0%"):
        assert (
            f'For "{family}" as a whole, yours missed sales by {miss}, and the statistical one by '
            "0.0%, in the 3 months that both covered. It has hurt."
        ) in said
    replayed = replay_of_folder(works, 3)
    assert [each.demand[:3, 0].sum() for each in replayed.problems] == [110] * 3
    assert overrides(replayed).families["Pumps"].own_error == pytest.approx(0.1)
