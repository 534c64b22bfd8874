"""Deployments on a server that is already there."""

import os
import subprocess
from datetime import UTC, date, datetime, timedelta

import pytest

from mpdr_core.months import label, month_of
from tests.support.plants import ROOT, rows, small_plant
from tests.support.processes import BIN, alive, eventually, family, read_until, running

pytestmark = pytest.mark.service

LAST_MONTH = month_of(date.today()) - 1


def test_missed_runs_happen_once_and_late_files_are_waited_for(server, tmp_path):
    plant = tmp_path / "late"
    schedule = '[schedule]\ncron = "0 6 3 1 *"\ntimezone = "Asia/Seoul"\nretry_minutes = 0.02\n'
    small_plant(plant, label(LAST_MONTH - 6), schedule)
    serve = BIN / "mpdr", "serve", "-C", plant

    with running(*serve) as first:
        assert "was missed" not in read_until(first, "Ctrl-C")
        first.kill()
    monthly = server.get("/deployments/name/monthly-replan/late")
    assert [(s["schedule"]["cron"], s["schedule"]["timezone"]) for s in monthly["schedules"]] == [
        ("0 6 3 1 *", "Asia/Seoul")
    ]
    assert server.runs(monthly, "Scheduled")
    for days in 5, 35:
        when = (datetime.now(UTC) - timedelta(days)).isoformat()
        server.start(
            monthly, state={"type": "SCHEDULED", "state_details": {"scheduled_time": when}}
        )
    server.start(monthly, state={"type": "RUNNING"})

    with running(*serve) as second:
        assert "was missed" in read_until(second, "Ctrl-C")
        (waiting, *_) = eventually(lambda: server.runs(monthly, "WaitingForFiles"))
        assert waiting["state_type"] == "FAILED"
        assert f"sales and headcount of {label(LAST_MONTH)}" in waiting["state"]["message"]

        small_plant(plant, label(LAST_MONTH - 5), schedule)
        assert eventually(lambda: server.runs(monthly, "Completed"))
        processes = family(second)
        second.terminate()
        assert second.wait(60) == 0
        assert not alive(processes)

    states = [run["state_name"] for run in server.runs(monthly)]
    assert [states.count(name) for name in ("Cancelled", "Crashed", "Completed")] == [2, 1, 1]
    assert rows(plant, "SELECT trigger, status FROM runs ORDER BY run_id") == [
        ("schedule", "refused"),
        ("schedule", "planned"),
    ]


def test_the_work_pool_file_keeps_plants_apart_and_imports_nothing_from_an_inbox(server, tmp_path):
    schedule = '[schedule]\ncron = "0 7 L * *"\ntimezone = "Asia/Seoul"\n'
    plants = [small_plant(tmp_path / n, label(LAST_MONTH - 5), schedule) for n in ("east", "west")]
    for place in plants[0], plants[0] / "inbox":
        (place / "flows.py").write_text("raise SystemExit('the wrong module was imported')")
    server.post("/work_pools/", {"name": "mpdr", "type": "process"})
    file = ROOT / "deployments/prefect.yaml"
    deploy = [BIN / "prefect", "--no-prompt", "deploy", "--all", "--prefect-file", file]
    with running(BIN / "prefect", "worker", "start", "--pool", "mpdr", cwd=tmp_path) as worker:
        for plant in plants:
            options = {"env": os.environ | {"MPDR_PLANT": str(plant)}, "cwd": tmp_path}
            deployed = subprocess.run(deploy, capture_output=True, text=True, **options)
            assert deployed.returncode == 0, deployed.stdout + deployed.stderr
        read_until(worker, "started")
        for plant in plants:
            shock = server.get(f"/deployments/name/shock-replan/{plant.name}")
            assert shock["parameters"] == {"folder": str(plant)}
        monthly = server.get("/deployments/name/monthly-replan/east")
        assert monthly["schedules"][0]["schedule"]["cron"] == "0 7 L * *"
        server.start(monthly)
        assert eventually(lambda: server.runs(monthly, "Completed"))
    assert rows(plants[0], "SELECT trigger, status FROM runs") == [("schedule", "planned")]
