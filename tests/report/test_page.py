import re
import shutil

import numpy as np
import pytest

from mpdr_core.backtest.results import Accuracy, Backtest, Track
from mpdr_core.months import parse_month
from mpdr_report import write_reports
from mpdr_report.files import write_backtest_page
from tests.report.awkward_plant import NAMES, PLANT, REASON, SALES, SALES_FILE, SHOCKED
from tests.support.plants import (
    ROOT,
    SETTINGS,
    edit,
    months,
    replan,
    rows,
    value,
    write,
    write_sales,
)

CHARTS = {
    *("demand", "production", "stock", "headcount", "staffing", "hours", "cost", "past-cost"),
    *("headcount-plans", "production-plans", "turnover", "utilization", "learning"),
}


@pytest.fixture(scope="module")
def report(visit, awkward):
    return unfolded(visit(awkward / "reports" / "latest.html"))


@pytest.fixture
def page(report):
    yield report
    if report.input_value("#item"):
        report.select_option("#item", label="All items")
    assert report.faults == []


def unfolded(page):
    for heading in page.locator(".part > summary").all():
        heading.click()
    return page


def drawn(page):
    script = """() => [...document.querySelectorAll(".chart")]
        .filter(chart => chart.querySelector(".point, .js-line")).map(chart => chart.id)"""
    return {name.removeprefix("chart-") for name in page.evaluate(script)}


def plotted(page, chart, name, field="y"):
    script = "(chart, [name, field]) => chart.data.findLast(trace => trace.name === name)[field]"
    return page.locator(f"#chart-{chart}").evaluate(script, [name, field])


def cells(page, table):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"#{table} tbody tr").evaluate_all(script)


def figures(page, table):
    return {name: [float(c.replace(",", "")) for c in rest] for name, *rest in cells(page, table)}


def column(folder, sql):
    return [found for (found,) in rows(folder, sql)]


def test_every_chart_is_drawn_with_no_error_request_or_outside_link(page):
    assert drawn(page) == CHARTS
    assert page.locator("a:not([href^='#']), .modebar-btn").count() == 0


def test_the_policy_allows_no_source_on_the_network(page):
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none';")
    for directive in policy.split(";"):
        for source in directive.split()[1:]:
            assert re.fullmatch(r"'none'|'unsafe-inline'|'sha256-.*'|data:", source)


@pytest.mark.parametrize(
    ("chart", "name", "figure", "view"),
    [
        ("demand", "Forecast", "demand", "item_plan"),
        ("production", "To build", "production", "item_plan"),
        ("stock", "Planned", "closing_stock", "item_plan"),
        ("headcount", "Planned", "headcount", "workforce_plan"),
        ("staffing", "Hires", "hires", "workforce_plan"),
        ("staffing", "Layoffs", "layoffs", "workforce_plan"),
        ("hours", "Required", "required_hours", "workforce_plan"),
        ("hours", "Regular", "regular_hours", "workforce_plan"),
        ("cost", "Wages", "amount", "(FROM cost_history WHERE component = 'wages')"),
    ],
)
def test_charts_show_the_ledgers_plan(page, awkward, chart, name, figure, view):
    sql = f"SELECT month::TEXT, sum({figure}) FROM {view} WHERE run_id = 4 GROUP BY 1 ORDER BY 1"
    when, amounts = zip(*rows(awkward, sql), strict=True)
    assert plotted(page, chart, name, "x") == list(when)
    assert plotted(page, chart, name) == pytest.approx(amounts)


def test_the_decision_and_its_record_are_the_ledgers(page, awkward):
    sql = """
        SELECT item, [
            demand, production, closing_stock, round(target_stock, 1), round(months_of_cover, 1)
        ] FROM item_plan WHERE run_id = 4 AND month = '2024-10-01'
    """
    assert figures(page, "next-month") == dict(rows(awkward, sql))
    ((cost, chain),) = rows(awkward, "SELECT total_cost, chain_hash FROM runs WHERE run_id = 4")
    assert f"{cost:,.0f}" in page.inner_text(".tiles")
    assert chain in page.inner_text("#provenance")
    kept = value(awkward, "SELECT value FROM rule_parameters WHERE run_id = 4 AND name = 'a'")
    assert f"headcount is {kept:.0%} the previous month's" in page.inner_text("#rule")


