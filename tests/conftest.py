import os
import shutil
import tempfile

import pytest

# Before anything imports Prefect, so that no test can touch its user's profile or server.
_HOME = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
os.environ.update(
    PREFECT_HOME=_HOME.name, DO_NOT_TRACK="1", PREFECT_SERVER_EPHEMERAL_ENABLED="false"
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all the tests of the shared Prefect server, and one each other module.

    The slow ones go first, so that the workers finish together.
    """
    items.sort(
        key=lambda item: ("server" not in item.fixturenames, "product" not in item.path.parts)
    )
    for item in items:
        group = "prefect" if "server" in item.fixturenames else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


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
