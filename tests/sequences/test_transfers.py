"""Transfers through the ledger, the reports and the desk."""

import json
from datetime import date

import openpyxl
import pytest

from data_contracts.findings import InputRefused
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.reporting.review import latest_review
from mpdr_ledger.storage.connection import reading
from mpdr_report import write_reports
from mpdr_report.last_month import last_month
from tasks.replay import replay
from tests.support.plants import (
    adopt,
    plan,
    replan,
    rows,
    shared_plant,
    small_plant,
    value,
    write,
    write_sales,
)

CREWS = """
[plan]
method = "optimal"
horizon = 4
frozen_months = 1

[crews.welders]
wage = 3000
hire_cost = 9000
overtime_cost = 60

[[transfers]]
from = "main"
to = "welders"
cost = 100
max = 3
"""
MOVES = "SELECT people FROM transfer_plan WHERE run_id = ? ORDER BY month"


@pytest.fixture
def works(tmp_path):
    """Its 6 welders have the work of 12, and its main crew of 26 that of 20."""
    small_plant(tmp_path, settings=CREWS)
    write(tmp_path / "routings.csv", "item,resource,hours", [("A", "welders", 19)])
    staff(tmp_path, "2024-06", (26, 0, 0, 0), (6, 0, 0, 0), "workforce.csv")
    return tmp_path


def staff(folder, month, main, welders, name):
    header = "month,crew,headcount,hires,quits,layoffs"
    write(folder / "inbox" / name, header, [(month, "main", *main), (month, "welders", *welders)])


def close_july(folder, main, welders):
    write_sales(folder / "inbox/sales_july.csv", {"A": [100], "B": [40]}, "2024-07")
    staff(folder, "2024-07", (main, 0, 0, 0), (welders, 0, 0, 0), "workforce_july.csv")


def test_the_published_plant_has_its_optimum(tmp_path):
    folder = shared_plant("transfers", tmp_path)
    expected = json.loads((folder / "expected.json").read_text())["optimal_cost"]
    assert plan(folder).total_cost == pytest.approx(expected, abs=0.01)


def test_moves_are_stored_replayed_and_in_the_workbook(works):
    run = replan(works)
    first = "SELECT crew, moved_in, moved_out FROM crew_plan WHERE month = '2024-07-01' ORDER BY 1"
    assert rows(works, first) == [("main", 0, 3), ("welders", 3, 0)]
    cost = "SELECT amount FROM cost_history WHERE component = 'transfers' ORDER BY month LIMIT 1"
    assert value(works, cost) == 300
    assert replay(works, run).differences == ()
    (workbook,) = (path for path in write_reports(works, run) if path.suffix == ".xlsx")
    sheet = [*openpyxl.load_workbook(workbook)["Transfers"].values]
    assert any(row[0] == "People to move from main to welders" and 3 in row for row in sheet)


def test_a_pin_and_a_limit_can_be_adopted_and_set(works):
    replan(works)
    pinned = adopt(works, "pins.2024-09.transfers.main.welders=2")
    assert rows(works, MOVES, [pinned])[2] == (2,)
    closed = adopt(works, "transfers.main.welders.max=0", first="2024-08", months=1)
    assert rows(works, MOVES, [closed])[1:3] == [(0,), (2,)]
    dearer = replan(works, None, ["transfers.main.welders.cost=250"])
    with reading(works) as db:
        assert "transfers.main.welders.cost" in str(compare(db, closed, dearer))
    assert replay(works, pinned).differences == ()


def test_the_next_month_freezes_its_moves_and_takes_the_last_ones_for_no_imbalance(works):
    first = replan(works, None, ["transfers.max=5"])
    close_july(works, 21, 11)
    second = replan(works)
    assert rows(works, MOVES, [second])[0] == rows(works, MOVES, [first])[1]
    assert replay(works, second).differences == ()


def test_people_who_come_from_no_crew_are_still_refused(works):
    replan(works)
    close_july(works, 26, 11)
    with pytest.raises(InputRefused, match="headcount"):
        plan(works)


def test_a_crew_that_one_months_export_lacks_is_named_beside_the_wages_that_it_saves(works):
    replan(works)
    close_july(works, 26, 6)
    write(works / "inbox/workforce_july.csv", "month,crew,headcount", [("2024-07", "main", 26)])
    write_sales(works / "inbox/sales_august.csv", {"A": [100], "B": [40]}, "2024-08")
    staff(works, "2024-08", (26, 0, 0, 0), (6, 0, 0, 0), "workforce_august.csv")
    replan(works)
    with reading(works) as db:
        july = last_month(latest_review(db, date(2024, 7, 1)))
    assert [row[3] for row in july.crews.rows if row[:2] == ("welders", "People")] == [0]
    assert "The records have nobody in welders" in " ".join(july.caveats)
