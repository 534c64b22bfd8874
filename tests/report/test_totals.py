"""A total never hides its parts, and a cost has its currency."""

import shutil
from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest

from mpdr_cli.effects import show_effect
from mpdr_core.backtest.results import Backtest, Track
from mpdr_core.review import effect
from mpdr_desk import differences
from mpdr_ledger.reporting import stored_plan as stored
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.storage.connection import reading
from mpdr_report import write_reports
from mpdr_report.files import write_backtest_page
from mpdr_report.markdown import summary_markdown
from mpdr_report.summary import alternatives, summarise
from tasks.outputs import Outcome
from tests.report.test_page import cells, figures, plotted
from tests.support.plants import ROOT, edit, plan, replan, rows, small_plant, write, write_sales

JANUARY = date(2025, 1, 1)


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    """Run 1 is the two-crews plant in euros. Run 2 has 26 welders, and whole numbers."""
    folder = shutil.copytree(ROOT / "tests/two-crews", tmp_path_factory.mktemp("works") / "works")
    edit(folder / "plant.toml", "standards_as_of", 'currency = "EUR"\nstandards_as_of')
    replan(folder)
    edit(folder / "inbox/workforce.csv", "welders,24", "welders,26")
    replan(folder, None, ["plan.whole_numbers=true"])
    write_reports(folder, 1)
    return folder


def summary(folder, run_id):
    with reading(folder) as db:
        return summarise(stored.stored_plan(db, run_id))


def by_month(folder, figure, view, where="true"):
    sql = f"SELECT month, sum({figure}) FROM {view} WHERE run_id = 1 AND {where} GROUP BY month"
    return [found for _, found in sorted(rows(folder, sql))]


def sheet(folder, name, keys=1):
    found = openpyxl.load_workbook(folder / "reports/run-1.xlsx")[name]
    return {" ".join(c.value for c in row[:keys]): row[keys:] for row in found.iter_rows(min_row=2)}


def test_hours_are_told_of_each_crew_and_shared_among_its_own_people(works):
    """735 hours over 55.16 people, 547 over 23.64; then 872 over 55, and 932 over 25."""
    assert (
        "Build 700.22 units, with 735 overtime hours in main (13.3 a person) and 547 idle hours in "
        "welders (23.1 a person)."
    ) in summary(works, 1).decision
    assert "872 overtime hours in main (15.9 a person) and 932 idle hours in welders (37.3" in (
        text := summary_markdown(summary(works, 2))
    )
    assert "| main | Overtime | 872 |" in text
    assert "| welders | Idle | 932 |" in text


def test_the_page_has_each_crews_hours_what_is_owed_and_the_currency(visit, works):
    page = visit(works / "reports/run-1.html")
    lines = {(crew, figure): first for crew, figure, first, *_ in cells(page, "crews")}
    assert lines["main", "Overtime hours"] == "735.46"
    assert lines["welders", "Idle hours"] == "547.16"
    assert ("temps", "Overtime hours") not in lines
    for name, crew in ("overtime_hours", "main"), ("idle_hours", "welders"):
        hours = by_month(works, name, "crew_plan", f"crew = '{crew}'")
        assert plotted(page, f"crew-{name}", crew) == pytest.approx(hours)

    owed = by_month(works, "greatest(-closing_stock, 0)", "item_plan")
    on_hand = by_month(works, "greatest(closing_stock, 0)", "item_plan")
    headings = page.locator("#outline th").all_text_contents()
    assert headings[-4:] == ["Stock", "On hand", "Owed", "Cost (EUR)"]
    shown = np.array([*figures(page, "outline").values()])
    assert pytest.approx(np.array([on_hand, owed]), abs=0.5) == shown[:, -3:-1].T
    assert plotted(page, "stock", "Owed")[-10:] == pytest.approx(owed)
    page.select_option("#item", label="P2")
    assert "Owed" not in page.inner_html("#chart-stock .legend")

    assert "Planned (EUR)" in page.text_content("#costs")
    assert "Saves (EUR)" in page.text_content("#prices")
    assert "less than 4,408,722 EUR" in page.inner_text("#why")
    assert "Of that (EUR): wages" in page.inner_text("#why")
    assert page.faults == []


