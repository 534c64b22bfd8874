"""Deployments on a server that is already there."""

import os
import subprocess
from datetime import UTC, date, datetime, timedelta

from mpdr_core.months import label, month_of
from tests.plants import ROOT, rows, small_plant
from tests.processes import BIN, alive, eventually, family, read_until, running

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


def test_the_work_pool_file_runs_on_a_process_worker(server, tmp_path):
    plant = small_plant(tmp_path / "pooled", label(LAST_MONTH - 5))
    server.post("/work_pools/", {"name": "mpdr", "type": "process"})
    options = {"env": os.environ | {"MPDR_PLANT": str(plant)}, "cwd": tmp_path}
    file = ROOT / "deployments/prefect.yaml"
    with running(BIN / "prefect", "worker", "start", "--pool", "mpdr", **options) as worker:
        read_until(worker, "started")
        deploy = [BIN / "prefect", "--no-prompt", "deploy", "--all", "--prefect-file", file]
        deployed = subprocess.run(deploy, capture_output=True, text=True, **options)
        assert deployed.returncode == 0, deployed.stdout + deployed.stderr
        assert server.get("/deployments/name/shock-replan/pool")["parameters"] == {
            "folder": str(plant)
        }
        monthly = server.get("/deployments/name/monthly-replan/pool")
        server.start(monthly)
        assert eventually(lambda: server.runs(monthly, "Completed"))
    assert rows(plant, "SELECT trigger, status FROM runs") == [("schedule", "planned")]
