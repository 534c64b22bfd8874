import os
import shutil
import tempfile
from contextlib import suppress
from uuid import uuid4

import psutil
import pytest

from tests.support.processes import alive

# Before anything imports Prefect, so that no test can touch its user's profile or server.
_HOME = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
os.environ.update(
    PREFECT_HOME=_HOME.name, DO_NOT_TRACK="1", PREFECT_SERVER_EPHEMERAL_ENABLED="false"
)


@pytest.fixture(scope="session", autouse=True)
def _no_prefect_server_is_left():
    """A server is known for ours by a variable that it inherits, even once its parent has died."""
    os.environ["STARTED_BY_TESTS"] = session = str(uuid4())
    yield
    servers = {}
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            command = " ".join(process.cmdline())
            is_server = "prefect.server" in command or "deployments.server_process" in command
            if is_server and process.environ().get("STARTED_BY_TESTS") == session:
                servers[process] = command
    psutil.wait_procs(servers, timeout=20)  # that of a killed command takes a moment to end
    left = alive(servers)
    for server in left:
        server.kill()
    assert not left, f"The tests left Prefect running: {[servers[each] for each in left]}"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all the tests of the shared Prefect server, and one each other module.

    The slow ones go first, so that the workers finish together.
    `product` and `sequences` are journeys, but `make test` keeps the tests of `mpdr run` itself.
    """
    items.sort(
        key=lambda item: ("server" not in item.fixturenames, "product" not in item.path.parts)
    )
    for item in items:
        group = "prefect" if "server" in item.fixturenames else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))
        if item.path.parent.name in ("product", "sequences") and item.path.stem != "test_run":
            item.add_marker(pytest.mark.journey)


QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not found:
        pytest.skip("no Chromium or Chrome is on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=found, args=QUIET)
        yield launched
        launched.close()