def test_the_band_of_the_total_is_narrower_than_the_items_bands_added_up(page, awkward):
    sql = "SELECT sum(low), sum(high) FROM forecasts WHERE run_id = 4 AND month = '2024-10-01'"
    ((least, most),) = rows(awkward, sql)
    low, high = (plotted(page, "demand", "Likely range", edge)[0] for edge in ("y", "customdata"))
    assert least < low < plotted(page, "demand", "Forecast")[0] < high < most


def test_planned_against_actual_leaves_out_what_has_no_actual_cost(page, awkward):
    assert list(figures(page, "compared")) == ["Wages", "Hours", "Inventory", "Total"]
    assert figures(page, "compared")["Wages"][1] == 2 * 20 * 3000
    sql = """
        SELECT sum(planned_paid) FROM planned_vs_actual
        WHERE component IN ('wages', 'hours', 'inventory') AND planned IS NOT NULL
        GROUP BY month ORDER BY month
    """
    assert plotted(page, "past-cost", "Planned") == pytest.approx(column(awkward, sql))


def test_earlier_plans_are_overlaid(page, awkward):
    sql = "SELECT headcount FROM workforce_plan WHERE run_id = 2 ORDER BY month"
    assert plotted(page, "headcount-plans", "Run 2 (Aug 2024)") == column(awkward, sql)


@pytest.mark.parametrize("name", NAMES[:5])
def test_the_picker_shows_one_item_and_only_its_shocks(page, awkward, name):
    page.select_option("#item", label=name)
    assert plotted(page, "demand", "Sold") == SALES[name]
    sql = f"SELECT production FROM item_plan WHERE run_id = 4 AND item = '{name}' ORDER BY month"
    assert plotted(page, "production", "To build") == column(awkward, sql)
    assert ("Shock 1" in page.text_content("#chart-demand")) == (name == SHOCKED)


def test_names_reasons_and_file_names_stay_text(page):
    assert page.inner_text("h1") == PLANT
    assert REASON in page.inner_text("#decision")
    assert SALES_FILE in page.text_content("#provenance")
    assert [name for name, *_ in cells(page, "to-build")] == NAMES
    assert page.locator("#item option").all_text_contents() == ["All items", *NAMES]
    assert set(page.locator("#chart-learning .legendtext").all_text_contents()) == set(NAMES)
    assert page.locator("b, i").count() == 0


def test_hovering_shows_the_value(page):
    page.locator("#chart-stock .point").first.hover(force=True)
    label = page.locator("#chart-stock .hoverlayer .legend")
    assert re.search(rf"January 2024.*Counted.*{6 * len(NAMES)}", label.text_content())


def test_names_stay_text_on_hover(page):
    script = """chart => chart.data.flatMap((trace, curveNumber) => {
        if (trace.mode !== "markers") return [];
        Plotly.Fx.hover(chart, [{ curveNumber, pointNumber: 0 }]);
        const shown = chart.querySelector(".hovertext .name").textContent;
        Plotly.Fx.unhover(chart);
        return [shown];
    })"""
    assert set(page.locator("#chart-learning").evaluate(script)) == set(NAMES)


def test_the_page_fits_a_phone_and_prints_on_a_few_sheets(page):
    desktop = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_selector("#chart-learning .main-svg[width='328']")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6
    page.set_viewport_size(desktop)


def test_a_single_months_bars_are_wide_and_side_by_side(visit, copied):
    page = unfolded(visit(write_reports(copied, 2)[0]))
    planned, actual = (bar.bounding_box() for bar in page.locator("#chart-past-cost .point").all())
    assert planned["width"] > 20
    assert actual["x"] == pytest.approx(planned["x"] + planned["width"], abs=2)


def test_the_decision_and_tables_need_no_scripts(visit, awkward):
    page = visit(awkward / "reports" / "latest.html", java_script_enabled=False)
    assert page.locator(".lead").first.inner_text().startswith("In October 2024, ")
    assert page.locator("#next-month tbody tr:visible").count() == len(NAMES)
    assert page.locator(".chart:visible").count() == 0
    assert page.is_visible(".without-scripts")


