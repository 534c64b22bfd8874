"""Starting and keeping a plant at the desk, with no terminal."""

import json
import re
import tomllib

import openpyxl
import pytest

from mpdr_desk import accounts
from mpdr_desk.editing import forms
from mpdr_desk.editing.edits import edits
from mpdr_desk.server import open_desk
from tests.support.desks import PASSWORD, Visitor, at_the_desk, in_a_browser, words
from tests.support.plants import add_settings, months, replan, rows, value, write
from tests.support.processes import BIN, read_until, running

SIGNED = {"name": "planner", "reason": "agreed"}


def settings_of(folder):
    return tomllib.loads((folder / "plant.toml").read_text("utf-8"))


def form(folder, title):
    """What its page would send, before anything is typed."""
    (found,) = (each for each in forms.forms(settings_of(folder)) if each.title == title)
    entries = {f"is.{each.key}": each.value for each in found.entries}
    return {"form": found.id, "shown": found.shown} | entries | SIGNED


def save(visitor, shown, called="", **typed):
    entries = {f"is.{key}": text for key, text in typed.items()}
    return visitor.submit("/plant/settings", called=called, **shown | entries)


def send(visitor, table, *changes):
    rows = json.dumps([{"old": old, "new": new} for old, new in changes])
    return visitor.submit(f"/plant/{table}", {"changes": ("changes.json", rows)}, **SIGNED).json()


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            const event = new ClipboardEvent("paste", {clipboardData, bubbles: true});
            document.activeElement.dispatchEvent(event);
        }""",
        text,
    )


def cell(page, row, column):
    return page.locator(".tabulator-row").nth(row).locator(".tabulator-cell").nth(column)


def sign_and_save(scope, page):
    scope.get_by_label("Your name").first.fill("planner")
    scope.get_by_label("Reason").first.fill("to start")
    with page.expect_navigation():
        scope.get_by_role("button", name="Save").click()


def test_an_empty_folder_leads_from_a_sales_export_to_the_first_plan(browser, newcomer, tmp_path):
    (folder := tmp_path / "new works").mkdir()
    sold = {"007": 100, "Pumpe ß": 50, "POST": 9, "OLD-7": 20}
    lines = [(month, *each) for month in months("2024-01", 6) for each in sold.items()]
    write(export := tmp_path / "Sales (1).csv", "Date,SKU,Qty", lines)
    with running(BIN / "mpdr", "desk", "-C", folder, "--port", 0, **newcomer) as desk:
        address = re.search(r"http://\S+", read_until(desk, "http://"))[0]
        with in_a_browser(browser, address) as page:

            def step(name):
                page.goto("/")
                page.locator("#first-steps").get_by_role("link", name=name).click()

            step("Add files")
            page.set_input_files("[name=file]", export)
            page.get_by_role("button", name="Add", exact=True).click()
            assert "179" in page.inner_text("#months-sales")

            step("Say which of its codes")
            for code in "POST", "OLD-7":
                page.get_by_role("group", name=code).get_by_label("It is").select_option("ignore")
            sign_and_save(page, page)

            step("Give your costs")
            for title, figures in {
                "People": {"Wage for": "3200", "Cost of a hire": "900", "of a layoff": "4000"},
                "Overtime": {"Cost of an overtime hour": "30"},
                "A typical item": {"Hours for a unit": "10", "Cost of holding": "2"},
            }.items():
                page.locator("summary", has_text=re.compile(f"^{title}")).click()
                section = page.get_by_role("form", name=title)
                for label, text in figures.items():
                    section.get_by_label(label).fill(text)
                sign_and_save(section, page)

            step("Give the headcount")
            cell(page, 0, 0).click()
            paste(page, "2024-05\t11\r\n2024-06\t12\r\n")
            sign_and_save(page, page)

            page.goto("/plant/table/items")
            page.get_by_label("Search").fill("pumpe")
            cell(page, 0, 0).click()
            for key in "ArrowRight", "Enter", "2", "4", "Enter":
                page.keyboard.press(key, delay=100)
            sign_and_save(page, page)
            assert "The next plan will have it" in page.inner_text(".news")

            page.goto("/")
            page.get_by_role("button", name="Plan now").click()
            assert "Run 1" in page.locator("#outcome").inner_text(timeout=200_000)
    assert rows(folder, "SELECT item, hours_per_unit FROM run_items") == [
        ("007", 10),
        ("Pumpe ß", 24),
    ]
    assert value(folder, "SELECT headcount FROM workforce ORDER BY month DESC LIMIT 1") == 12
    assert "# What an idle hour saves" in (folder / "plant.toml").read_text("utf-8")
    assert {each.by for each in edits(folder)} == {"planner"}


def test_ten_thousand_rows_are_pasted_searched_and_saved(browser, plant):
    with open_desk(plant, 0) as address, in_a_browser(browser, address) as page:
        page.goto("/plant/table/items")
        page.get_by_role("button", name="Add a row").click()
        page.keyboard.press("Escape")
        cell(page, 2, 0).click()
        paste(page, "".join(f"<i>N{n}\t1.5\t2\t9\r\n" for n in range(10_000)))
        sign_and_save(page, page)
        page.get_by_label("Search").fill("n9999")
        assert page.locator(".tabulator-row").count() == 1
        assert cell(page, 0, 0).inner_text() == "<i>N9999"
        cell(page, 0, 1).click()
        paste(page, "-4")
        page.get_by_label("Reason").first.fill("a slip")
        page.get_by_role("button", name="Save").click()
        assert "must be above 0" in page.locator("#problems p").last.inner_text()
        assert cell(page, 0, 1).inner_text() == "-4"
        paste(page, "1.5")
    assert (plant / "items.csv").read_text("utf-8").count(",1.5,2,9") == 10_000


def test_rows_that_are_not_drawn_yet_do_not_count_as_removed(browser, plant):
    with open_desk(plant, 0) as address, in_a_browser(browser, address) as page:
        page.add_init_script("setTimeout = () => {}")  # by which the grid starts to build itself
        page.goto("/plant/table/items")
        assert page.evaluate("changes()") == []
        page.get_by_label("Search").click()
        page.goto("/")


def test_a_grid_saves_once_and_only_what_was_meant(browser, plant):
    add_settings(plant, "[machines.press]\nhours = 900")
    before = 'item,resource,hours,note\nA,press,1,"two\nlines"\n'
    (plant / "routings.csv").write_text(before)
    with open_desk(plant, 0) as address, in_a_browser(browser, address) as page:
        page.goto("/plant/table/routings")
        cell(page, 0, 3).dblclick()
        page.get_by_role("button", name="Add a row").click()
        page.keyboard.press("Escape")
        cell(page, 1, 0).click()
        paste(page, "B\tpress\t2")
        page.get_by_label("Add a column").select_option(index=1)
        page.get_by_role("button", name="Remove the selected").click()
        assert "Select the rows first" in page.inner_text("#problems")
        page.get_by_label("Your name").first.fill("planner")
        page.get_by_label("Reason").first.fill("new")
        with page.expect_navigation():
            page.get_by_role("button", name="Save").dblclick()
    with at_the_desk(plant) as visitor:
        again = None, {"item": "B", "resource": "press", "hours": "2"}
        assert "there already" in send(visitor, "table/routings", again)["problems"][0]
    assert (plant / "routings.csv").read_text("utf-8-sig") == before + "B,press,2,\n"


def test_an_edit_is_checked_first_keeps_the_comments_and_can_be_undone(plant):
    add_settings(plant, "# agreed with the works council")
    before = (plant / "plant.toml").read_bytes()
    with at_the_desk(plant) as visitor:
        for typed, said in (
            ({"min": "30", "max": "25"}, '"Fewest people" (30) is above "Most people" (25)'),
            ({"wage": ""}, '"Wage for a month" is missing'),
            ({"wage": "3.300"}, "write 3300 or 3.3"),
            ({"wage": "3,300"}, "must be a number"),
            ({"hire_cost": "-1"}, '"Cost of a hire" is -1'),
        ):
            refused = save(visitor, form(plant, "People"), **typed)
            assert said in words(refused)
            assert f'value="{next(iter(typed.values()))}"' in refused.text
        assert (plant / "plant.toml").read_bytes() == before

        machine = save(visitor, form(plant, "Add a machine"), "Press no. 2", hours_per_day="16")
        assert "It is saved" in words(machine)
        assert settings_of(plant)["machines"] == {"Press no. 2": {"hours_per_day": 16}}
        dated = {"setting": '["machines", "Press no. 2", "hours"]', "value": 0, "first": "2024-09"}
        visitor.submit("/plant/changes", **dated, last="2024-09", **SIGNED).raise_for_status()
        assert "From 2024-09 to 2024-09. Regular hours in a month" in words(visitor.get("/plant"))
        assert "# agreed with the works council" in (plant / "plant.toml").read_text("utf-8")
        removal = visitor.submit(
            "/plant/settings", **form(plant, "Machine Press no. 2"), remove="1"
        )
        assert removal.status_code == 409  # the change still names it

        assert visitor.submit("/plant/undo", edit=1, **SIGNED).status_code == 409
        for number in 2, 1:
            visitor.submit("/plant/undo", edit=number, **SIGNED).raise_for_status()
    assert (plant / "plant.toml").read_bytes() == before
    assert [(x.number, x.undoes, x.by, x.why) for x in edits(plant)][:2] == [
        (4, 1, "planner", "agreed"),
        (3, 2, "planner", "agreed"),
    ]


def test_two_peoples_edits_are_both_kept_or_the_second_is_told(plant):
    (plant / "items.csv").write_bytes(
        "SKU;Remark;hours_per_unit;holding_cost;backorder_cost\r\n"
        'A;"grün; alt";20,5;15;90\r\nB;;32;25;140\r\n'.encode("cp1252")
    )
    headers = "SKU", "Remark", "hours_per_unit", "holding_cost", "backorder_cost"
    a, b = (
        dict(zip(headers, row, strict=True))
        for row in (("A", "grün; alt", "20,5", "15", "90"), ("B", "", "32", "25", "140"))
    )
    seen = form(plant, "People")
    with at_the_desk(plant) as visitor:
        assert save(visitor, seen, wage="4100").is_success
        assert save(visitor, seen, max="40").is_success
        assert 'Someone has made "Wage for a month" 4100' in words(save(visitor, seen, wage="9"))
        assert send(visitor, "table/items", (a, a | {"price": "700"})) == {"problems": []}
        assert send(visitor, "table/items", (b, b | {"Remark": "=1+1"})) == {"problems": []}
        assert 'the row of "A"' in send(visitor, "table/items", (a, None))["problems"][0]
    assert [settings_of(plant)["workforce"][key] for key in ("wage", "max")] == [4100, 40]
    assert (plant / "items.csv").read_text("utf-8-sig").splitlines()[1:] == [
        'A;"grün; alt";20,5;15;90;700',
        "B;'=1+1;32;25;140;",
    ]
    replan(plant)
    assert value(plant, "SELECT hours_per_unit FROM run_items WHERE price = 700") == 20.5


def test_only_an_admin_changes_the_approval_rules_or_undoes_that(plant):
    for role in accounts.Role:
        accounts.add(plant, role, role, PASSWORD)
    with open_desk(plant, 0) as address, Visitor(address) as admin, Visitor(address) as approver:
        admin.log_in_as("admin")
        approver.log_in_as("approver")
        assert save(admin, form(plant, "Approval"), when="always", four_eyes="yes").is_success
        assert save(approver, form(plant, "Approval"), four_eyes="no").status_code == 403
        assert approver.submit("/plant/undo", edit=1, **SIGNED).status_code == 403
    assert settings_of(plant)["approval"] == {"when": "always", "four_eyes": True}
    assert [each.by for each in edits(plant)] == ["admin"]


def test_a_forecast_is_typed_by_family_and_item_and_taken_back(plant):
    items = [("A", "Pumps", 20, 15, 90), ("B", "Pumps", 32, 25, 140)]
    write(plant / "items.csv", "item,family,hours_per_unit,holding_cost,backorder_cost", items)
    add_settings(plant, '[files.forecast]\npattern = "Absatz*"\nquantity = "Menge"')
    replan(plant)

    def demand():
        sql = "SELECT demand FROM item_plan WHERE month = '2024-08-01' AND run_id = ? ORDER BY item"
        return [units for (units,) in rows(plant, sql, [replan(plant)])]

    usual = demand()
    with at_the_desk(plant) as visitor:

        def typed(*figures):
            shown = re.search('id="cells">(.*?)</script>', visitor.get("/plant/forecast").text)[1]
            pairs = zip(json.loads(shown)["rows"], figures, strict=False)
            return send(visitor, "forecast", *((x, x | {"2024-08": text}) for x, text in pairs))

        assert "mark for thousands" in typed("1,500")["problems"][0]
        assert typed("300", "120") == {"problems": []}
        assert demand() == [120, 180]
        sql = "SELECT DISTINCT reason, owner FROM forecast_overrides"
        assert rows(plant, sql) == [("agreed", "planner")]
        assert typed("", "") == {"problems": []}
    assert demand() == usual


def test_a_new_code_is_added_left_out_or_said_to_be_an_item(plant):
    add_settings(
        plant, "[items.defaults]\nhours_per_unit = 5\nholding_cost = 1\nbackorder_cost = 9"
    )
    lines = [("2024-07", code, 10) for code in ("A", "B", "C", "POST", "A.old")]
    write(plant / "inbox/sales_july.csv", "month,item,quantity", lines)
    write(plant / "inbox/workforce_july.csv", "month,headcount", [("2024-07", 20)])
    with at_the_desk(plant) as visitor:
        asked = visitor.get("/plant/new-items")
        numbers = {x: n for n, x in re.findall(r'name="code\.(\d)" value="(.*?)"', asked.text)}
        answers = {"C": "add", "POST": "ignore", "A.old": "same"}
        assert numbers.keys() == answers.keys()
        typed = {f"answer.{numbers[code]}": each for code, each in answers.items()} | SIGNED
        typed |= {f"code.{number}": code for code, number in numbers.items()}
        assert visitor.press(asked, "/plant/new-items", **typed).status_code == 400
        typed[f"same.{numbers['A.old']}"] = "A"
        assert "The next plan" in words(visitor.press(asked, "/plant/new-items", **typed))
    replan(plant)
    sold = rows(plant, "SELECT item, quantity FROM sales WHERE month = '2024-07-01' ORDER BY item")
    assert sold == [("A", 20), ("B", 10), ("C", 10)]


@pytest.mark.parametrize("then", ["plain", "replace"])
def test_a_list_in_a_workbook_is_replaced_by_an_export_or_kept_at_the_desk(plant, then):
    book, text = openpyxl.Workbook(), (plant / "items.csv").read_text("utf-8")
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(plant / "items.xlsx")
    (plant / "items.csv").unlink()
    replan(plant)
    with at_the_desk(plant) as visitor:
        assert "cannot be edited cell by cell" in words(visitor.get("/plant/table/items"))
        bad = visitor.submit("/plant/table/items/replace", {"file": ("x.csv", "a,b")}, **SIGNED)
        assert bad.status_code == 409
        done = visitor.submit(f"/plant/table/items/{then}", {"file": ("x.csv", text)}, **SIGNED)
        assert 'id="grid"' in done.text
        replan(plant)
        visitor.submit("/plant/undo", edit=1, **SIGNED)
    assert len(rows(plant, "SELECT DISTINCT total_cost FROM runs")) == 1
    assert [path.name for path in plant.glob("items.*")] == ["items.xlsx"]


def test_the_selection_stays_where_it_was_and_nothing_goes_unless_it_is_selected(browser, plant):
    with open_desk(plant, 0) as address, in_a_browser(browser, address) as page:
        page.goto("/plant/table/items")
        page.get_by_role("button", name="Remove the selected").click()
        cell(page, 1, 1).click()
        paste(page, "7\t1\nC\t2")
        cell(page, 1, 3).click()
        for key in "Delete", "Enter", "5", "Enter", "ArrowUp", "ArrowUp":
            page.keyboard.press(key, delay=100)  # the grid takes no key just after an edit
        paste(page, "8")
        page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.name") == "name"
        cell(page, 2, 0).click()
        page.get_by_role("button", name="Remove the selected").click()
        sign_and_save(page, page)
    assert (plant / "items.csv").read_text("utf-8").split()[1:] == ["A,20,15,8", "B,7,1,5"]


@pytest.mark.parametrize(
    ("typed", "said"),
    [("26.5", 'how "1.250" is read'), (".5", "is read"), ("1,125", "two ways"), ("26,5", "")],
)
def test_no_cell_changes_how_another_is_read(plant, typed, said):
    headers = ["item", "hours_per_unit", "holding_cost", "backorder_cost"]
    (plant / "items.csv").write_text(";".join(headers) + "\nA;20;15;1.250\nB;32;25,5;140\n")
    old = dict(zip(headers, ("B", "32", "25,5", "140"), strict=True))
    with at_the_desk(plant) as visitor:
        problems = send(visitor, "table/items", (old, old | {"holding_cost": typed}))["problems"]
    assert said in "".join(problems)
    assert bool(problems) == bool(said)
    replan(plant)
    assert value(plant, "SELECT backorder_cost FROM run_items WHERE item = 'A'") == 1250


def test_undoing_a_tables_first_rows_takes_their_figures_out_of_the_plan(plant):
    def hours():
        sql = "SELECT regular_hours / headcount FROM workforce_plan WHERE run_id = ? ORDER BY month"
        return rows(plant, sql, [replan(plant)])[0][0]

    usual = hours()
    with at_the_desk(plant) as visitor:
        send(visitor, "table/calendar", (None, {"month": "2024-07", "working_days": "10"}))
        assert hours() == 80
        visitor.submit("/plant/undo", edit=1, **SIGNED)
    assert hours() == usual


def test_sections_are_added_and_removed_wherever_they_stand_and_leave_the_rest(plant):
    machines = "[machines.a]\nhours = 1\n[plan]\nhorizon = 8\n# insured\n[machines.b]\nhours = 2"
    add_settings(plant, machines)
    seen = form(plant, "Planning")
    with at_the_desk(plant) as visitor:
        assert save(visitor, form(plant, "Add a machine"), "c", hours="3").is_success
        assert save(visitor, seen, frozen_months="2").is_success
        assert save(visitor, seen, horizon="").is_success
        assert settings_of(plant)["plan"] == {"frozen_months": 2}
        assert save(visitor, form(plant, "Planning"), frozen_months="").is_success
        assert visitor.submit("/plant/settings", **form(plant, "Machine a"), remove="1").is_success
        assert settings_of(plant)["machines"] == {"b": {"hours": 2}, "c": {"hours": 3}}
        assert (plant / "plant.toml").read_text("utf-8").count("# insured") == 1
        add_settings(plant, "[transfers]\ncost = 1\n[[crews]]")
        assert visitor.get("/plant").is_success


def test_the_guesses_that_set_headcount_and_the_checks_have_forms(plant):
    write(
        plant / "items.csv",
        "item,family,hours_per_unit,holding_cost,backorder_cost",
        [("A", "Pumps", "", 15, 90), ("B", "", 32, 25, 140)],
    )
    with at_the_desk(plant) as visitor:
        for title, called, typed in (
            ("Utilization", "", {"ceiling": "0.9", "estimate": "no"}),
            ("Planning", "", {"method": "hedged"}),
            ("People", "", {"ramp": "0.4, 0.8"}),
            ("Checks", "", {"closed_through": "2024-06", "past_orders": "delivered"}),
            ("Add a family", "Pumps", {"hours_per_unit": "6"}),
        ):
            assert "It is saved" in words(save(visitor, form(plant, title), called, **typed))
        assert "must be a number" in words(save(visitor, form(plant, "People"), ramp="0,4"))
        assert "write 0.85" in words(save(visitor, form(plant, "Utilization"), ceiling="85"))
    written = settings_of(plant)
    assert written["utilization"] == {"ceiling": 0.9, "estimate": False}
    assert (written["plan"]["method"], written["workforce"]["ramp"]) == ("hedged", [0.4, 0.8])
    assert written["checks"] == {"closed_through": "2024-06", "past_orders": "delivered"}
    assert written["families"] == {"Pumps": {"hours_per_unit": 6}}
    assert form(plant, "People")["is.ramp"] == "0.4 0.8"


def test_only_the_plan_in_force_is_handed_on_from_the_desk(plant):
    first = replan(plant)
    with at_the_desk(plant) as visitor:
        links = re.findall(r'href="(/runs/\d+/outbox\?file=(.*?))"', visitor.get("/").text)
        assert {name: visitor.get(link).content for link, name in links} == {
            path.name: path.read_bytes() for path in (plant / "outbox").glob("*.csv")
        }
        assert len(links) == 3
        replan(plant, overrides=["workforce.max=19"])
        assert f"Run {first} is not the plan to act on" in words(visitor.get(links[0][0]))
