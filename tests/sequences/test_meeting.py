"""The meeting's figures are the accountant's, whatever becomes of the records and the plans."""

import json
import shutil
from copy import deepcopy

import openpyxl
import pytest

from mpdr_ledger.errors import NotInLedger
from mpdr_ledger.reporting.review import latest_review
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.chain import verify
from mpdr_ledger.storage.connection import reading
from mpdr_report import write_reports
from mpdr_report.last_month import last_month
from mpdr_report.summary import summarise
from tasks.meeting import finances_of
from tasks.verdicts import decide
from tests.ledger.test_released_formats import unpacked
from tests.sequences.accountant import HOLDING, USUAL, Books, day
from tests.support.desks import at_the_desk, in_a_browser, words
from tests.support.plants import accept, close, edit, replan, rows, shock, value, write
from tests.support.problems import solve

DECIDING = {"2024-07": 1, "2024-08": 3, "2024-09": 4}


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    """Run 2 is rejected and run 3 approved. Prices and wages rise once August has closed."""
    books = Books(tmp_path_factory.mktemp("meeting")).open()
    folder = books.folder
    replan(folder)
    books.close("2024-07")
    decide(
        folder, replan(folder, None, ["approval.when=always", "workforce.max=15"]), "rejected", "no"
    )
    decide(folder, replan(folder, None, ["approval.when=always"]), "approved", "agreed")
    books.close("2024-08")
    replan(folder)
    books.list_prices["B"] = 1500
    edit(folder / "plant.toml", "wage = 3000", "wage = 3200")
    books.close("2024-09")
    assert replan(folder) == 5
    return books


@pytest.fixture
def books(lived, tmp_path):
    copy = shutil.copytree(lived.folder, tmp_path / "plant")
    return Books(copy, *deepcopy((lived.list_prices, lived.units, lived.people, lived.prices)))


def assert_in_money(books, run, as_of):
    sql = """
        SELECT month, family, [coalesce(revenue, 0), cost_of_sales, stock_value]
        FROM (FROM money_plan UNION ALL FROM money_actual) WHERE run_id = ?
    """
    found = rows(books.folder, sql, [run])
    stored = {(month, family, n): x for month, family, each in found for n, x in enumerate(each)}
    assert stored == pytest.approx(books.money(run, as_of))


def reviewed(folder, month=None):
    with reading(folder) as db:
        return latest_review(db, month and day(month))


def summary(folder, run=None):
    with reading(folder) as db:
        return summarise(stored_plan(db, run))


def test_each_closed_month_stands_beside_the_plan_that_decided_it(books):
    assert rows(books.folder, "FROM item_review ORDER BY ALL") == books.item_review(DECIDING)
    sql = "SELECT month, run_id, headcount, overtime_hours, hires FROM crew_review ORDER BY month"
    expected = [(day(month), run, *books.people[month], None) for month, run in DECIDING.items()]
    assert rows(books.folder, sql) == expected
    assert "approved by" in last_month(reviewed(books.folder, "2024-08")).decided_by


def test_bias_and_attainment_are_over_the_planned_months(books):
    *_, demand, sold, to_build, built, _, _ = zip(*books.item_review(DECIDING), strict=True)
    year = reviewed(books.folder).year
    assert year.bias == pytest.approx(sum(demand) / sum(sold) - 1)
    assert year.attainment == pytest.approx(sum(map(min, built, to_build)) / sum(to_build))


def test_a_pay_rise_is_rate_and_other_people_and_stock_are_volume(books):
    people, overtime = books.people["2024-09"]
    planned = value(books.folder, "SELECT headcount FROM decisions WHERE month = '2024-09-01'")
    plan = books.planned(4)
    more = sum(max(books.units["2024-09", x][2], 0) - max(plan["2024-09", x][2], 0) for x in USUAL)
    costs = {each.component: each for each in reviewed(books.folder).costs}
    assert costs["wages"][-3:] == pytest.approx((3000 * (people - planned), 200 * people, 0))
    assert costs["inventory"][-3:-1] == pytest.approx((HOLDING * more, 0))
    assert costs["hours"].actual == 28 * overtime
    for each in costs.values():
        assert each.volume + each.rate + each.rest == pytest.approx(each.actual - each.planned)


