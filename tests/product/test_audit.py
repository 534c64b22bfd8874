import json
import shutil
import subprocess
import sys

import duckdb
import openpyxl
import pandas as pd
import pytest

from mpdr_ledger.storage.run_lock import run_lock
from tests.support.plants import replan, rows, small_plant, value, write_sales

HEAVY = {"prefect", "great_expectations"}


@pytest.fixture(scope="module")
def _planned(tmp_path_factory):
    folder = small_plant(tmp_path_factory.mktemp("audit"))
    replan(folder, "2024-05")
    replan(folder)
    return folder


@pytest.fixture
def plant(_planned, tmp_path):
    return shutil.copytree(_planned, tmp_path / "plant")


def loaded_by(commands, folder):
    script = """
import contextlib, json, sys
from mpdr_cli.app import app
for command in json.loads(sys.argv[1]):
    assert not app(command, standalone_mode=False)
print(*{name.partition(".")[0] for name in sys.modules})
"""
    arguments = [sys.executable, "-c", script, json.dumps(commands)]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_audit_commands_load_no_heavy_library_and_work_while_a_run_has_its_turn(plant):
    quick = [["history"], ["show"], ["diff", "1", "2"], ["sql", "FROM runs"], ["verify"]]
    slower = [["replay", "1"], ["report"], ["export"], ["read", "inbox/sales.csv"]]
    with run_lock(plant):
        assert not loaded_by(quick, plant) & {*HEAVY, "pandas", "numpy"}
        assert not loaded_by(slower, plant) & HEAVY


def test_results_come_as_json_and_csv_alone(command, plant):
    sql = "SELECT min(month) AS month, 1.5 AS d, '=A1' AS t, 'nan'::DOUBLE AS n FROM sales"
    assert command("sql", sql, "-C", plant, "--format", "json").json == [
        {"month": "2024-01-01", "d": 1.5, "t": "=A1", "n": None}
    ]
    assert (
        command("sql", sql, "-C", plant, "--format", "csv").out
        == "month,d,t,n\n2024-01-01,1.5,'=A1,\n"
    )
    history = command("history", "-C", plant, "--format", "json").json
    assert [(run["run_id"], run["as_of"]) for run in history] == [
        (1, "2024-05-01"),
        (2, "2024-06-01"),
    ]


def test_show_says_who_when_and_on_which_files(command, plant):
    digest = value(plant, f"SELECT sha256('{(plant / 'items.csv').read_text()}')")
    out = command("show", 1, "-C", plant).out
    assert "By tests at 2025-01-01 00:00 UTC" in out
    assert f"{digest[:12]}  items.csv" in out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["show", 9], "There is no run 9"),
        (["sql", "DROP VIEW runs"], "only for reading"),
        (["export", "{plant}/ledger.duckdb"], "own data"),
        (["export", "{plant}/inbox"], "own data"),
        (["run", "--as-of", "June"], "not a month"),
        (["run", "--set", "wage"], "section.key=value"),
    ],
)
def test_wrong_usage_exits_2(command, plant, arguments, said):
    filled = [str(argument).format(plant=plant) for argument in arguments]
    err = command(*filled, "-C", plant, status=2).err
    assert said in " ".join(err.replace("│", " ").split())


def test_a_folder_that_is_no_plant_is_left_empty(command, tmp_path):
    assert "mpdr init" in command("run", "-C", tmp_path, status=3).err
    assert "no ledger" in command("history", "-C", tmp_path, status=2).err
    assert not list(tmp_path.iterdir())


def test_every_export_holds_the_ledgers_rows(command, plant):
    for form in "csv", "parquet", "xlsx", "duckdb":
        command("export", "-C", plant, "--format", form)
    ((count, built),) = rows(plant, "SELECT count(*), sum(production) FROM item_plan")
    out = plant / "export"
    header, *cells = openpyxl.load_workbook(out / "mpdr.xlsx")["item_plan"].values
    with duckdb.connect(out / "mpdr.duckdb", True) as copy:
        frames = [copy.sql("FROM item_plan").df(), pd.DataFrame(cells, columns=header)]
    frames += [pd.read_csv(out / "item_plan.csv"), pd.read_parquet(out / "item_plan.parquet")]
    assert [(len(frame), frame["production"].sum()) for frame in frames] == [(count, built)] * 4


def test_verify_exits_1_for_an_edit_or_a_hash_that_is_gone(command, plant):
    kept = value(plant, "SELECT chain_hash FROM runs WHERE run_id = 1")
    command("verify", "-C", plant, "--hash", kept)
    command("verify", "-C", plant, "--hash", "0" * 64, status=1)
    with duckdb.connect(plant / "ledger.duckdb") as db:
        db.execute("UPDATE store.runs SET total_cost = 1 WHERE run_id = 2")
    assert "Run 2: runs was edited" in command("verify", "-C", plant, status=1).out


def test_korean_names_line_up_in_a_table(command, plant):
    sql = "FROM (VALUES ('트럭', 5), ('[bold]', 1200.5)) t(item, n)"
    assert command("sql", sql, "-C", plant).out.splitlines() == [
        "item         n",
        "------  ------",
        "트럭       5.0",
        "[bold]  1200.5",
    ]


def test_a_backlog_is_part_of_the_decision(command, plant):
    write_sales(plant / "inbox/stock.csv", {"A": [-500], "B": [900]}, "2024-06")
    replan(plant, None, ["hours.max_overtime=0", "workforce.max=20"])
    owed = value(plant, "SELECT -min(closing_stock) FROM item_plan WHERE run_id = 3")
    assert (
        f"{owed:.0f} units will still be owed at the month's end"
        in command("show", "-C", plant).out
    )


def test_diff_names_the_planners_own_forecast(command, plant):
    write_sales(plant / "inbox/forecast.csv", {"A": [150]}, "2024-08")
    replan(plant)
    said = command("diff", 2, 3, "-C", plant).out
    assert (
        'forecast: 1 figure of your own forecast changed in 2024-08 ("inbox/forecast.csv")' in said
    )
