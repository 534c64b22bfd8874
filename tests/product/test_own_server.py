"""With no server set up: the temporary one, and the one of `mpdr serve`."""

import re
import signal
import sqlite3
import subprocess
from contextlib import closing
from datetime import UTC, datetime

import httpx
import psutil

from tests.plants import rows, value
from tests.processes import BIN, Api, alive, eventually, family, read_until, running

MPDR = BIN / "mpdr"


def test_a_killed_run_leaves_nothing_and_two_more_take_turns(plant, newcomer):
    with running(MPDR, "run", "-C", plant, **newcomer) as killed:
        read_until(killed, "Checking the data")
        processes = family(killed)
        addresses = {c.laddr.ip for p in processes for c in p.net_connections()}
        assert (len(processes), addresses) == (2, {"127.0.0.1"})
        killed.kill()
        assert eventually(lambda: not alive(processes), 30)

    forced = MPDR, "run", "-C", plant, "--force"
    with (
        running(*forced, stderr=subprocess.PIPE, **newcomer) as one,
        running(*forced, **newcomer) as two,
    ):
        progress = one.communicate(timeout=240)[1]
        assert (one.returncode, two.wait(240)) == (0, 0)
    assert rows(plant, "SELECT run_id, status FROM runs ORDER BY 1") == [
        (1, "planned"),
        (2, "planned"),
    ]
    assert all(re.fullmatch(r"[A-Z][\w, ]+ \.\.\.", line) for line in progress.splitlines()), (
        progress
    )
    assert sorted(path.name for path in newcomer["cwd"].iterdir()) == ["flows", "tasks.py"]

    with closing(sqlite3.connect(plant / ".mpdr/prefect/prefect.db")) as db:
        for (flow_run,) in rows(plant, "SELECT flow_run_id FROM runs"):
            states = db.execute("SELECT state_name FROM task_run WHERE flow_run_id = ?", [flow_run])
            assert states.fetchall() == [("Completed",)] * 8
    home = str(plant / ".mpdr/prefect")
    assert not [p for p in psutil.process_iter(["cwd"]) if p.info["cwd"] == home]


def test_serve_has_a_ui_takes_runs_and_shock_events_and_stops_clean(plant, newcomer):
    with running(MPDR, "serve", "-C", plant, "--port", 0, **newcomer) as serve:
        said = read_until(serve, "Ctrl-C")
        api = Api(re.search(r"http://127.0.0.1:\d+/api", said)[0])
        assert "<title>Prefect" in httpx.get(api.url.removesuffix("api"), trust_env=False).text

        by_hand = subprocess.run(
            [MPDR, "run", "-C", plant], capture_output=True, text=True, **newcomer
        )
        assert by_hand.returncode == 0, by_hand.stderr
        assert (
            api.get(f"/flow_runs/{value(plant, 'SELECT flow_run_id FROM runs')}")["state_name"]
            == "Completed"
        )

        shock = api.get(f"/deployments/name/shock-replan/{plant.name}")
        assert {"change", "months", "reason", "items"} < set(
            shock["parameter_openapi_schema"]["properties"]
        )
        event = {
            "id": "5f0c0a52-6f3f-4b8e-9d55-0a4a1b6f7a01",
            "occurred": datetime.now(UTC).isoformat(),
            "event": "mpdr.demand.shock",
            "resource": {"prefect.resource.id": re.search(r"mpdr\.plant\.\S+", said)[0]},
            "payload": {"change": -20, "months": 2, "items": ["A"], "reason": 'a "{{ 1 }}" <b>'},
        }
        api.post("/events", [event])
        assert eventually(lambda: api.runs(shock, "Completed"))
        assert rows(plant, "SELECT change, unit, items, reason FROM shocks") == [
            (-20, "units", ["A"], 'a "{{ 1 }}" <b>')
        ]

        api.start(shock, parameters={"change": "+5%", "months": 1, "reason": "cut short"})
        eventually(lambda: len(family(serve)) > 2)
        processes = family(serve)
        serve.send_signal(signal.SIGINT)
        assert serve.wait(60) == 0
        assert not alive(processes)
        assert "Traceback" not in serve.stdout.read()
