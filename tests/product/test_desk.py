"""The desk in Chromium, with real flows behind it."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from mpdr_desk.server import open_desk
from tests.support.desks import Visitor, at_the_desk, field, in_a_browser, words
from tests.support.plants import (
    ITEMS,
    SALES,
    close,
    edit,
    months,
    replan,
    rows,
    shock,
    small_plant,
    value,
    write,
)

ALWAYS = '[approval]\nwhen = "always"  # agreed with the works council\n'
LARGE = '[approval]\nwhen = "large"\n'
MARKUP = "<img src=x onerror=alert(1)>"
PLAN = "SELECT headcount, hires, layoffs FROM workforce_plan WHERE run_id = ? ORDER BY month"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Run 1 is in force, and run 2 would halve demand. Its reason and an item are markup."""
    folder = small_plant(tmp_path_factory.mktemp("proposed"))
    (folder / "items.csv").write_text(ITEMS.replace("B,", f"{MARKUP},"))
    edit(folder / "inbox/sales.csv", ",B,", f",{MARKUP},")
    replan(folder)
    edit(folder / "plant.toml", "[turnover]", f"{LARGE}[turnover]")
    shock(folder, "-50%", 9, reason=f"strike {MARKUP}")
    return folder


@pytest.fixture
def proposed(original, tmp_path):
    return shutil.copytree(original, tmp_path / "works")


def cells(page, table):
    """Each figure without the change beneath it."""
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild.textContent))"
    found = page.locator(f"#{table} tbody tr").evaluate_all(script)
    return {name: [float(cell.replace(",", "")) for cell in rest] for name, *rest in found}


def sign(page, name, reason):
    page.get_by_label("Your name").last.fill(name)
    page.get_by_label("Reason").last.fill(reason)


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def drop(page, name, text):
    script = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(script, [name, text])


def test_from_an_empty_inbox_to_an_approved_plan(server, browser, tmp_path):
    folder = small_plant(tmp_path / "works", settings=ALWAYS)
    shutil.rmtree(folder / "inbox")
    lines = [
        (month, item, sold, 7 * sold)
        for item, series in SALES.items()
        for month, sold in zip(months("2024-01", 6), series, strict=True)
    ]
    write(tmp_path / "export.csv", "month,item,Shipped,Ordered", lines)

    with open_desk(folder, 0) as address, in_a_browser(browser, address) as page:
        assert "A first plan." in page.inner_text("#waiting")
        page.get_by_role("link", name="Add files").click()
        page.set_input_files("[name=file]", tmp_path / "export.csv")
        press(page, "Add")
        assert page.evaluate("document.activeElement.name") == "table"
        page.get_by_label("It holds").select_option("sales")
        press(page, "Add")
        page.get_by_label('"Ordered"').check()
        press(page, "Use this answer")
        press(page, "Ask again")
        page.get_by_label('"Shipped"').check()
        press(page, "Use this answer")
        assert "2 items, 2024-01 to 2024-06, 844 in all" in page.inner_text(".lead")

        page.get_by_label("Your name").fill("planner")
        press(page, "Plan now")
        assert "headcount" in page.inner_text("#outcome.stopped")
        page.get_by_role("link", name="Go to the files").click()
        page.wait_for_load_state()
        drop(page, "workforce.csv", "month,headcount\n2024-06,20\n")
        page.get_by_text("Read as workforce").wait_for()
        press(page, "Plan now")
        assert "Run 2 is proposed" in page.inner_text("#outcome")
        assert "In July 2024" in page.inner_text("#outcome")
        assert "Forecasting demand" in page.locator(".step").all_inner_texts()

        page.get_by_role("link", name="See the plan").click()
        for said in "Every plan waits for approval", "Stock has never been counted":
            assert said in page.inner_text("#proposal")
        sign(page, "manager", "as discussed")
        press(page, "Approve")
        assert "Run 2" in page.inner_text("#in-force h2")

    assert value(folder, "SELECT sum(quantity) FROM sales") == sum(map(sum, SALES.values()))
    assert rows(folder, "SELECT status, actor FROM runs ORDER BY run_id") == [
        ("refused", "planner"),
        ("planned", "planner"),
    ]
    assert rows(folder, "SELECT run_id, verdict, actor, reason FROM approvals") == [
        (2, "approved", "manager", "as discussed")
    ]
    saved = [
        path.stat().st_mtime
        for path in (tmp_path / "export.csv", folder / "inbox/sales_export.csv")
    ]
    assert saved[0] == pytest.approx(saved[1], abs=0.01, rel=0)
    assert ALWAYS in (folder / "plant.toml").read_text()