def test_closed_months_keep_their_prices_and_the_year_is_actuals_plus_plan(books):
    assert_in_money(books, 5, "2024-09")
    in_year = {
        key: amount
        for key, amount in books.money(5, "2024-09").items()
        if day("2024-04") <= key[0] <= day("2025-03") and key[2] == 0
    }
    pumps = sum(amount for key, amount in in_year.items() if key[1] == "Pumps")
    finances = summary(books.folder).finances
    year = finances.over(finances.year_months)
    assert year["revenue"] == pytest.approx(sum(in_year.values()))
    assert (year["budget"], year["against_budget"]) == pytest.approx((1.8e6, pumps - 1.8e6))
    said = " ".join(finances.sentences)
    assert "the other items have no price" in said
    assert "only that part is set against it" in said


def test_a_price_can_be_corrected_until_the_next_month_closes_and_a_run_says_so(books):
    books.list_prices["C"] = books.prices["2024-09"]["C"] = 160
    books.export()
    assert_in_money(books, replan(books.folder), "2024-09")
    assert '"C" (<b>C</b> part) is taken as a correction' in " ".join(
        summary(books.folder).warnings
    )


def test_an_overtaken_or_rejected_plans_prices_settle_nothing(books):
    books.close("2024-10")
    books.list_prices["B"] = 150_000
    books.export()
    replan(books.folder, None, ["approval.when=always", "workforce.max=90"])
    run = replan(books.folder, None, ["approval.when=always"])
    assert 'unit cost of "B" (<b>B</b> part) are far' in " ".join(summary(books.folder).warnings)
    decide(books.folder, run, "rejected", "a slip")
    books.list_prices["B"] = 1500
    books.close("2024-11")
    assert_in_money(books, replan(books.folder), "2024-11")


def test_a_dated_price_that_is_put_off_leaves_the_closed_months(books):
    dated = '[[changes]]\nfrom = "2024-05"\nitems.C.price = 300\n[[changes]]'
    edit(books.folder / "plant.toml", "[[changes]]", dated)
    replan(books.folder)
    edit(books.folder / "plant.toml", '"2024-05"', '"2027-05"')
    books.close("2024-10")
    assert_in_money(books, replan(books.folder), "2024-10")
    assert "taken as a correction" in " ".join(summary(books.folder).warnings)


def test_a_month_without_a_count_ships_what_it_sold_in_every_later_run(june):
    edit(june / "items.csv", "item,", "price,item,")
    for item in "AB":
        edit(june / "items.csv", f"\n{item},", f"\n10,{item},")
    replan(june)
    for month in "2024-07", "2024-08":
        close(june, month)
        write(june / f"inbox/production_{month}.csv", "month,item,quantity", [(month, "A", 1)])
        replan(june)
    sold = value(june, "SELECT sum(quantity) FROM sales WHERE month = '2024-07-01'")
    assert (
        rows(june, "SELECT revenue FROM money_actual WHERE month = '2024-07-01'")
        == [(10 * sold,)] * 2
    )


def test_a_shock_on_a_proposal_has_its_prices_and_settles_them(books):
    edit(books.folder / "plant.toml", '"never"', '"always"')
    books.list_prices["C"] = 160
    books.close("2024-10")
    replan(books.folder)
    run = shock(books.folder, "-10%", 2)
    assert_in_money(books, run, "2024-10")
    decide(books.folder, run, "approved", "agreed")
    books.list_prices["C"] = 170
    books.close("2024-11")
    assert_in_money(books, replan(books.folder), "2024-11")


def test_a_dry_run_counts_the_labour_of_a_month_that_it_closes(books):
    books.close("2024-10")
    situation = accept(books.folder)
    with reading(books.folder) as db:
        found = finances_of(db, situation, solve(situation)).over([day("2024-10")])
    people, overtime = books.people["2024-10"]
    assert found["labour_cost"] == pytest.approx(3200 * people + 28 * overtime)


def test_only_what_has_a_budget_in_a_month_is_set_against_it(books):
    write(
        books.folder / "inbox/budget_valves.csv", "month,family,revenue", [("2024-05", "Valves", 7)]
    )
    money = books.money(replan(books.folder), "2024-09")
    finances, june = summary(books.folder).finances, day("2024-06")
    assert finances.over([june])["against_budget"] == money[june, "Pumps", 0] - 150_000
    assert "budget the same" not in " ".join(summary(books.folder).warnings)