def test_the_workbook_has_them_too_under_the_same_labels(works):
    crews, lines = sheet(works, "Crews", 2), sheet(works, "Plan")
    assert crews["main Overtime hours"][0].value == pytest.approx(735.46, abs=0.01)
    assert crews["welders Idle hours"][0].value == pytest.approx(547.16, abs=0.01)
    owed = by_month(works, "greatest(-closing_stock, 0)", "item_plan")
    assert [cell.value for cell in lines["Closing stock: owed"]] == pytest.approx(owed)
    assert sum(cell.value for cell in lines["Total cost"]) == pytest.approx(4_408_722, abs=1)
    saving = next(iter(sheet(works, "Limit prices").values()))[-1]
    for cell in lines["Total cost"][0], lines["Cost: wages"][0], saving:
        assert "EUR" in cell.number_format
    assert "EUR" not in lines["Headcount"][0].number_format


def test_two_plans_side_by_side_show_each_crew(works):
    with reading(works) as db:
        shown = differences.difference(db, 1, 2, ("Old", "New"))
        moved = stored.stored_plan(db, 2).movement
    lines = {label: (old, new) for label, (old, _), (new, _) in shown.first_month.rows}
    assert lines["People in welders"] == (23.6, 25)
    assert lines["Layoffs in welders"] == (0, 1)
    assert lines["Overtime hours in main"] == (735, 872)
    assert lines["Idle hours in welders"] == (547, 932)
    assert lines["Cost (EUR)"][0] == 325_821

    changes = Counter()
    for run, month, crew, people in rows(
        works, "SELECT run_id, month, crew, headcount FROM crew_plan"
    ):
        changes[month, crew] += people if run == 2 else -people
    assert moved.mean_headcount == pytest.approx(sum(map(abs, changes.values())) / 10)


def test_a_crew_that_only_one_plan_has_is_shown_with_nobody_in_the_other():
    month = dict.fromkeys(differences.FIGURES, 0) | {"headcount": 10}
    old, new = month | {"headcount:main": 10}, month | {"headcount:main": 6, "headcount:temps": 4}
    shown = differences.SideBySide({"Old": {JANUARY: old}, "New": {JANUARY: new}}, "")
    assert shown.first_month.rows[:3] == [
        ("People", (10, 0), (10, 0)),
        ("People in main", (10, 0), (6, -4)),
        ("People in temps", (0, 0), (4, 4)),
    ]


def test_a_plan_that_is_only_tried_is_told_by_crew_too(works, capsys):
    tried = plan(works, None, ["plan.whole_numbers=true"])
    with reading(works) as db:
        same = differences.stored_months(db, 2)
    assert differences.planned_months(tried)[JANUARY] == pytest.approx(same[JANUARY])
    show_effect(Outcome(None, False, effect=effect.effect_of(tried, 1000)))
    said = " ".join(capsys.readouterr().out.split())
    assert "main 55 55 0 0 872.3 0 welders 25 25 0 1 0 931.9" in said
    assert "goes from 1,000 EUR to" in said
    assert "500 EUR more" in next(alternatives(1000, 1500, None, "EUR"))


@pytest.fixture(scope="module")
def changing(tmp_path_factory):
    """One crew. Run 1 sells 100 of A a month and 40 of B; run 2 adds 30 of C; run 3 renames it."""
    folder = small_plant(tmp_path_factory.mktemp("changing"))
    write_sales(folder / "inbox/sales.csv", {"A": [100] * 6, "B": [40] * 6})
    replan(folder)
    write_sales(folder / "inbox/sales_c.csv", {"C": [30] * 6})
    write_sales(folder / "inbox/stock.csv", {"C": [7]}, "2024-06")
    write(folder / "inbox/open_orders.csv", "month,item,quantity", [("2024-07", "C", 12)])
    edit(folder / "items.csv", "B,32", "C,10,15,90\nB,32")
    replan(folder)
    edit(folder / "items.csv", "C,10", "D,10")
    edit(folder / "plant.toml", "[hours]", '[items]\naliases = { C = "D" }\n[hours]')
    replan(folder)
    return folder


def causes(folder, before, after):
    with reading(folder) as db:
        return " ".join(each.detail for each in compare(db, before, after).moved)


