"""With no server set up, a run has a temporary one."""

import re
import sqlite3
import subprocess
from contextlib import closing

import psutil

from tests.support.plants import rows, small_plant
from tests.support.processes import BIN, Api, alive, eventually, family, read_until, running

MPDR = BIN / "mpdr"


def test_a_killed_run_leaves_nothing_and_two_more_take_turns(tmp_path, newcomer):
    plant = small_plant(tmp_path / "50%20 off? $HOME #1 [a]")
    with running(MPDR, "run", "-C", plant, **newcomer) as killed:
        read_until(killed, "Checking the data")
        processes = family(killed)
        addresses = {c.laddr.ip for p in processes for c in p.net_connections()}
        assert (len(processes), addresses) == (2, {"127.0.0.1"})
        (port,) = [c.laddr.port for c in processes[1].net_connections() if c.status == "LISTEN"]
        assert (
            Api(f"http://127.0.0.1:{port}/api").request("POST", "/flows/filter").status_code == 401
        )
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
            assert states.fetchall() == [("Completed",)] * 13
    home = str(plant / ".mpdr/prefect")
    assert not [p for p in psutil.process_iter(["cwd"]) if p.info["cwd"] == home]
