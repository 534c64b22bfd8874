import json
import logging
import signal
import sys
from dataclasses import dataclass

import pytest
from prefect.context import refresh_global_settings_context

from deployments.server import lasting_server
from mpdr_cli.app import main
from tests.support.plants import small_plant
from tests.support.processes import Api, as_a_newcomer


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real Prefect server on loopback, which commands find through PREFECT_API_URL.

    Unlike a command, the tests have imported Prefect by now, so it must read its settings again.
    Or the thread that passes on a process pool's events would find no server, and start its own.
    """
    with lasting_server(tmp_path_factory.mktemp("server"), port=0) as url:
        refresh_global_settings_context()
        yield Api(url)
    refresh_global_settings_context()


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs `mpdr` in this process, and expects the given exit status."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["mpdr", *map(str, arguments)])
        monkeypatch.setattr(logging.getLogger("mpdr.progress"), "handlers", [])
        capsys.readouterr()
        handler = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as stopped:
            main()
        signal.signal(signal.SIGTERM, handler)
        result = Result(stopped.value.code or 0, *capsys.readouterr())
        assert result.status == status, result.out + result.err
        return result

    return run


@pytest.fixture
def mpdr(server, command):
    return command


@pytest.fixture
def plant(tmp_path):
    return small_plant(tmp_path / tmp_path.name)


@pytest.fixture
def newcomer(tmp_path):
    return as_a_newcomer(tmp_path)
