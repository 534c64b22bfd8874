import csv
import errno
import io
from pathlib import Path

import pytest
from prefect.context import TaskRunContext

from mpdr_core.solve import planner
from tests.support.plants import (
    SALES,
    replan,
    rows,
    shared_plant,
    small_plant,
    value,
    write,
    write_sales,
)
from tests.support.processes import eventually, free_port, holding

ESTIMATES = {"estimate-turnover", "estimate-learning", "estimate-utilization"}


def planning_from(start):
    """Each step with those that it takes its arguments from."""
    return {
        "estimate-turnover": {start},
        "estimate-learning": {start},
        "estimate-utilization": {start, "estimate-learning"},
        "estimate": ESTIMATES,
        "forecast": {start},
        "optimise": {start, "estimate", "forecast"},
        "check-plan": {start, "optimise"},
        "explain": {"optimise"},
        "persist": {start, "optimise", "check-plan", "explain"},
        "report": {"persist"},
        "notify": {"report"},
    }


def finished_tasks(server, flow_run_id, last):
    """By name, once the server has them all: they reach it a moment after the run has ended."""

    def finished():
        runs = server.of_run("task_runs", flow_run_id)
        named = {run["name"].rpartition("-")[0]: run for run in runs}
        return last in named and all(run["end_time"] for run in runs) and named

    return eventually(finished, 30)


def graph(tasks):
    names = {run["id"]: name for name, run in tasks.items()}
    return {
        name: {names[source["id"]] for sources in run["task_inputs"].values() for source in sources}
        for name, run in tasks.items()
    }


def flow_run(plant, run_id=1):
    return value(plant, f"SELECT flow_run_id FROM runs WHERE run_id = {run_id}")


def test_real_shipments_are_planned_by_a_flow_of_real_tasks(mpdr, server, tmp_path):
    plant = shared_plant("us-durables", tmp_path)
    result = mpdr("run", "-C", plant, "--reason", "year end")

    ((people, cost),) = rows(
        plant, "SELECT headcount, total_cost FROM workforce_plan, runs WHERE month = '2011-01-01'"
    )
    assert f"goes from 135 to {people:.0f}" in result.out or people == 135
    assert f"{cost:,.0f} over 10 months, at most" in result.out
    assert "assumed at its target" in result.out
    assert "Forecasting demand" in result.err
    assert rows(plant, "SELECT trigger, status, reason FROM runs") == [
        ("manual", "planned", "year end")
    ]
    assert {path.name for path in (plant / "reports").glob("[!.]*")} == {
        "run-1.html",
        "run-1.xlsx",
        "latest.html",
    }

    tasks = finished_tasks(server, flow_run(plant), "notify")
    assert {run["state_name"] for run in tasks.values()} == {"Completed"}
    assert graph(tasks) == {"ingest": set(), "validate": {"ingest"}} | planning_from("validate")
    assert set(tasks["optimise"]["task_inputs"]) == {"situation", "coefficients", "demand"}
    artifacts = {each["key"]: each["data"] for each in server.of_run("artifacts", flow_run(plant))}
    assert f"{cost:,.0f} over 10 months" in artifacts["plan-summary"]
    assert "| passed | sales | known items |" in artifacts["data-checks"]


def test_a_shock_draws_the_same_graph_from_the_latest_plan(mpdr, server, plant):
    replan(plant)
    mpdr("shock", "--change=-30%", "--months", 2, "--reason", "strike", "-C", plant)
    expected = planning_from("declare") | {"declare": set(), "compare": {"declare", "optimise"}}
    expected["persist"].add("compare")
    assert graph(finished_tasks(server, flow_run(plant, 2), "notify")) == expected


def test_a_rerun_stores_nothing_unless_something_changed_or_it_is_forced(mpdr, plant):
    first = mpdr("run", "-C", plant, "--format", "json").json
    path = plant / "inbox/sales.csv"
    path.write_text(path.read_text().replace(",", ";"), "utf-16")
    assert "Nothing has changed since run 1" in mpdr("run", "-C", plant).out

    forced = mpdr("run", "-C", plant, "--force", "--format", "json").json
    assert (forced["run_id"], forced["items"]) == (2, first["items"])
    assert forced["resources"]["crews"][0]["crew"] == "main"

    table = mpdr("run", "-C", plant, "--set", "workforce.max=19", "--format", "csv").out
    assert max(int(row["headcount"]) for row in csv.DictReader(io.StringIO(table))) == 19
    assert value(plant, "SELECT overrides FROM runs WHERE run_id = 3") == ["workforce.max=19"]


def test_refused_input_is_recorded_stores_no_fact_and_is_not_retried(mpdr, server, plant):
    write_sales(plant / "inbox/sales.csv", SALES | {"C": [1]})
    result = mpdr("run", "-C", plant, status=3)
    assert 'item "C" is not in the item list' in result.err
    assert "Traceback" not in result.err
    assert rows(plant, "SELECT status, (SELECT count(*) FROM sales) FROM runs") == [("refused", 0)]
    assert 'item "C"' in mpdr("show", 1, "-C", plant).out

    tasks = finished_tasks(server, flow_run(plant), "notify-of-stop")
    assert {name: (run["state_name"], run["run_count"]) for name, run in tasks.items()} == {
        "ingest": ("Completed", 1),
        "validate": ("Failed", 1),
        "notify-of-stop": ("Completed", 1),
    }


