"""Accounts and roles, four eyes, and the desk behind a real nginx."""

import io
import re
import shutil
import ssl
import sys
from contextlib import ExitStack

import httpx
import pytest

from deployments.server import free_port
from mpdr_desk import access, accounts, team
from mpdr_desk.accounts import Role
from mpdr_desk.app import PARTS
from mpdr_desk.server import open_desk
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.verdicts import acting_as
from mpdr_report.files import write_reports
from mpdr_report.messages import of_plan
from tests.support.certificates import self_signed
from tests.support.desks import PASSWORD, Visitor, field, in_a_browser, words
from tests.support.plants import ROOT, add_settings, edit, replan, rows, small_plant, value
from tests.support.processes import eventually, running

FOUR_EYES = '[approval]\nwhen = "always"\nfour_eyes = true\n'
LEAST_ROLE = {
    "viewer": "/team/password",
    "planner": "/plan /what-if/adopt /what-if/keep /what-if/forget "
    "/files/upload /files/same-name /files/answer /files/ask-again "
    "/files/succession /files/absent-stock /files/set-aside /files/withdraw /files/put-back "
    "/files/kinds /files/month /files/another-layout /plant/settings /plant/changes /plant/undo "
    "/plant/changes/remove /plant/new-items /plant/forecast /plant/table/{table} "
    "/plant/table/{table}/replace /plant/table/{table}/plain /plant/table/{table}/answer "
    "/plant/parts",
    "approver": "/runs/{run_id}/verdict",
    "admin": "/team/add /team/change /team/remove",
}
ROUTES = [(x.path, *x.methods) for part in (*PARTS, team) for x in part.router.routes]


def with_a_team(folder):
    small_plant(folder, settings=FOUR_EYES)
    for role in Role:
        accounts.add(folder, role.capitalize(), role, PASSWORD)
    return folder


@pytest.fixture(scope="module")
def everyone(tmp_path_factory):
    replan(folder := with_a_team(tmp_path_factory.mktemp("team") / "works"))
    with open_desk(folder, 0) as address, ExitStack() as stack:
        people = {name: stack.enter_context(Visitor(address)) for name in ("", *Role)}
        for role in Role:
            people[role].log_in_as(role)
        yield people


@pytest.fixture
def works(tmp_path):
    return with_a_team(tmp_path / "works")


@pytest.fixture
def desk(works):
    """Gives a new visitor, logged in under that name if any."""
    with open_desk(works, 0) as address, ExitStack() as stack:

        def visit(name=""):
            visitor = stack.enter_context(Visitor(address))
            assert not name or visitor.log_in_as(name).is_success
            return visitor

        yield visit


@pytest.mark.parametrize(("path", "method"), ROUTES)
def test_every_route_lets_in_its_least_role_and_those_above(everyone, path, method):
    """The forms are empty, and there is no such run, so that nothing is done."""
    least = "viewer" if method == "GET" else None
    least = least or next(role for role, paths in LEAST_ROLE.items() if path in paths.split())
    ranks = list(LEAST_ROLE)
    for role, visitor in everyone.items():
        if path == "/plan" and role and role != "viewer":
            continue  # it has no field to leave out, and the next test plans
        address = path.format(run_id=99, table="items")
        status = (visitor.get if method == "GET" else visitor.submit)(address).status_code
        if not role:
            assert status == 401
        elif ranks.index(role) < ranks.index(least):
            assert status == 403, role
        else:
            assert status in (200, 400, 404, 409), role


def test_the_record_names_the_account_and_a_second_person_approves(server, command, works, desk):
    assert {x.path for x in access.router.routes} == {"/login", "/logout"}
    approver, verdict = desk("approver"), {"verdict": "approved", "reason": "fine"}
    approver.submit("/plan", name="Somebody else").raise_for_status()
    assert "You made this plan" in words(now := approver.get("/"))
    assert 'value="approved"' not in now.text
    edit(works / "plant.toml", "four_eyes = true", "")
    assert "someone else must approve" in words(approver.submit("/runs/1/verdict", **verdict))
    desk("admin").submit("/runs/1/verdict", name="Approver", **verdict).raise_for_status()
    command("run", "-C", works, "--force", "--set", "workforce.wage=5000")
    edit(works / "plant.toml", 'when = "always"', 'when = "always"\nfour_eyes = true')
    assert "someone else must" in command("approve", 2, "-C", works, status=2).err
    command("reject", 2, "-C", works, "--reason", "a mistake")
    made, decided = (
        [name for (name,) in rows(works, f"SELECT actor FROM {view} ORDER BY run_id")]
        for view in ("runs", "approvals")
    )
    assert (made[0], decided[0]) == ("Approver", "Admin")
    assert made[1] == decided[1]
    assert made[1].endswith(" (command line)")


def test_four_eyes_without_anything_to_approve_is_refused(command, works):
    edit(works / "plant.toml", 'when = "always"', "")
    assert "four_eyes needs plans that wait" in command("check", "-C", works, status=3).err


def test_a_saved_cookie_ends_with_its_login_even_after_a_restart(works):
    endings = {
        "viewer": lambda visitor: visitor.submit("/logout"),
        "planner": lambda _: accounts.remove(works, "planner"),
        "approver": lambda _: accounts.change(works, "approver", password=PASSWORD),
        "admin": lambda _: None,
    }
    saved = {}
    with open_desk(works, 0) as address:
        for name, end in endings.items():
            with Visitor(address) as visitor:
                visitor.log_in_as(name)
                saved[name] = dict(visitor.cookies)
                end(visitor)
    accounts.add(works, "planner", Role.PLANNER, PASSWORD)
    with open_desk(works, 0) as address:
        for name, cookies in saved.items():
            with Visitor(address, cookies=cookies) as visitor:
                assert visitor.get("/history").status_code == (200 if name == "admin" else 401)


