"""A plant with crews, a press and a store, from its files to the ledger, month after month."""

import json
import shutil

import numpy as np
import openpyxl
import pytest

from data_contracts import InputRefused
from mpdr_core.model.statement import actual_costs
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.chain import verify
from mpdr_ledger.storage.connection import reading
from mpdr_report import write_reports
from mpdr_report.summary import summarise
from tasks.backtest import months_to_replay
from tasks.replay import replay
from tests.support.plants import (
    ROOT,
    accept,
    close,
    edit,
    plan,
    replan,
    rows,
    shared_plant,
    shock,
    small_plant,
    value,
    write,
)

pytestmark = pytest.mark.journey

WHOLE = ["plan.whole_numbers=true", "plan.method=auto"]


@pytest.fixture
def works(tmp_path):
    return shutil.copytree(ROOT / "tests/two-crews", tmp_path / "works")


def summary(folder, run_id=None):
    with reading(folder) as db:
        return summarise(stored_plan(db, run_id))


def follow_the_plan(folder, run_id, month):
    """The month's records are what the run planned for it."""
    of = f"WHERE run_id = {run_id} AND month = '{month}-01'"
    for table, header, columns, view in (
        ("sales", "item,quantity", "item, demand - lost", "item_plan"),
        ("stock", "item,quantity", "item, closing_stock", "item_plan"),
        ("production", "item,quantity", "item, production", "item_plan"),
        (
            "workforce",
            "Crew,headcount,hires,layoffs,quits",
            "upper(crew), headcount, hires, layoffs, leavers",
            "crew_plan",
        ),
    ):
        found = rows(folder, f"SELECT '{month}', {columns} FROM {view} {of}")
        write(folder / f"inbox/{table}_{month}.csv", f"month,{header}", found)


@pytest.mark.parametrize("name", ["two-crews", "williams-factory", "glasses"])
def test_published_and_independent_optima(tmp_path, works, name):
    folder = works if name == "two-crews" else shared_plant(name, tmp_path)
    expected = json.loads((folder / "expected.json").read_text())["optimal_cost"]
    assert plan(folder).total_cost == pytest.approx(expected, abs=0.01)
    for method in "mpdr", "optimal":
        run_id = replan(folder, None, ["plan.whole_numbers=true", f"plan.method={method}"])
        assert replay(folder, run_id).differences == ()


def test_three_months_in_turn(works):
    for run_id, month in enumerate(["2025-01", "2025-02", "2025-03"], 1):
        assert replan(works, None, WHOLE) == run_id
        follow_the_plan(works, run_id, month)
    edit(
        works / "plant.toml",
        "[machines.press]",
        '[[changes]]\nfrom = "2025-03"\ncrews.welders.wage = 5000\n[machines.press]',
    )
    edit(works / "routings.csv", "P1,press,1.8", "P1,press,1.7")
    replan(works, None, WHOLE)

    hires = "SELECT month, hires FROM crew_plan WHERE run_id = ? AND crew = 'main' ORDER BY 1"
    first, second = (rows(works, hires, [run_id]) for run_id in (1, 2))
    assert [people for _, people in first[:2]] == [0, 0]
    assert second[:2] == first[1:3]
    begin = f"Start recruiting now: {first[2][1]:g} people for main, to begin in March 2025."
    assert begin in summary(works, 1).decision[:2]
    totals = """
        SELECT run_id, month, sum(headcount), round(sum(regular_hours)) FROM {} GROUP BY ALL ORDER
        BY ALL
    """
    assert rows(works, totals.format("crew_plan")) == rows(works, totals.format("workforce_plan"))

    wages = """
        SELECT actual - planned FROM planned_vs_actual WHERE component = 'wages' AND planned > 0
        ORDER BY month
    """
    welders = value(
        works,
        "SELECT headcount FROM crew_plan WHERE run_id = 3 AND crew = 'welders' "
        "AND month = '2025-03-01'",
    )
    assert rows(works, wages) == [(0,), (0,), (800 * welders,)]
    assert value(works, "SELECT headcount FROM workforce WHERE month = '2024-12-01'") == 80
    with reading(works) as db:
        moved = " ".join(each.detail for each in compare(db, 3, 4).moved)
        assert verify(db).faults == ()
    assert "crews.welders.wage from 2025-03 went from not set to 5000" in moved
    assert 'The routings changed for "P1"' in moved
    assert [replay(works, run_id).differences for run_id in (2, 4)] == [(), ()]