def test_a_first_fractional_optimal_plan_of_many_items_from_one_month(visit, tmp_path):
    names = [f"Part {number}" for number in range(300, 0, -1)]
    write_sales(tmp_path / "inbox" / "sales.csv", {n: [10.5 + i] for i, n in enumerate(names)})
    write(tmp_path / "inbox" / "workforce.csv", "month,headcount", [(*months("2024-01", 1), 200)])
    header = "item,hours_per_unit,holding_cost,backorder_cost,subcontract_cost"
    write(tmp_path / "items.csv", header, [(n, 1, 2, 20, 5 + i) for i, n in enumerate(names)])
    (tmp_path / "plant.toml").write_text(SETTINGS, "utf-8")
    replan(tmp_path, overrides=["plan.method=optimal", "plan.whole_numbers=false"])

    page = visit(write_reports(tmp_path)[0])
    assert drawn(page) == CHARTS - {
        *("headcount-plans", "production-plans", "turnover", "utilization", "learning")
    }
    assert not page.is_visible("#rule")
    assert "no rule to describe" in unfolded(page).inner_text("#rule")
    assert len(cells(page, "next-month")) == 13
    sql = "SELECT subcontracted FROM item_plan WHERE item = 'Part 300' ORDER BY month"
    assert figures(page, "to-buy-in")["Part 300"] == pytest.approx(column(tmp_path, sql), abs=0.005)

    page.fill("#item-search", "part 29")
    assert page.locator("#item option").all_text_contents()[:3] == [
        "All items",
        "Part 29",
        "Part 299",
    ]
    assert plotted(page, "demand", "Sold") == [10.5 + names.index("Part 29")]
    page.fill("#item-search", "no such part")
    assert plotted(page, "demand", "Sold") == [300 * 10.5 + sum(range(300))]
    assert page.faults == []


def test_the_backtest_page_compares_the_policies(visit, tmp_path):
    def track(wages):
        people, units = np.array([10.0, 11.0]), np.array([[5.0, 6.0]])
        costs = {"wages": np.array(wages), "inventory": np.array([1.0, 1.0])}
        return Track(people, 0 * people, 0 * people, 0 * people, *[units] * 5, costs)

    first = parse_month("2024-01")
    policies = {"mpdr": track([39.0, 39.0]), "chase": track([44.0, 54.0])}
    policies["chase"].headcount[0] = np.nan
    accuracy = {"forecast": Accuracy(0.8, None)}
    variants = {"name=<b>x</b>": policies}
    result = Backtest(
        PLANT, "EUR", range(first, first + 2), ("A",), policies, variants, accuracy, (REASON,)
    )
    path = write_backtest_page(tmp_path, result)

    page = visit(path)
    assert path == tmp_path / "reports" / "backtest.html"
    assert drawn(page) == {"totals", "extra", "headcount", "production", "stock", "forecast"}
    assert "20.0% less than chase" in page.inner_text("#decision")
    assert figures(page, "components") == {"mpdr": [78, 2], "chase": [98, 2]}
    assert plotted(page, "extra", "chase") == [5, 20]
    assert plotted(page, "headcount", "chase") == [None, 11]
    assert REASON in page.inner_text("#decision")
    assert cells(page, "variants")[0][0] == "name=<b>x</b>"
    assert page.faults == []


def test_each_crew_machine_and_store_is_drawn_against_its_capacity(visit, tmp_path):
    works = shutil.copytree(ROOT / "tests/two-crews", tmp_path / "works")
    edit(works / "plant.toml", ".press", '."<b>press"')
    edit(works / "routings.csv", "press", "<b>press")
    page = visit(write_reports(works, replan(works))[0])
    assert drawn(page) >= {f"load-{number}" for number in range(4)}
    assert plotted(page, "load-2", "Regular")[2:5] == [1554, 777, 1554]
    assert page.inner_text("p.lead >> nth=0").startswith("Start recruiting now")
    assert "One more hour on <b>press" in page.text_content("#prices")
    assert "P4" in page.text_content("#lost-sales")
    assert page.faults == []