def test_five_wrong_passwords_hold_a_name_back_until_it_has_a_new_one(desk):
    guesser = desk()
    for name in "Planner", "nobody":
        tried = [
            guesser.log_in_as(x, "a wrong guess").status_code for x in [name, name.upper()] * 3
        ]
        assert tried == [401] * 5 + [429]
    assert guesser.log_in_as("planner").status_code == 429
    desk("admin").submit("/team/change", who="planner", role="viewer", password="another one here")
    assert guesser.log_in_as("planner", "another one here").is_success
    assert guesser.submit("/plan").status_code == 403


def test_the_first_account_ends_the_shared_password_and_an_admin_always_remains(plant):
    with open_desk(plant, 0) as address, Visitor(address) as first, Visitor(address) as other:
        first.log_in()
        other.log_in()
        account = {"who": "Jörg", "password": PASSWORD}
        assert first.submit("/team/add", role="planner", **account).status_code == 400
        first.token = field(first.submit("/team/add", role="admin", **account), "token")
        shared = {"password": (plant / ".mpdr/desk-password").read_text()}
        replies = other.get("/"), other.get(address), other.post("/login", data=shared)
        assert [each.status_code for each in replies] == [401] * 3
        assert first.submit("/team/remove", who="JÖRG").status_code == 409
        assert first.submit("/team/add", role="admin", **account).status_code == 409

        other.log_in_as("jörg")
        assert first.submit("/team/password", old="?", password="x" * 12).status_code == 400
        assert first.submit("/team/password", old=PASSWORD, password="x" * 12).is_success
        assert other.get("/").status_code == 401
        assert "x" * 12 not in (plant / "users.json").read_text("utf-8")
        (plant / "users.json").write_text("{", "utf-8")
        assert all("is damaged" in x.text for x in (first.get("/"), other.get(address)))


def test_accounts_are_kept_by_command_too(command, plant, monkeypatch):
    def user(*arguments, typed=PASSWORD, status=0):
        monkeypatch.setattr(sys, "stdin", io.StringIO(f"{typed}\n"))
        return command("user", *arguments, "-C", plant, status=status)

    assert "at least 10" in user("add", "Night shift", "--role", "admin", typed="x", status=3).err
    user("add", "root (command line)", "--role", "admin", status=3)
    user("add", "Night shift", "--role", "approver")
    user("password", "night shift", typed="another one here")
    assert accounts.is_password(accounts.accounts(plant)["night shift"], "another one here")
    assert user("list", "--format", "json").json == [
        {"name": "Night shift", "role": "approver", "has_password": True}
    ]
    assert (plant / "users.json").stat().st_mode & 0o077 == 0
    assert 'Did you mean "Night shift"' in user("remove", "Night shif", status=3).err
    assert "shared password works again" in user("remove", "Night shift").err


def nginx(folder, port, desk_port):
    """With the manual's configuration."""
    if not (program := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        pytest.skip("nginx is not installed")
    server = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/team.md").read_text("utf-8"), re.S)[1]
    server = re.sub(r"/etc/ssl/plan\.\w+", str(self_signed(folder / "tls.pem")), server)
    server = server.replace("443", f"127.0.0.1:{port}").replace("4300", str(desk_port))
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    scratch = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    alone = f"daemon off; master_process off; pid {folder / 'pid'}; events {{}}"
    (folder / "nginx.conf").write_text(f"{alone} http {{ access_log off; {scratch} {server} }}")
    return running(program, "-e", "stderr", "-c", folder / "nginx.conf")


def test_behind_nginx_it_keeps_its_guards_and_messages_link_to_it(works, tmp_path, browser):
    host = f"plan.localhost:{(port := free_port(0))}"
    add_settings(works, f'[desk]\nurl = "https://{host.upper()}/"')
    with acting_as("Planner"):
        replan(works)
    with reading(works) as db:
        said = " ".join(of_plan(works, stored_plan(db, 1)).paragraphs)
    link = re.search(r"https://\S+", said)[0]
    assert f'href="https://{host}/"' in write_reports(works)[0].read_text("utf-8")

    with open_desk(works, 0) as address, nginx(tmp_path, port, httpx.URL(address).port):
        eventually((tmp_path / "pid").exists)
        trust = ssl.create_default_context(cafile=tmp_path / "tls.pem")
        with Visitor(f"https://127.0.0.1:{port}", verify=trust, headers={"Host": host}) as visitor:
            assert "; secure" in visitor.log_in_as("admin").headers["set-cookie"]
            for headers, status in (
                ({"Origin": f"https://{host}"}, 200),
                ({"Origin": f"http://{host}"}, 403),
                ({"Origin": "https://other.localhost"}, 403),
                ({"Host": f"other.localhost:{port}"}, 403),
            ):
                assert visitor.get("/history", headers=headers).status_code == status, headers
            assert visitor.post("/team/remove", data={"who": "viewer"}).status_code == 403
            long = b"month,item,quantity\n" + b"2024-07-01,A,1\n" * 100_000
            assert visitor.upload("sales_july.csv", long).is_success

        with in_a_browser(browser, f"https://{host}/login", ignore_https_errors=True) as page:
            page.goto(link)
            page.get_by_label("Name").fill("approver")
            page.get_by_label("Password").fill(PASSWORD)
            page.keyboard.press("Enter")
            page.get_by_label("Reason").fill("seen from afar")
            page.get_by_role("button", name="Approve").click()
            page.get_by_text("Run 1 is approved.").wait_for()
    assert value(works, "SELECT actor FROM approvals") == "Approver"