def test_a_diff_counts_an_item_that_only_one_plan_has(changing):
    added, dropped = causes(changing, 1, 2), causes(changing, 2, 1)
    assert "for 1 item: in all, from 1,400 to 1,700 units" in added
    assert "from 1,700 to 1,400 units" in dropped
    assert "changed by +12 units" in added
    assert "changed by -12 units" in dropped
    assert 'The opening stock of "C" went from 0 to 7.' in added

    built = [
        Counter({(m, item): n for m, item, n in rows(changing, sql, [run])})
        for run in (1, 2)
        for sql in ["SELECT month, item, production FROM item_plan WHERE run_id = ?"]
    ]
    share = sum(abs(built[1][key] - built[0][key]) for key in built[1]) / built[0].total()
    assert share > 0.2
    assert f"production by {share:.1%}." in " ".join(summary(changing, 2).changes)


def test_a_new_code_is_no_change_in_demand_orders_or_stock(changing):
    for said in causes(changing, 2, 3), causes(changing, 3, 2):
        assert not any(words in said for words in ("Usual demand", "Open orders", "opening stock"))


def test_the_plan_in_force_keeps_an_item_that_the_new_plan_drops(changing, tmp_path):
    folder = shutil.copytree(changing, tmp_path / "plant")
    edit(folder / "items.csv", "B,32,25,140\n", "")
    edit(folder / "plant.toml", "[items]", '[items]\nignore = ["B"]')
    with reading(folder) as db:
        dropped = stored.dropped_production(db, date(2024, 6, 1), ["A", "D"], looks_back=False)
    found = effect.effect_of(plan(folder), None, dropped)
    in_force = rows(folder, "SELECT production FROM decisions ORDER BY month")
    assert found.production[0] == pytest.approx(np.ravel(in_force))
    assert found.items == ("A", "D", "B")
    assert not found.item_production[1][2].any()


def test_one_crew_with_nothing_owed_sees_no_parts(changing):
    shown = summary(changing, 1)
    assert [table.columns[0] for table in shown.tables] == ["Item", "Month"]
    assert shown.outline.columns[-2:] == ("Stock", "Cost")
    assert "main" not in " ".join(shown.decision)
    with reading(changing) as db:
        table = differences.difference(db, 1, 2, ("Old", "New")).first_month
    labels = ["People", "Hires", "Layoffs", "Overtime hours", "Demand", "Units to build", "Cost"]
    assert [label for label, *_ in table.rows] == [*labels, "Stock at the end"]


def test_families_and_other_items_show_what_is_owed(tmp_path):
    """Nothing can be built in July, so an item ends it with its stock less the 10 that it sells."""
    folder = small_plant(tmp_path)
    stock = {f"P{n:02}": 40 if n % 2 else 0 for n in range(14)}
    write_sales(folder / "inbox/sales.csv", {item: [10] * 6 for item in stock})
    write_sales(folder / "inbox/stock.csv", {item: [n] for item, n in stock.items()}, "2024-06")
    header = "item,family,hours_per_unit,holding_cost,backorder_cost"
    write(folder / "items.csv", header, [(item, "Pumps", 20, 15, 90) for item in stock])
    write(folder / "inbox/calendar.csv", "month,hours", [("2024-07", 0)])
    replan(folder, None, ["hours.max_overtime=0", "plan.method=optimal"])
    shown = summary(folder, 1)
    assert shown.families.columns[-3:] == ("Closing stock", "On hand", "Owed")
    assert shown.families.rows[0][-3:] == pytest.approx((140, 210, 70))
    assert shown.next_month.rows[-1][:6] == pytest.approx(("(2 other items)", 20, 0, 20, 30, 10))
    write_reports(folder)
    assert sheet(folder, "Families", 2)["Pumps Owed"][0].value == pytest.approx(70)


def test_the_backtest_shows_what_is_owed_and_the_currency(visit, tmp_path):
    people, none = np.array([10.0, 11.0]), np.zeros((2, 2))
    track = Track(*[people] * 4, *[none] * 5, {"wages": people})
    track = replace(track, opening_stock=np.array([[9.0, 9], [0, 0]]), sales=none + 4)
    policies = {"mpdr": track, "chase": track}
    result = Backtest(
        "Works", "EUR", range(648, 650), ("A", "B"), policies, {"x": policies}, {}, ()
    )
    page = visit(write_backtest_page(tmp_path, result))
    assert (plotted(page, "stock", "mpdr"), plotted(page, "owed", "mpdr")) == ([1, 1], [4, 4])
    assert "Cost (EUR)" in page.text_content("#service")
    assert "Cost (EUR)" in page.text_content("#variants")
