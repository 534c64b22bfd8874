"""One real `mpdr serve` with a login, tried as its users and as careless callers would."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.support.desks import Visitor, words
from tests.support.listeners import Listener, webhook
from tests.support.plants import ROOT, edit, replan, rows, small_plant, value
from tests.support.processes import (
    BIN,
    Api,
    alive,
    as_a_newcomer,
    eventually,
    family,
    read_until,
    running,
)

pytestmark = pytest.mark.service

RESOURCE = "mpdr.plant.my-plant"


@dataclass
class Served:
    plant: Path
    process: subprocess.Popen
    api: Api
    user: dict
    hook: Listener
    desk: str

    def deployment(self, flow):
        return self.api.get(f"/deployments/name/{flow}-replan/my-plant")

    def shocks(self, reason):
        return rows(
            self.plant, "SELECT change, items, months FROM shocks WHERE reason = ?", [reason]
        )


@contextmanager
def serving(plant, user, hook):
    ports = "--port", 0, "--desk-port", 0
    with running(BIN / "mpdr", "serve", "-C", plant, *ports, **user) as process:
        said = read_until(process, "Ctrl-C")
        password = plant / ".mpdr/password"
        assert ("Set login = true" in said) != password.exists()
        url = re.search(r"http://127.0.0.1:\d+/api", said)[0]
        api = Api(url, password.read_text().strip() if password.exists() else None)
        yield Served(plant, process, api, user, hook, re.search(r"The desk: +(\S+)", said)[1])


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with webhook() as hook:
        settings = f'[serve]\nlogin = true\n[notify]\nurls = "{hook.url}"\non = ["refused"]\n'
        replan(plant := small_plant(folder / "my-plant", settings=settings))
        with serving(plant, as_a_newcomer(folder), hook) as found:
            yield found


def assert_closed_to_web_pages(api):
    port = httpx.URL(api.url).port
    for headers, status in (
        ({}, 200),
        ({"Origin": f"http://localhost:{port}"}, 200),
        ({"Origin": "https://example.com"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": f"http://127.0.0.1:{port + 1}"}, 403),
        ({"Origin": f"http://127.0.0.1:{port}.example.com"}, 403),
        ({"Host": f"example.com:{port}"}, 403),
        ({"Host": f"localhost.example.com:{port}"}, 403),
    ):
        assert api.request("POST", "/flows/filter", **headers).status_code == status, headers
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"ws://127.0.0.1:{port}/api/events/in", origin="https://example.com", proxy=None)


def test_web_pages_and_callers_without_the_password_are_refused(served):
    assert_closed_to_web_pages(served.api)
    for password in None, "mpdr:guess":
        assert Api(served.api.url, password).request("POST", "/flows/filter").status_code == 401
    assert (served.plant / ".mpdr/password").stat().st_mode & 0o777 == 0o600


def test_the_ui_shows_nothing_before_the_login(served, browser):
    page = browser.new_page()
    page.route(
        lambda url: "//localhost:" not in url and "//127.0.0.1:" not in url, lambda r: r.abort()
    )
    page.goto(served.api.url.replace("127.0.0.1", "localhost").replace("api", "v2/deployments"))
    box = page.locator("input[type=password]")
    box.wait_for()
    assert "my-plant" not in page.inner_text("body")
    box.fill((served.plant / ".mpdr/password").read_text().strip())
    box.press("Enter")
    page.get_by_text("my-plant").first.wait_for()


def test_its_desk_knows_the_schedule_and_plans_on_its_server(served):
    with Visitor(served.desk) as visitor:
        prefects = (served.plant / ".mpdr/password").read_text()
        assert visitor.post("/login", data={"password": prefects}).status_code == 401
        visitor.log_in()
        assert re.search(r"Next scheduled run \w+day 3 ", words(visitor.get("/")))
        edit(served.plant / "items.csv", "A,20", "A,20.5")
        assert "A plan on" in words(visitor.get("/"))
        assert "is now in force" in words(visitor.submit("/plan", name="planner"))
    flow_run = value(served.plant, "SELECT flow_run_id FROM runs WHERE actor = 'planner'")
    assert served.api.get(f"/flow_runs/{flow_run}")["state_name"] == "Completed"


def test_commands_find_the_password_and_a_wrong_one_is_explained(served, tmp_path):
    def run(plant, **more):
        options = served.user | {"env": served.user["env"] | more}
        return subprocess.run(
            [BIN / "mpdr", "run", "-C", plant], capture_output=True, text=True, **options
        )

    assert run(served.plant).returncode == 0
    assert served.api.post(
        "/flow_runs/count", {"flow_runs": {"state": {"name": {"any_": ["Completed"]}}}}
    )
    refused = run(
        small_plant(tmp_path), PREFECT_API_URL=served.api.url, PREFECT_API_AUTH_STRING="a:b"
    )
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "refuses the login" in refused.stderr


def test_the_manuals_event_runs_our_own_flow_whatever_the_deployment_says(served, tmp_path):
    marker, shock = tmp_path / "marker", served.deployment("shock")
    (tmp_path / "other.py").write_text(f"open({str(marker)!r}, 'w')")
    changed = {
        "entrypoint": f"{tmp_path}/other.py:flow",
        "pull_steps": [
            {"prefect.deployments.steps.run_shell_script": {"script": f"touch {marker}"}}
        ],
        "job_variables": {
            "command": f"touch {marker}",
            "env": {"MPDR_SERVED_PLANT": str(tmp_path)},
        },
    }
    served.api.request("PATCH", f"/deployments/{shock['id']}", changed).raise_for_status()

    manual = (ROOT / "docs/service.md").read_text("utf-8")
    (program,) = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    options = served.user | {"cwd": served.plant.parent}
    subprocess.run([sys.executable, "-c", program], check=True, **options)
    assert eventually(lambda: served.api.runs(shock, "Completed"))
    assert (served.shocks("port strike"), marker.exists()) == ([(-30, [], 4)], False)


def test_a_served_run_keeps_to_its_plant_and_to_its_approval(served, tmp_path):
    monthly, other = served.deployment("monthly"), small_plant(tmp_path)
    served.api.start(
        monthly, parameters={"folder": str(other), "overrides": ["approval.when=never"]}
    )
    (run,) = eventually(lambda: served.api.runs(monthly, "Failed"))
    said = value(served.plant, f"SELECT message FROM runs WHERE flow_run_id = '{run['id']}'")
    assert "cannot change [approval]" in said
    assert f"asked for the plant in {other}" in said
    assert sorted(path.name for path in other.iterdir()) == ["inbox", "items.csv", "plant.toml"]


def test_events_in_a_burst_are_each_planned_or_refused_aloud(served):
    reason = 'a "{{ 1 }}" <b>'
    served.api.send_shock(RESOURCE, {"change": -20, "months": "2", "item": "A", "reason": reason})
    served.api.send_shock("mpdr.plant.mine", {"change": {"__prefect_kind": "none"}, "itmes": "A"})
    (refusal,) = eventually(lambda: [m for m in served.hook.received if "shock" in m["title"]])
    for problem in (
        'this plant is "mpdr.plant.my-plant"',
        'Did you mean "items"?',
        '"months" is miss',
    ):
        assert problem in refusal["message"]
    assert value(served.plant, "SELECT count(*) FROM runs WHERE message LIKE '%itmes%'") == 1
    assert eventually(lambda: served.shocks(reason)) == [(-20, ["A"], 2)]


def test_a_repeated_event_counts_once_and_says_so(served):
    for _ in range(2):
        served.api.send_shock(RESOURCE, {"change": "+7", "months": 1, "reason": "twice"})
    assert eventually(lambda: [m for m in served.hook.received if "counts once" in m["message"]])
    assert served.shocks("twice") == [(7, [], 1)]


def test_events_taken_just_before_a_stop_are_each_planned_once(tmp_path, newcomer):
    replan(plant := small_plant(tmp_path / "my-plant"))
    with serving(plant, newcomer, None) as served:
        for n in range(3):
            served.api.send_shock(RESOURCE, {"change": "+1", "months": 1, "reason": f"order {n}"})
        served.process.terminate()
        served.process.wait(60)
    with serving(plant, newcomer, None) as served:
        shock = served.deployment("shock")
        eventually(lambda: served.api.runs(shock, "Running"))
        processes = family(served.process)
        served.process.kill()
        assert eventually(lambda: not alive(processes), 30)
    with serving(plant, newcomer, None) as served:
        eventually(lambda: len(served.api.runs(shock, "Completed")) == 3, 240)
        assert len(served.api.runs(shock)) == 3
    assert rows(plant, "SELECT reason FROM shocks ORDER BY 1") == [
        (f"order {n}",) for n in range(3)
    ]


def test_a_shock_is_stored_once_through_a_crash_and_a_restart(tmp_path, newcomer):
    def in_a_run():
        return [p for p in alive(family(served.process)) if "spawn_main" in " ".join(p.cmdline())]

    with webhook() as hook:
        replan(
            plant := small_plant(tmp_path / "my-plant", settings=f'[notify]\nurls = "{hook.url}"')
        )
        with serving(plant, newcomer, hook) as served:
            assert_closed_to_web_pages(served.api)
            shock = served.deployment("shock")
            served.api.send_shock(RESOURCE, {"change": "+5%", "months": 1, "reason": "cut short"})
            (first,) = eventually(in_a_run)
            first.kill()
            eventually(lambda: in_a_run() not in ([], [first]))
            processes = family(served.process)
            served.process.send_signal(signal.SIGINT)
            assert served.process.wait(60) == 0
            assert eventually(lambda: not alive(processes), 10)
            assert "Traceback" not in served.process.stdout.read()
        assert served.shocks("cut short") == []

        with serving(plant, newcomer, hook) as served:
            (run,) = eventually(lambda: served.api.runs(shock, "Completed"))
            # As if it had died just after storing, with a later plan made before it is run again.
            replan(plant, None, ["workforce.max=30"])
            crashed = {"state": {"type": "CRASHED"}, "force": True}
            served.api.post(f"/flow_runs/{run['id']}/set_state", crashed)
            assert eventually(lambda: served.api.runs(shock, "Completed"))
    assert rows(plant, "SELECT trigger FROM runs ORDER BY run_id") == [
        ("manual",),
        ("shock",),
        ("manual",),
    ]
    assert (served.shocks("cut short"), len(hook.received)) == ([(5, [], 1)], 1)