def test_a_second_budget_of_the_same_sales_is_named(books):
    write(books.folder / "inbox/budget_v2.csv", "month,item,revenue", [("2024-10", "A", 9e5)])
    replan(books.folder)
    said = '"inbox/budget.csv" and "inbox/budget_v2.csv" budget the same sales in 2024-10'
    assert said in " ".join(summary(books.folder).warnings)


def test_labour_cost_is_shared_out_whole(books):
    sql = "SELECT sum(labour_cost) FROM {} WHERE run_id = 5 AND month = '2024-{}-01'"
    people, overtime = books.people["2024-08"]
    closed = value(books.folder, sql.format("money_actual", "08"))
    assert closed == pytest.approx(3000 * people + 28 * overtime)
    plan = """
        SELECT 3200 * headcount + 1500 * hires + 4000 * layoffs + 28 * overtime_hours
        FROM workforce_plan WHERE run_id = 5 AND month = '2024-10-01'
    """
    assert value(books.folder, sql.format("money_plan", "10")) == pytest.approx(
        value(books.folder, plan)
    )


def test_a_restatement_moves_the_review_but_not_an_earlier_report(books):
    then = write_reports(books.folder, 5)[0].read_text("utf-8").partition('id="last-month"')[2]
    books.units["2024-09", "A"] = [70, 20, 5]
    books.people["2024-09"] = 25, 0
    books.export()
    run = replan(books.folder)
    assert rows(books.folder, "FROM item_review ORDER BY ALL") == books.item_review(DECIDING)
    assert_in_money(books, run, "2024-09")
    rate = "SELECT rate FROM cost_review WHERE month = '2024-09-01' AND component = 'wages'"
    assert value(books.folder, rate) == 200 * 25
    missed = f"SELECT amount FROM exceptions WHERE run_id = {run} AND kind = 'not_built'"
    missed += " AND subject = 'A'"
    assert value(books.folder, missed) == books.planned(4)["2024-09", "A"][1] - 20
    assert write_reports(books.folder, 5)[0].read_text("utf-8").endswith(then)


def test_a_look_back_fills_a_month_that_had_no_plan_and_changes_no_other(books):
    with pytest.raises(NotInLedger, match="no plan decided it"):
        reviewed(books.folder, "2024-06")
    run = replan(books.folder, "2024-05")
    expected = books.item_review(DECIDING | {"2024-06": run})
    assert rows(books.folder, "FROM item_review ORDER BY ALL") == expected
    assert_in_money(books, run, "2024-05")
    assert "a look back" in last_month(reviewed(books.folder, "2024-06")).decided_by


def test_a_new_code_is_the_same_item(books):
    edit(books.folder / "items.csv", "\nC,", "\nV/1.a,")
    edit(books.folder / "plant.toml", "[approval]", '[items.aliases]\nC = "V/1.a"\n[approval]')
    replan(books.folder)
    renamed = [
        (m, "V/1.a" if x == "C" else x, *rest) for m, x, *rest in books.item_review(DECIDING)
    ]
    assert rows(books.folder, "FROM item_review ORDER BY ALL") == sorted(renamed)


def test_a_what_if_shows_the_money_that_adopting_it_gives(books):
    with at_the_desk(books.folder) as visitor:
        shown = words(visitor.get("/what-if?way=falls&by=30&months=3"))
    run = shock(books.folder, "-30%", 3)
    assert_in_money(books, run, "2024-09")
    sql = "SELECT sum(revenue) FROM money_plan WHERE run_id = {}"
    before, after = (round(value(books.folder, sql.format(each))) for each in (5, run))
    assert f"Revenue {before:,} {after:,} {after - before:,}" in shown


@pytest.mark.parametrize(
    ("lines", "budget"),
    [
        ([("", 5000, None)], {None: 5000}),
        ([("A", None, 3), ("B", 70, None), ("C", None, 2)], {"Pumps": 2770, "Valves": 300}),
        ([("Pumps", 5000, None), ("A", 70, None), ("Gone", 9, None)], {"Pumps": 5000, "Gone": 9}),
        ([("Valves", None, 4)], {"Valves": 600}),
    ],
)
def test_a_budget_counts_once_however_it_is_given(books, lines, budget):
    header = "month,item,revenue,quantity" if lines[0][0] else "month,revenue,quantity"
    lines = [("2024-10", *(line if line[0] else line[1:])) for line in lines]
    write(books.folder / "inbox/budget.csv", header, lines)
    sql = "SELECT family, budget FROM money_plan WHERE run_id = ? AND budget IS NOT NULL"
    assert dict(rows(books.folder, sql, [replan(books.folder)])) == budget