def failing_to_open(monkeypatch, path, times):
    """As on a network share that drops out."""
    opened, faults = Path.open, iter(range(times))

    def flaky(self, *args, **kwargs):
        if self == path and TaskRunContext.get() and next(faults, None) is not None:
            raise OSError(errno.ESTALE, "Stale file handle")
        return opened(self, *args, **kwargs)

    monkeypatch.setattr(Path, "open", flaky)


@pytest.mark.parametrize("name", ["inbox/sales.csv", "items.csv", "plant.toml"])
def test_a_file_that_cannot_be_opened_is_tried_again(mpdr, server, plant, monkeypatch, name):
    failing_to_open(monkeypatch, plant / name, times=1)
    mpdr("run", "-C", plant)
    ingest = finished_tasks(server, flow_run(plant), "notify")["ingest"]
    assert (ingest["state_name"], ingest["run_count"]) == ("Completed", 2)


def test_a_file_that_never_opens_is_refused_after_three_tries(mpdr, server, plant, monkeypatch):
    failing_to_open(monkeypatch, plant / "inbox/sales.csv", times=99)
    refusal = mpdr("run", "-C", plant, status=3).err
    assert "inbox/sales.csv cannot be read: Stale file handle" in refusal
    assert finished_tasks(server, flow_run(plant), "notify-of-stop")["ingest"]["run_count"] == 3


def test_settings_that_make_no_sense_are_read_once(mpdr, server, plant):
    (plant / "plant.toml").write_text("[plan")
    mpdr("run", "-C", plant, status=3)
    ingest = finished_tasks(server, flow_run(plant), "notify-of-stop")["ingest"]
    assert (ingest["state_name"], ingest["run_count"]) == ("Failed", 1)


def test_limits_that_conflict_are_refused(mpdr, plant):
    limits = "--set", "workforce.min=30", "--set", "workforce.max_hires=2"
    said = mpdr("run", "-C", plant, *limits, status=3).err
    assert "By 2024-07 these limits cannot all hold" in said


def test_a_fault_of_our_own_is_recorded_as_a_failure(mpdr, plant, monkeypatch):
    monkeypatch.setattr(planner, "optimise", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        mpdr("run", "-C", plant)
    assert rows(plant, "SELECT status, message FROM runs") == [
        ("failed", "ZeroDivisionError: division by zero")
    ]


def test_a_report_that_cannot_be_written_does_not_lose_the_run(mpdr, plant):
    (plant / "reports").write_text("in the way")
    assert "All is stored, but the report of run 1" in mpdr("run", "-C", plant).err
    assert value(plant, "SELECT status FROM runs") == "planned"
    (plant / "reports").unlink()
    mpdr("history", "-C", plant)
    assert (plant / "reports/run-1.html").exists()


def test_a_held_ledger_exits_4_and_names_the_holder(mpdr, plant, monkeypatch):
    mpdr("run", "-C", plant)
    monkeypatch.setenv("MPDR_WAIT_SECONDS", "0.5")
    with holding(plant / "ledger.duckdb") as reader:
        assert f"PID {reader.pid}" in mpdr("run", "-C", plant, "--force", status=4).err


def test_a_server_that_does_not_answer_is_explained(mpdr, plant, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{free_port()}/api")
    monkeypatch.setenv("PREFECT_CLIENT_MAX_RETRIES", "0")
    assert "does not answer" in mpdr("run", "-C", plant, status=1).err


def test_a_schedule_that_prefect_cannot_run_is_refused(command, plant):
    said = command("check", "-C", plant, "--set", "schedule.cron=0 6 LW * *", status=3).err
    assert "not a schedule that Prefect can run" in said


def test_awkward_names_stay_text_in_the_terminal_and_in_prefect(mpdr, server, plant):
    names = ["[bold]x", "</script>|*a*", "트럭\x1b[2J"]
    write(
        plant / "items.csv",
        "item,hours_per_unit,holding_cost,backorder_cost",
        [(n, 10, 1, 3) for n in names],
    )
    write_sales(plant / "inbox/sales.csv", dict.fromkeys(names, SALES["A"]))
    out = mpdr("run", "-C", plant).out
    assert "[bold]x" in out
    assert "\x1b" not in out
    summary = next(
        a for a in server.of_run("artifacts", flow_run(plant)) if a["key"] == "plan-summary"
    )
    assert "| &#60;/script&#62;&#124;&#42;a&#42; |" in summary["data"]


def test_one_plants_failure_does_not_stop_the_rest(mpdr, tmp_path):
    good, bad = small_plant(tmp_path / "good"), small_plant(tmp_path / "bad")
    (bad / "inbox/workforce.csv").unlink()
    result = mpdr("run", bad, tmp_path / "none", good, "--format", "json", status=3).json
    assert [plant.get("status") for plant in result] == [None, None, "planned"]
    assert "has no headcount" in result[0]["error"]
    assert [value(plant, "SELECT status FROM runs") for plant in (bad, good)] == [
        "refused",
        "planned",
    ]


def test_varying_the_horizon_does_not_change_what_the_last_stock_is_worth(mpdr, plant):
    write(plant / "inbox/stock.csv", "month,item,quantity", [("2024-05", "A", 900)])
    found = mpdr(
        "backtest", "-C", plant, "--months", 1, "--vary", "plan.horizon=3,10", "--format", "json"
    )
    for variant in found.json["variants"].values():
        (month,) = variant["policies"]["steady"]["months"]
        hours = sum(
            (month["sales"][item] - month["production"][item]) * each
            for item, each in (("A", 20), ("B", 32))
        )
        assert month["costs"]["ending"] == pytest.approx(hours * 3000 / 160)
