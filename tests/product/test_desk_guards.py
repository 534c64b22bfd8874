"""What the desk refuses, tried on a desk of the test's own."""

import socket
import time

import httpx
import pytest
from itsdangerous import TimestampSigner

from data_contracts.reading import MAX_FILE_BYTES
from mpdr_ledger.storage.connection import writing
from tests.support.desks import Visitor, at_the_desk, field, words
from tests.support.plants import replan, small_plant, value
from tests.support.processes import holding

PAGES = "/", "/files", "/files/view?file=sales.csv", "/what-if", "/history", "/runs/1/report"
CHANGES = (
    *("/runs/1/verdict", "/files/upload", "/files/answer", "/files/set-aside", "/plan"),
    *("/files/same-name", "/files/ask-again", "/what-if/adopt", "/logout"),
)
FORM = {"verdict": "approved", "name": "someone", "reason": "because"}
JULY = b"month,item,quantity\n2024-07,A,5\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded") / "works"
    replan(small_plant(folder, settings='[approval]\nwhen = "always"\n'))
    yield folder
    assert value(folder, "SELECT count(*) FROM approvals") == 0
    assert value(folder, "SELECT count(*) FROM runs") == 1


@pytest.fixture(scope="module")
def visitor(folder):
    with at_the_desk(folder) as found:
        yield found


@pytest.fixture
def stranger(visitor):
    with Visitor(visitor.address) as found:
        yield found


def files_in(folder):
    paths = (path for path in folder.parent.rglob("*") if ".mpdr" not in path.parts)
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in paths if path.is_file()
    }


def test_nothing_is_shown_or_done_before_the_login(stranger):
    for path in *PAGES, "/runs/1/workbook", "/login?key=guess", "/login?key=":
        reply = stranger.get(path)
        assert (reply.status_code, "Small works" in reply.text) == (401, False), path
    for path in CHANGES:
        assert stranger.submit(path, **FORM).status_code == 401, path


def test_its_password_logs_in_until_logging_out(stranger, folder):
    assert stranger.post("/login", data={"password": "guess"}).status_code == 401
    password = (folder / ".mpdr/desk-password").read_text()
    assert "Small works" in stranger.post("/login", data={"password": password}).text
    stranger.log_in()
    stranger.submit("/logout")
    assert stranger.get("/").status_code == 401


def test_a_page_that_answers_after_logging_out_does_not_log_in_again(stranger):
    stranger.log_in()
    late = stranger.get("/history")
    stranger.submit("/logout")
    stranger.cookies.extract_cookies(late)
    assert stranger.get("/history").status_code == 401


def test_a_login_ends_after_twelve_idle_hours(stranger, monkeypatch):
    def status_after(hours, path="/history"):
        then = int(time.time() + hours * 3600)
        monkeypatch.setattr(TimestampSigner, "get_timestamp", lambda _: then)
        return stranger.get(path).status_code

    stranger.log_in()
    assert [status_after(hours) for hours in (11, 22, 33)] == [200, 200, 200]
    assert status_after(44, "/static/desk.js") == 200  # which a browser may fetch by itself
    assert status_after(45.1) == 401