def test_the_second_of_two_verdicts_is_told_of_the_first(browser, proposed):
    with (
        open_desk(proposed, 0) as address,
        in_a_browser(browser, address) as first,
        in_a_browser(browser, address) as second,
    ):
        sign(first, MARKUP, "too deep a cut")
        sign(second, "deputy", "go ahead")
        press(first, "Reject")
        assert first.locator("#proposal").count() == 0
        press(second, "Approve")
        assert f"it was rejected by {MARKUP}" in second.inner_text("[role=alert]")
    assert rows(proposed, "SELECT verdict, actor FROM approvals") == [("rejected", MARKUP)]


def test_verdicts_at_the_same_moment_leave_one(proposed):
    def give(verdict):
        with Visitor(address) as visitor:
            visitor.log_in()
            return visitor.submit("/runs/2/verdict", verdict=verdict, name=verdict, reason="now")

    with open_desk(proposed, 0) as address, ThreadPoolExecutor() as pool:
        replies = list(pool.map(give, ["approved", "rejected"] * 2))
    assert sorted(reply.status_code for reply in replies) == [200, 200, 409, 409]  # twice is once
    assert value(proposed, "SELECT count(*) FROM approvals WHERE verdict = actor") == 1


def test_a_verdict_by_keyboard_and_enter_in_a_field_decides_nothing(browser, proposed):
    with open_desk(proposed, 0) as address, in_a_browser(browser, address) as page:
        for _ in range(30):
            if page.evaluate("document.activeElement.name") == "name":
                break
            page.keyboard.press("Tab")
        page.keyboard.type("manager")
        page.keyboard.press("Tab")
        page.keyboard.type("not yet\n")
        page.keyboard.press("Tab")
        page.keyboard.press("Tab")
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
        page.keyboard.press("Enter")
        assert "rejected" in page.inner_text("[role=status]")
    assert rows(proposed, "SELECT verdict, reason FROM approvals") == [("rejected", "not yet")]


def test_every_page_fits_a_phone_and_keeps_text_as_text(browser, proposed):
    phone = {"viewport": {"width": 360, "height": 700}}
    with open_desk(proposed, 0) as address, in_a_browser(browser, address, **phone) as page:
        what_if = f"/what-if?way=rises&by=5&scope=item:{MARKUP}"
        for path in "/", "/files/view?file=sales.csv", what_if, "/history?before=1&after=2":
            page.goto(path)
            assert MARKUP in page.inner_text("main")
            assert page.locator("img").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
            assert page.locator(".chart:not(:has(.js-line))").count() == 0


def test_history_compares_two_runs_and_hands_out_their_documents(browser, proposed, tmp_path):
    people = [rows(proposed, PLAN, [run])[0][0] for run in (1, 2)]
    with open_desk(proposed, 0) as address, in_a_browser(browser, address) as page:
        assert cells(page, "first-month")["People"] == people
        page.get_by_role("link", name="History").click()
        assert "In force" in page.inner_text("#run-1")
        assert "Proposed" in page.inner_text("#run-2")
        page.locator("[name=before]").select_option("2")
        page.locator("[name=after]").select_option("1")
        press(page, "Compare")
        assert cells(page, "first-month")["People"] == people[::-1]
        with page.expect_download() as download:
            page.get_by_label("Workbook of run 1").click()
        download.value.save_as(tmp_path / "run.xlsx")
        assert "Summary" in openpyxl.load_workbook(tmp_path / "run.xlsx").sheetnames
        page.get_by_label("Report of run 2").click()
        page.locator("#chart-headcount .js-line").first.wait_for(state="attached")


