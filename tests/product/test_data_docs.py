"""The Data Docs: who leaves them, what they say, and how the desk shows them."""

import pytest

from tests.support.desks import Visitor, at_the_desk, in_a_browser, words
from tests.support.plants import edit

DOCS = "reports/data-docs.html"
ODD = "<b>$x & {{y}}</b>"
UNKNOWN = f'inbox/sales.csv, line 13: item "{ODD}" is not in the item list.'


@pytest.fixture
def faulty(plant):
    edit(plant / "inbox/sales.csv", "2024-06,B", f"2024-06,{ODD}")
    return plant


def test_check_writes_them_only_on_request(command, plant):
    command("check", "-C", plant)
    assert not (plant / "reports").exists()

    result = command("check", "-C", plant, "--data-docs", "--format", "json")
    assert result.json
    assert "data-docs.html" in result.err
    page = (plant / DOCS).read_text("utf-8")
    assert "Each item is in the item list." in page
    assert "Errors" not in page
    assert not (plant / "ledger.duckdb").exists()


def test_check_writes_them_when_no_suite_could_run(command, plant):
    edit(plant / "plant.toml", "[hours]", "[hours")
    command("check", "-C", plant, "--data-docs", status=3)
    assert "<li>plant.toml" in (plant / DOCS).read_text("utf-8")


def test_a_refused_run_leaves_them_behind_the_desks_login(mpdr, faulty):
    mpdr("run", "-C", faulty, "--dry-run", status=3)
    assert not (faulty / DOCS).exists()

    mpdr("run", "-C", faulty, status=3)
    with at_the_desk(faulty) as visitor, Visitor(visitor.address) as stranger:
        assert 'href="/files/data-docs"' in visitor.get("/").text
        said = words(visitor.get("/files/data-docs"))
        assert UNKNOWN in said
        assert "Sales by month : 2 of 3 met" in said
        assert stranger.get("/files/data-docs").status_code == 401

        edit(faulty / "plant.toml", "[hours]", "[hours")
        mpdr("run", "-C", faulty, status=3)
        assert "data-docs" not in visitor.get("/").text
        assert visitor.get("/files/data-docs").status_code == 404


def test_a_page_that_cannot_be_written_does_not_hide_the_refusal(mpdr, faulty):
    (faulty / DOCS).mkdir(parents=True)
    assert "line 13" in mpdr("run", "-C", faulty, status=3).err


def test_in_a_browser_text_stays_text_and_fits_a_phone(command, faulty, browser):
    command("check", "-C", faulty, "--data-docs", status=3)
    phone = {"width": 375, "height": 700}
    with (
        at_the_desk(faulty) as visitor,
        in_a_browser(browser, visitor.address, viewport=phone) as page,
    ):
        page.goto("/files")
        page.get_by_role("link", name="every check").click()
        assert page.locator("li").first.inner_text().startswith(UNKNOWN)
        assert page.get_by_text("1 unexpected values found").first.is_visible()
        assert page.locator("script, [src], [href^=http]").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == phone["width"]