def test_a_faulty_budget_is_left_out_by_name_and_stops_no_plan(books):
    write(books.folder / "inbox/budget.csv", "month,revenue", [("2024-10", "tbd"), ("2024-11", 5)])
    run = replan(books.folder)
    assert "The budget was not taken in. inbox/budget.csv, line 2" in " ".join(
        summary(books.folder).warnings
    )
    assert (
        value(books.folder, f"SELECT min(budget) FROM money_plan WHERE run_id = {run}") == 150_000
    )


def test_prices_change_no_plan_and_a_plant_without_them_sees_no_money(june):
    close(june, "2024-07")
    unpriced = replan(june)
    assert "evenue" not in write_reports(june)[0].read_text("utf-8").partition("<script")[0]
    edit(june / "items.csv", "item,", "price,item,")
    for item in "AB":
        edit(june / "items.csv", f"\n{item},", f"\n700,{item},")
    sql = "SELECT * EXCLUDE (run_id) FROM item_plan WHERE run_id = ? ORDER BY ALL"
    assert rows(june, sql, [replan(june)]) == rows(june, sql, [unpriced])
    assert rows(june, "SELECT DISTINCT run_id FROM money_plan") == [(3,)]


@pytest.mark.parametrize("number", [1, 4])
def test_an_upgraded_ledger_is_reviewed_from_what_its_release_stored(number, tmp_path):
    folder = unpacked(number, tmp_path)
    views, review = json.loads((tmp_path / "views.json").read_text("utf-8")), reviewed(folder)

    def total(view, figure, **where):
        lines = (x for x in views[view] if x["month"] == str(review.month))
        return sum(x[figure] or 0 for x in lines if where.items() <= x.items())

    run = total("decisions", "run_id")
    assert review.run.run_id == run
    assert review.total.sales == pytest.approx(total("sales", "quantity"))
    assert review.total.demand == pytest.approx(total("item_plan", "demand", run_id=run))
    assert sum(x.headcount for x in review.crews) == total("workforce", "headcount")
    difference = total("planned_vs_actual", "difference")
    assert sum(x.rest for x in review.costs) == pytest.approx(difference)
    replan(folder)
    assert None not in [each.volume for each in reviewed(folder).costs]
    with reading(folder) as db:
        assert verify(db).faults == ()


def test_the_workbook_has_each_answer_and_its_forecast_is_still_read(books):
    path = write_reports(books.folder)[1]
    book = openpyxl.load_workbook(path)
    assert {"Last month by item", "Money", "Exceptions", "Months of cover"} <= set(book.sheetnames)
    stored = rows(books.folder, "SELECT value FROM exceptions WHERE run_id = 5 ORDER BY value DESC")
    at_stake = [row[4] for row in book["Exceptions"].iter_rows(min_row=2, values_only=True)]
    assert at_stake == pytest.approx([each for (each,) in stored])
    assert [cell.value for cell in book["Forecast"][2][:2]] == ["A", "<b>A</b> part"]
    shutil.copy(path, books.folder / "inbox/forecast.xlsx")
    sql = "SELECT month, item, usual FROM forecasts WHERE run_id = ? ORDER BY ALL"
    assert rows(books.folder, sql, [replan(books.folder)]) == rows(books.folder, sql, [5])


@pytest.mark.parametrize("width", [1280, 390])
def test_an_auditor_finds_any_months_cost_in_two_clicks(books, browser, width):
    sql = "SELECT sum(planned), sum(actual) FROM planned_vs_actual WHERE month = '2024-08-01'"
    ((planned, actual),) = rows(books.folder, sql)
    size = {"viewport": {"width": width, "height": 800}}
    with at_the_desk(books.folder) as desk, in_a_browser(browser, desk.address, **size) as page:
        assert "(<b>A</b> part)" in page.inner_text("#next-month")
        page.get_by_role("link", name="Review").click()
        page.get_by_role("link", name="August 2024").click()
        assert f"It cost {actual:,.2f}, against a planned {planned:,.2f}" in page.inner_text("main")
        assert page.evaluate("document.documentElement.scrollWidth") == width
        page.goto("/")
        page.get_by_role("link", name="How sure is run 5?").click()
        assert "Cost of a layoff" in page.inner_text("#tornado")
        assert page.evaluate("document.documentElement.scrollWidth") == width
