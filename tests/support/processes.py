"""Real processes for tests. Each is ended by the test that started it."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

import httpx
import psutil

BIN = Path(sys.executable).parent


@contextmanager
def running(*command, **options):
    """The process, with all that it started ended on the way out."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            for member in family(process):
                with suppress(psutil.NoSuchProcess):
                    member.kill()


def as_a_newcomer(folder):
    """The options for a process of someone with no Prefect, in a folder with a tasks.py."""
    home = folder / "home"
    (home / "flows").mkdir(parents=True)
    for own in "tasks.py", "flows/__init__.py":
        (home / own).write_text("raise SystemExit('the wrong module was imported')")
    ours = ("PREFECT_", "DO_NOT_TRACK", "GX_", "PYTHONSAFEPATH", "PYTHONWARNINGS")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
    return {"cwd": home, "env": environment | {"HOME": str(home)}}


def family(process):
    if process.poll() is not None:
        return []
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def alive(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return list(filter(is_alive, processes))


@contextmanager
def holding(ledger):
    """Another program with the ledger open, as a BI tool has it."""
    script = "import duckdb, sys; db = duckdb.connect(sys.argv[1], True); print('open'); input()"
    with running(sys.executable, "-uc", script, ledger, stdin=subprocess.PIPE) as reader:
        read_until(reader, "open")
        yield reader


def read_until(process, text):
    seen = ""
    for line in process.stdout:
        seen += line
        if text in line:
            return seen
    raise AssertionError(f"the process ended without saying {text!r}:\n{seen}")


def eventually(find, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.25)
    return found


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Api:
    """A Prefect server, through its REST API."""

    def __init__(self, url, password=None):
        self.url = url
        self._options = {"trust_env": False, "timeout": 30}
        self._options["auth"] = password and tuple(password.split(":"))

    def request(self, method, path, body=None, **headers):
        return httpx.request(
            method, f"{self.url}{path}", json=body, headers=headers, **self._options
        )

    def get(self, path):
        return self.request("GET", path).raise_for_status().json()

    def post(self, path, body):
        for _ in range(20):  # 503 is a busy database, for which Prefect's own client waits too
            if (reply := self.request("POST", path, body)).status_code != 503:
                break
            time.sleep(0.5)
        return reply.raise_for_status().content and reply.json()

    def of_run(self, what, flow_run_id):
        return self.post(f"/{what}/filter", {"flow_runs": {"id": {"any_": [flow_run_id]}}})

    def runs(self, deployment, state=None):
        where = {"deployments": {"id": {"any_": [deployment["id"]]}}}
        runs = self.post("/flow_runs/filter", where)
        return [run for run in runs if state in (None, run["state_name"])]

    def start(self, deployment, **body):
        return self.post(f"/deployments/{deployment['id']}/create_flow_run", body)

    def send_shock(self, resource, payload):
        event = {"id": str(uuid4()), "occurred": datetime.now(UTC).isoformat(), "payload": payload}
        event |= {"event": "mpdr.demand.shock", "resource": {"prefect.resource.id": resource}}
        self.post("/events", [event])