def test_the_summary_and_the_workbook_explain_the_limits(works):
    replan(works)
    said = summary(works)
    assert [row[0] for row in said.loads.rows] == ["main", "welders", "press", "storage"]
    april = "FROM limit_prices WHERE name = 'machines.press.hours' AND month = '2025-04-01'"
    edit(works / "plant.toml", "hours = 777", "hours = 778")
    saved = value(works, "SELECT total_cost FROM runs") - plan(works).total_cost
    assert value(works, f"SELECT saving {april}") == pytest.approx(saved, rel=1e-4)
    assert any(line.startswith("One more hour on press in") for line in said.prices)

    book = openpyxl.load_workbook(write_reports(works, 1)[1])
    assert {"Crews", "Load", "Limit prices"} <= set(book.sheetnames)
    press = next(row for row in book["Load"].values if row[:2] == ("press", "Regular hours"))
    assert press[2:7] == (1554, 1554, 1554, 777, 1554)


def test_blank_cells_take_the_familys_figure_and_then_the_default(works):
    lines = [
        ("P1", "Pumps", 15, ""),
        ("P2", "Pumps", "", 150),
        *((f"P{n}", "", "", "") for n in (3, 4, 5, 6)),
    ]
    write(works / "items.csv", "item,Product group,hours_per_unit,backorder_cost", lines)
    with (works / "plant.toml").open("a") as file:
        file.write(
            "[items.defaults]\nhours_per_unit = 14\nholding_cost = 12\n"
            "service_level = 0.9\nspace = 1\n"
        )
        file.write("[families.Pumps]\nhours_per_unit = 17\nunit_cost = 800\n")
    replan(works)
    figures = """
        SELECT hours_per_unit, holding_cost, backorder_cost, service_level FROM run_items ORDER BY
        item LIMIT 3
    """
    assert rows(works, figures) == [(15, 20, None, 0.9), (17, 20, 150, None), (14, 12, None, 0.9)]
    said = summary(works)
    assert any('would help most for "P2"' in line for line in said.assumed)
    assert said.families.rows[0][:2] == ("Pumps", 85 + 132)

    shock(works, "+100", 1, families=("Pumps",))
    demand = """
        SELECT sum(demand), sum(demand) FILTER (item < 'P3') FROM item_plan WHERE run_id = 2 AND
        month = '2025-01-01'
    """
    assert rows(works, demand) == [(pytest.approx(556 + 100), pytest.approx(217 + 100))]


def test_a_roster_is_counted_by_crew_only_where_crews_are_declared(works):
    people = [("Main", "2024-01-05", "")] * 56 + [("Welders", "2024-03-05", "")] * 24
    write(
        works / "inbox/workforce.csv",
        "Crew,Hired,Left",
        [*people, ("Welders", "2024-03-05", "2024-12-20")],
    )
    assert accept(works).actuals.by_crew["headcount"][:, -2:].tolist() == [
        [56, 56],
        [25, 24],
        [0, 0],
    ]
    alone = accept(works, None, ["crews={}", "machines={}", "changes=[]"]).actuals
    assert (alone.headcount[-1], alone.by_crew) == (80, {})


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("routings.csv", "P1,press", "P1,pres", 'line 3: "pres" is no crew or machine.*"press"'),
        ("routings.csv", "P1,press", "P9,press", 'line 3: item "P9" is not in the item list'),
        ("routings.csv", "P1,press", "P1,temps", "no work of its own"),
        ("routings.csv", "P1,press", "P1,main", "hours_per_unit"),
        ("routings.csv", "1.8", "-1.8", "line 3.*negative"),
        ("inbox/workforce.csv", "2024-12,welders,24\n", "", 'no headcount of the crew "welders"'),
        ("inbox/workforce.csv", "welders", "welder", 'line 3: "welder" is none of the crews'),
        ("items.csv", "min_stock", "service_level", "service_level.*below 1"),
        ("plant.toml", "[storage]", "[machines.oven]\nhours = 5\n[storage]", 'any hours of "oven"'),
        ("plant.toml", 'helps = "main"', 'helps = "mian"', 'helps names "mian".*"main"'),
        ("plant.toml", "max = 6", "max_overtime = 6", "no overtime"),
        ("plant.toml", "hire_lead_months = 2", "hire_lead_months = 10", "less than plan.horizon"),
        (
            "plant.toml",
            "hours = 1554",
            "hour = 1554",
            'machines.press.hour is not a setting. Did you mean "hours"',
        ),
        (
            "plant.toml",
            "machines.press.hours = 777",
            "machines.pres.hours = 777",
            'mean "machines.press.hours"',
        ),
        (
            "plant.toml",
            "machines.press.hours = 777",
            "machines.press.hours = -1",
            "machines.press from 2025-04",
        ),
        (
            "plant.toml",
            "machines.press.hours = 777",
            "hours.idle_saving = 99",
            "from 2025-04.*idle_saving",
        ),
        ("plant.toml", "machines.press.hours = 777", "items.P9.min_stock = 1", 'no "P9"'),
        ("plant.toml", "machines.press.hours = 777", "workforce.ramp = 1", "no cost or limit"),
        ("plant.toml", 'to = "2025-04"', 'to = "2025-03"', "number 1.*is before from"),
        ("plant.toml", "[storage]", "[families.Pumps]\nspace = 2\n[storage]", "family of no item"),
    ],
)
def test_what_does_not_fit_is_refused_by_its_place(works, file, old, new, said):
    edit(works / file, old, new)
    with pytest.raises(InputRefused, match=said):
        accept(works)