def test_three_what_ifs_side_by_side_and_the_one_adopted_is_the_one_shown(server, browser, plant):
    replan(plant)
    demand = dict(rows(plant, "SELECT item, demand FROM item_plan WHERE month = '2024-07-01'"))
    with open_desk(plant, 0) as address, in_a_browser(browser, address) as page:

        def show(**fields):
            for name, given in fields.items():
                control = page.locator(f"#ask [name={name}]")
                is_list = control.evaluate("control => control.tagName") == "SELECT"
                (control.select_option if is_list else control.fill)(given)
            press(page, "Show the effect")

        page.goto("/what-if")
        show(by="10")
        show(scope="item:B", way="rises", by="30", unit="units")
        show(pin="headcount", pin_value="31")
        show(by="60", months="10", setting="workforce.max_layoffs", value="1")
        assert page.locator(".scenario").count() == 3
        shown, totals, usual = (
            cells(page, "first-month"),
            cells(page, "totals"),
            sum(demand.values()),
        )
        assert shown["Demand"] == pytest.approx([usual, usual + 30, usual, 0.4 * usual], abs=1)
        assert (shown["People"][2], shown["Layoffs"][3]) == (31, 1)
        assert value(plant, "SELECT count(*) FROM runs") == 1

        page.get_by_text("Adopt C").click()
        sign(page, "planner", "a lost customer")
        page.get_by_role("button", name="Adopt this plan").last.click()
        assert "Run 2 is now in force" in page.inner_text("#outcome")

    ((trigger, actor, reason, cost, flow_run),) = rows(
        plant, "SELECT trigger, actor, reason, total_cost, flow_run_id FROM runs WHERE run_id = 2"
    )
    assert (trigger, actor, reason) == ("shock", "planner", "a lost customer")
    assert server.get(f"/flow_runs/{flow_run}")["state_name"] == "Completed"
    assert cost == pytest.approx(totals["Cost"][3], abs=1)
    assert rows(plant, PLAN, [2])[0] == tuple(shown[x][3] for x in ("People", "Hires", "Layoffs"))


def test_a_what_if_is_not_adopted_once_another_plan_was_made(server, plant):
    replan(plant)
    with at_the_desk(plant) as visitor:
        shown = visitor.get("/what-if?way=falls&by=20&start=2024-08")
        close(plant, "2024-07")
        replan(plant)
        sent = {name: field(shown, name) for name in ("scenario", "previewed")}
        reply = visitor.submit("/what-if/adopt", name="planner", reason="late", **sent)
    assert "so it was not adopted" in words(reply)
    assert value(plant, "SELECT count(*) FROM shocks") == 0


def test_a_shock_is_ended(server, plant):
    replan(plant)
    shock(plant, "-30%", 5)
    with at_the_desk(plant) as visitor:
        shown = visitor.get("/what-if?way=falls&cancel=1")
        sent = {name: field(shown, name) for name in ("scenario", "previewed")}
        visitor.submit("/what-if/adopt", name="planner", reason="it is over", **sent)
    assert rows(plant, PLAN, [3]) == rows(plant, PLAN, [1]) != rows(plant, PLAN, [2])


def test_two_people_who_plan_at_once_get_one_run(server, plant):
    with at_the_desk(plant) as visitor, ThreadPoolExecutor() as pool:
        replies = pool.map(lambda name: words(visitor.submit("/plan", name=name)), "AB")
        new, same = sorted(replies, key=lambda said: "Nothing has changed" in said)
    assert "Run 1 is now in force" in new
    assert "Nothing has changed since run 1" in same


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ("way=falls", "Change demand, a limit or a cost, or pin a month."),
        ("way=falls&by=5&scope=item:Z", '"Z" is not in the item list.'),
        ("way=falls&setting=notify.urls&value=1", "Choose a limit or a cost"),
        ("way=falls&pin=headcount&pin_value=3", "in which month"),
        ("way=falls&by=nan", '"by": Input should be'),
    ],
)
def test_a_what_if_that_cannot_be_planned_says_why(original, asked, said):
    with at_the_desk(original) as visitor:
        reply = visitor.get(f"/what-if?{asked}")
    assert said in words(reply)
    assert "Adopt" not in words(reply)
