import csv
import io
import re
import shutil

import pytest

from tests.support.plants import months, replan, rows, shared, shared_plant, value, write


def test_the_demo_lives_through_months_and_finds_the_simulated_truth(mpdr, tmp_path):
    said = mpdr("demo", tmp_path / "demo").out
    assert "Truck plant (simulated)" in said
    assert said.endswith(f"mpdr desk -C {tmp_path / 'demo'}\n")
    runs = "SELECT count(DISTINCT as_of), list(status ORDER BY run_id) FROM runs"
    assert rows(tmp_path / "demo", runs) == [(3, [*["planned"] * 4, "proposed"])]
    assert "Run 5 (a port strike) is still waiting" in mpdr("demo", tmp_path / "demo").err

    estimates = "SELECT name, value FROM estimates WHERE source = 'data' AND run_id = 4"
    found = dict(rows(tmp_path / "demo", estimates))
    assert found["learning"] == pytest.approx(0.88, abs=0.01)
    assert found["turnover"] == pytest.approx(0.019, rel=0.2)
    assert found["utilization"] == pytest.approx(0.93 - 3.6 / 60, abs=0.02)

    fractional = mpdr("run", "-C", tmp_path / "demo", "--set", "plan.whole_numbers=false").out
    stored = mpdr(
        "sql", "FROM workforce_plan JOIN item_plan USING (run_id, month)", "-C", tmp_path / "demo"
    )
    assert not re.search(r"\de-\d|-0\.?0*\s", fractional + stored.out)

    table = mpdr("backtest", "-C", tmp_path / "demo", "--months", 1).out
    assert "than actual, with 0 layoffs (what the plant did)" in table


def test_the_demo_and_init_leave_a_folder_in_use_alone(command, plant):
    before = (plant / "plant.toml").read_text()
    command("demo", plant, status=2)
    command("init", plant, status=2)
    assert (plant / "plant.toml").read_text() == before


def test_a_fresh_plant_says_all_that_is_left_to_fill_in(command, plant, tmp_path):
    command("init", tmp_path / "new", "--sales", plant / "inbox/sales.csv")
    said = command("check", "-C", tmp_path / "new", status=3).err
    for missing in (
        "workforce.wage is missing",
        "hours per unit is blank for every item",
        "no headcount",
    ):
        assert missing in said
    assert not (tmp_path / "new/ledger.duckdb").exists()


def test_the_retail_export_is_planned_once_costs_and_headcount_are_filled_in(command, tmp_path):
    plant = tmp_path / "retail"
    command("init", plant, "--sales", shared("exports", "online_retail_subset.csv"))
    for file, blank, filled in (
        ("plant.toml", r"# (wage|hire_cost|layoff_cost|overtime_cost) =", r"\1 ="),
        ("items.csv", r",,,\n", ",0.1,0.05,0.4\n"),
        ("inbox/workforce.csv", r",\n", ",15\n"),
    ):
        (plant / file).write_text(re.sub(blank, filled, (plant / file).read_text()))
    assert "2011-12 looks unfinished" in command("check", "-C", plant).out
    replan(plant)
    assert rows(plant, "SELECT strftime(min(month), '%Y-%m'), count(*) FROM item_plan") == [
        ("2011-12", 110)
    ]


@pytest.mark.parametrize("as_of", ["2020-03", "2020-05", "2021-01"])
def test_singapore_is_planned_through_its_lockdown(tmp_path, as_of):
    plant = shared_plant("singapore-cars", tmp_path)
    replan(plant, as_of)
    assert value(plant, "SELECT sum(quantity) FROM sales") == 381_800
    assert 2_500 < value(plant, "SELECT sum(demand) / 10 FROM item_plan") < 6_000


def test_read_prints_monthly_totals_and_reads_its_own_output_back(command, tmp_path):
    lines = [
        ("03.01.2024", "007", "1,5"),
        ("17.01.2024", "007", "0,125"),
        ("17.02.2024", "=1+1", "987"),
    ]
    (tmp_path / "x.csv").write_text("\n".join(map(";".join, [("Datum", "Nr", "Menge"), *lines])))
    out = command("read", tmp_path / "x.csv", "--column", "item=Nr", "--format", "csv").out
    assert out == "month,item,quantity\n2024-01,007,1.6250\n2024-02,'=1+1,987\n"
    (tmp_path / "y.csv").write_text(out)
    assert command("read", tmp_path / "y.csv", "--format", "json").json == [
        {"month": "2024-01", "item": "007", "quantity": 1.625},
        {"month": "2024-02", "item": "=1+1", "quantity": 987},
    ]


def test_read_refuses_what_a_run_would(command, tmp_path):
    write(tmp_path / "x.csv", "month,headcount", [("2024-01", 5), ("2024-01", 6)])
    assert (
        "more than once"
        in command("read", tmp_path / "x.csv", "--table", "workforce", status=3).err
    )


def test_an_exported_table_can_go_back_in_an_inbox(command, plant, tmp_path):
    replan(plant)
    command("export", tmp_path / "out", "-C", plant)
    for table in "sales", "workforce":
        original = command(
            "read", plant / f"inbox/{table}.csv", "--table", table, "--format", "csv"
        )
        copy = shutil.copy(tmp_path / f"out/{table}.csv", tmp_path)
        again = command("read", copy, "--table", table, "--format", "csv")
        assert again.out == original.out
        assert list(csv.DictReader(io.StringIO(again.out)))


def test_init_says_which_option_settles_an_unclear_column(command, tmp_path):
    write(tmp_path / "x.csv", "month,item,Amount", [("2024-01", "A", 5)])
    said = command("init", tmp_path / "new", "--sales", tmp_path / "x.csv", status=3).err
    assert "--column quantity=" in said
    command("init", tmp_path / "new", "--sales", tmp_path / "x.csv", "--column", "quantity=Amount")
    assert 'quantity = "Amount"' in (tmp_path / "new/plant.toml").read_text()


def test_a_handful_of_figures_plans_an_export_by_family(mpdr, tmp_path):
    plant = tmp_path / "works"
    sold = {"A": ("Pumps", 100), "B": ("Pumps", 300), "C": ("Valves", 50)}
    lines = [(m, item, *each) for m in months("2024-01", 6) for item, each in sold.items()]
    write(tmp_path / "export.csv", "month,item,Product Group,qty", lines)
    mpdr("init", plant, "--sales", tmp_path / "export.csv")
    for file, blank, filled in (
        ("plant.toml", r"# (wage|hire_cost|layoff_cost|overtime_cost|holding_cost) =", r"\1 ="),
        (
            "plant.toml",
            r"# hours_per_unit = 1(?=\nholding_cost = 0.5\n# The)",
            "hours_per_unit = 5",
        ),
        ("inbox/workforce.csv", r",\n", ",15\n"),
    ):
        (plant / file).write_text(re.sub(blank, filled, (plant / file).read_text()))
    said = " ".join(mpdr("run", "-C", plant, "--set", "approval.when=never").out.split())
    assert 'would help most for "B" (67%), "A" (22%) and "C" (11%)' in said
    assert re.search(r"Family .* Pumps 400 .* Valves 50 .* above the best possible", said)

    shock = "shock", "-C", plant, "--change=-50%", "--months", 1, "--reason", "strike"
    assert 'Did you mean "Pumps"' in mpdr(*shock, "--family", "Pump", status=3).err
    mpdr(*shock, "--family", "Pumps")
    demand = "SELECT demand FROM item_plan WHERE run_id = 3 ORDER BY month, item LIMIT 3"
    assert rows(plant, demand) == [(50,), (150,), (50,)]