MARCH = "SELECT hires, layoffs FROM crew_plan WHERE run_id = 2 AND month = '2025-03-01' LIMIT 1"


@pytest.mark.parametrize(
    ("edits", "layoffs"),
    [
        ([(name, "welders", "welding") for name in ("plant.toml", "routings.csv")], 0),
        ([("plant.toml", "[storage]", '[pins."2025-03"]\nlayoffs = 1\n[storage]')], 1),
    ],
)
def test_those_who_were_recruited_still_come(works, edits, layoffs):
    replan(works, None, WHOLE)
    recruited = value(works, MARCH.replace("= 2", "= 1").replace(", layoffs", ""))
    follow_the_plan(works, 1, "2025-01")
    for name, old, new in edits:
        edit(works / name, old, new)
    if not layoffs:
        edit(works / "inbox/workforce_2025-01.csv", "WELDERS", "welding")
    replan(works, None, WHOLE)
    assert rows(works, MARCH) == [(recruited, layoffs)]
    assert f"recruited already: {recruited:g} in 2025-03" in " ".join(summary(works).assumed)


def test_the_hires_of_temps_that_are_given_up_do_not_fall_to_the_crew(tmp_path):
    temps = '[crews.temps]\nwage = 100\nhelps = "main"\n'
    small_plant(tmp_path, settings=temps)
    edit(tmp_path / "plant.toml", "[hours]", "hire_lead_months = 2\n[hours]")
    replan(tmp_path)
    assert value(tmp_path, "SELECT hires FROM workforce_plan ORDER BY month LIMIT 1") > 0
    edit(tmp_path / "plant.toml", temps, "")
    assert plan(tmp_path).hires[:2].tolist() == [0, 0]


def test_a_month_with_people_in_no_crew_is_neither_costed_nor_replayed(works):
    edit(
        works / "inbox/workforce.csv",
        "2024-12,main",
        "2024-11,main,56\n2024-11,old,24\n2024-12,main",
    )
    situation = accept(works)
    assert np.isnan(actual_costs(situation)["wages"]).tolist() == [True, False]
    with pytest.raises(InputRefused, match="each crew's headcount"):
        months_to_replay(situation, 1)


def test_stock_that_is_rolled_on_owes_nothing_where_sales_are_lost(tmp_path):
    small_plant(tmp_path, settings="[items.defaults]\nlost_sale_cost = 900\n")
    replan(tmp_path)
    close(tmp_path, "2024-07", {"A": 300, "B": 40})
    assert plan(tmp_path).problem.opening_stock[0] == 0


def test_lot_numbers_that_pass_for_batches_hold_the_plan(tmp_path):
    small_plant(tmp_path, settings='[approval]\nwhen = "large"\n[items.defaults]\nbatch = 240117\n')
    replan(tmp_path)
    assert any("more than all that is forecast" in line for line in summary(tmp_path, 1).notices)
