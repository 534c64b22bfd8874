"""Every item can be reached, and every page passes an accessibility checker at two widths."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from mpdr_desk.server import open_desk
from tests.support.desks import at_the_desk, in_a_browser, table_in, words
from tests.support.plants import add_settings, close, months, replan, rows, small_plant, write

CODES = [f"P/{n}&" for n in range(130)]
TRY = "/what-if?keep=by%3D10%26and%3Dsetting%253Dshutdown.days%2526value%253D2"
PAGES = (
    *("/", "/review", "/items", "/items/view?item=A", "/files", "/files/view?file=sales.csv", TRY),
    *("/plant", "/plant/table/items", "/plant/forecast", "/plant/new-items", "/history", "/team"),
    "/runs/1/report",
)


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    folder = small_plant(tmp_path_factory.mktemp("pages") / "works")
    items = [("A", "Pump", "Pumps", 20, 15, 90), ("B", "Housing", "Pumps", 8, 25, 140)]
    items += [(code, f"Valve <b>{code}", "Valves", 0.1, 1, 5) for code in CODES]
    header = "item,description,family,hours_per_unit,holding_cost,backorder_cost"
    write(folder / "items.csv", header, items)
    write(folder / "bom.csv", "item,component,quantity", [("A", "B", 1), ("A", "Steel", 2.5)])
    write(folder / "routings.csv", "item,resource,hours", [("A", "press", 1)])
    sold = [(month, code, 7) for month in months("2024-01", 7) for code in CODES]
    write(folder / "inbox/sales_valves.csv", "month,item,quantity", sold)
    add_settings(folder, '[machines.press]\nhours = 400\n[files.sales]\noverlap = "add"')
    replan(folder)
    close(folder, "2024-07")
    replan(folder, overrides=["approval.when=always"])
    write(folder / "inbox/stock.csv", "month,item,quantity", [("2024-07", "NEW", 1)])
    return folder


def test_every_item_is_listed_and_has_a_page_with_its_own_figures(works):
    with at_the_desk(works) as visitor:
        links = [
            link
            for skip in (0, 100)
            for link in re.findall(
                'href="(/items/view[^"]*)', visitor.get(f"/items?skip={skip}").text
            )
        ]
        assert len(set(links)) == 132
        assert "Valve <b>P/129&" in words(visitor.get(links[-1].replace("&amp;", "&")))
        assert "1 to 11 of 11" in words(visitor.get("/items?search=VALVE+p/12"))
        pump, housing = (visitor.get(f"/items/view?item={item}&run=2") for item in "AB")
        assert visitor.get("/items/view?item=Z").status_code == 404
        assert 'href="/">The desk' in visitor.get("/runs/1/report").text
    sql = "SELECT demand, production FROM item_plan WHERE item = 'A' AND run_id = 2 ORDER BY month"
    assert [tuple(map(float, x[1:3])) for x in table_in(pump, "plan")] == rows(works, sql)
    sql = "SELECT quantity FROM sales WHERE item = 'A' ORDER BY month DESC"
    assert [(float(x[1]),) for x in table_in(pump, "history")] == rows(works, sql)
    assert "A unit takes 1 of B Housing 2.5 of Steel" in words(pump)
    assert "It goes into 1 for each A Pump" in words(housing)


@pytest.mark.parametrize("width", [1280, 390])
def test_every_page_fits_and_passes_the_checker(works, browser, width):
    options, found = {"viewport": {"width": width, "height": 900}, "bypass_csp": True}, {}
    with open_desk(works, 0) as address, in_a_browser(browser, address, **options) as page:
        for path in PAGES:
            assert page.goto(path).ok
            page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path
            rules = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]}
            for fault in Axe().run(page, options=rules).response["violations"]:
                found[path, fault["id"]] = fault["nodes"][0]["failureSummary"]
    assert found == {}
