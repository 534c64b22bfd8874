"""`mpdr review` and `mpdr sensitivity`."""

import json

import pytest

from tests.sequences.accountant import Books
from tests.support.plants import replan, value


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    books = Books(tmp_path_factory.mktemp("commands")).open()
    replan(books.folder)
    books.close("2024-07")
    replan(books.folder)
    return books


def test_review_shows_the_last_closed_month_and_refuses_one_that_had_no_plan(mpdr, books):
    assert "July 2024 against its plan" in mpdr("review", "-C", books.folder).out
    found = json.loads(mpdr("review", "2024-07", "-C", books.folder, "--format", "json").out)
    sold = {
        item: figures[0] for (month, item), figures in books.units.items() if month == "2024-07"
    }
    assert (found["run_id"], {x["item"]: x["sales"] for x in found["items"]}) == (1, sold)
    assert "has not closed" in mpdr("review", "2024-08", "-C", books.folder, status=2).err
    assert "no plan decided it" in mpdr("review", "2024-03", "-C", books.folder, status=2).err


def test_sensitivity_stores_nothing_and_draws_its_chart(mpdr, books):
    found = json.loads(mpdr("sensitivity", 1, "-C", books.folder, "--format", "json").out)
    hire = next(each for each in found if each["name"] == "workforce.hire_cost")
    assert (hire["low"]["value"], hire["value"], hire["high"]["value"]) == (750, 1500, 3000)
    assert {"headcount", "hours", "regret"} <= hire["low"].keys()
    assert "decision for August 2024 hangs on" in mpdr("sensitivity", "-C", books.folder).out
    assert "Cost of a hire" in (books.folder / "reports/sensitivity-2.html").read_text("utf-8")
    assert value(books.folder, "SELECT count(*) FROM runs") == 2
