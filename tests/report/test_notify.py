"""Receivers that are slow, or that have their own idea of a line."""

import json
import socket

import pytest

from mpdr_report.messages import Message
from mpdr_report.notify import send, undelivered
from tests.support.certificates import self_signed
from tests.support.listeners import mail_server, webhook

MESSAGE = Message("planned", "Run 1", ("Hire 2\nMake 40", "No warnings"))


def tell(folder, url):
    (folder / "plant.toml").write_text(f"[notify]\nurls = {json.dumps([url])}")


def test_a_webhook_that_takes_five_seconds_gets_a_message_once(tmp_path):
    with webhook() as hook:
        hook.seconds_to_answer = 5
        tell(tmp_path, hook.url)
        assert send(tmp_path, MESSAGE) + send(tmp_path, None) == []
    assert hook.titles == ["Run 1"]


@pytest.mark.parametrize(("receiver", "limit"), [(webhook, "?rto=0.3"), (mail_server, "&cto=0.3")])
def test_one_that_never_answers_in_time_gets_three_and_is_given_up_aloud(tmp_path, receiver, limit):
    (file := tmp_path / "plan.txt").write_text("figures")
    message = Message("refused", "Run 1", ("Mend this",), (str(file),))
    with receiver() as slow:
        slow.seconds_to_answer = 1
        tell(tmp_path, slow.url + limit)
        said = [send(tmp_path, message) for _ in range(5)]
    assert ["plan.txt" in str(each) for each in slow.received] == [True, False, False]
    assert list(map(len, said)) == [1, 1, 1, 0, 0]
    assert "is not sent again" in said[2][0]
    assert undelivered(tmp_path) == said[2]


def test_an_outage_uses_up_no_tries(tmp_path):
    with webhook() as hook:
        hook.status = 503
        tell(tmp_path, hook.url)
        assert all(send(tmp_path, MESSAGE) for _ in range(5))
        hook.status = 200
        assert send(tmp_path, None) == []
    assert [each["message"] for each in hook.received] == ["Hire 2\nMake 40\n\nNo warnings"]


def test_a_mail_server_that_cannot_be_reached_uses_up_no_tries(tmp_path):
    with socket.create_server(("127.0.0.1", 0), backlog=0) as full:
        host, port = full.getsockname()
        tell(tmp_path, f"mailto://{host}:{port}?from=a@example.com&to=b@example.com&cto=0.2")
        with socket.create_connection((host, port)):  # later callers get no answer
            said = [send(tmp_path, MESSAGE) for _ in range(4)]
    assert all("could not be reached" in fault for [fault] in said)


def test_teams_gets_a_blank_line_for_each_break(tmp_path, monkeypatch):
    """Microsoft's "Format cards in Teams" asks for two newlines outside a list."""
    certificate = self_signed(tmp_path / "hook.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    with webhook(certificate) as teams:
        tell(tmp_path, f"workflows://127.0.0.1:{teams.port}/workflow/signature?pa=yes")
        assert send(tmp_path, MESSAGE) == []
    card = teams.received[0]["attachments"][0]["content"]
    assert card["body"][-1]["text"] == "Hire 2\n\nMake 40\n\nNo warnings"