def test_it_answers_only_its_own_pages_on_loopback(visitor):
    port = visitor.base_url.port
    assert visitor.base_url.host == "127.0.0.1"
    for headers, status in (
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),  # a tunnel
        ({"Host": f"example.com:{port}"}, 403),
        ({"Origin": "https://example.com"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": f"http://127.0.0.1:{port + 1}"}, 403),
    ):
        assert visitor.get("/static/desk.css", headers=headers).status_code == status, headers
    assert visitor.get("/").headers["X-Frame-Options"] == "DENY"


@pytest.mark.parametrize("path", CHANGES)
def test_a_change_needs_the_token_of_this_login(visitor, stranger, path):
    stranger.log_in()
    for token in {}, {"token": ""}, {"token": stranger.token}:
        assert visitor.post(path, data=FORM | token).status_code == 403
    assert visitor.get(path).status_code == 405


@pytest.mark.parametrize("blank", ["name", "reason"])
def test_a_verdict_needs_a_name_and_a_reason(visitor, blank):
    assert visitor.submit("/runs/1/verdict", **FORM | {blank: " "}).status_code == 400


def test_an_oversized_request_is_refused_before_its_body_is_sent(visitor):
    cookie = "; ".join(f"{name}={each}" for name, each in visitor.cookies.items())
    for path, length in ("/files/upload", 2 * MAX_FILE_BYTES), ("/plan", 1_000_000):
        with socket.create_connection(("127.0.0.1", visitor.base_url.port)) as line:
            head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n"
            line.sendall(f"{head}Cookie: {cookie}\r\n\r\n".encode())
            assert line.recv(100).startswith(b"HTTP/1.1 413")
    assert visitor.post("/files/upload", content=iter([b"endless"])).status_code == 411


@pytest.mark.parametrize(
    ("name", "table", "lands_as"),
    [
        ("../../sales_up.csv", "", "sales_up.csv"),
        ("C:\\exports\\sales_down.csv", "", "sales_down.csv"),
        ("../items.csv", "sales", "sales_items.csv"),
        (".sales<b>.csv", "", "sales_b_.csv"),
        ("판매 7월.csv", "", "판매 7월.csv"),
        ("../plant.toml", "sales", None),
        ("export.csv", "", None),
        ("budget.csv", "sales", None),
    ],
)
def test_an_upload_lands_in_the_inbox_and_changes_nothing(visitor, folder, name, table, lands_as):
    before = files_in(folder)
    assert visitor.upload(name, JULY, table).status_code == (200 if lands_as else 409)
    assert files_in(folder) == before | ({f"inbox/{lands_as}": JULY} if lands_as else {})
    if lands_as:
        assert "has this file already" in words(visitor.upload(name, JULY, table))
        visitor.submit("/files/set-aside", file=lands_as)
        assert files_in(folder) == before | {f"set-aside/{lands_as}": JULY}


def test_an_upload_under_a_name_that_is_taken_waits_for_an_answer(visitor, folder):
    before = files_in(folder)
    upload = field(visitor.upload("sales.csv", JULY), "upload")
    assert files_in(folder) == before | {f"inbox/.waiting-{upload}": JULY}
    for given, status in ("/../../items.csv", 409), (upload, 200), (upload, 200):
        reply = visitor.submit(
            "/files/same-name", file="sales.csv", upload=given, was="-", replaces="false"
        )
        assert reply.status_code == status
    assert files_in(folder) == before


def test_only_files_of_the_inbox_can_be_named(visitor, folder):
    before = files_in(folder)
    for name in "../items.csv", str(folder / "plant.toml"):
        assert visitor.get(httpx.URL("/files/view", params={"file": name})).status_code == 404
        assert visitor.submit("/files/set-aside", file=name).status_code == 404
    assert "A plan rests on" in words(visitor.submit("/files/set-aside", file="sales.csv"))
    assert "There is no run" in words(visitor.get(f"/runs/{10**50}/report"))
    assert visitor.get("/static/..%2Fapp.py").status_code == 404
    assert files_in(folder) == before


def test_only_an_answer_that_was_offered_becomes_a_setting(visitor, folder):
    before = files_in(folder)
    reply = visitor.submit("/files/answer", file="sales.csv", table="sales", answer='pattern = "*"')
    assert reply.status_code == 409
    reply = visitor.submit("/files/ask-again", file="sales.csv", table="sales", key="pattern")
    assert reply.status_code == 409
    assert files_in(folder) == before


def test_it_keeps_no_hold_on_the_ledger_and_reads_beside_a_reader(visitor, folder):
    with holding(folder / "ledger.duckdb"):
        assert {visitor.get(path).status_code for path in PAGES} == {200}
    with writing(folder) as db:
        assert db.execute("SELECT 1").fetchone() == (1,)
