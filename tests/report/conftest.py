import shutil

import pytest

from mpdr_report import write_reports
from tests.report.awkward_plant import make_awkward_plant


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    folder = make_awkward_plant(tmp_path_factory.mktemp("awkward"))
    write_reports(folder)
    return folder


@pytest.fixture
def copied(awkward, tmp_path):
    """The awkward plant, without reports, for a test to change."""
    return shutil.copytree(awkward, tmp_path / "plant", ignore=shutil.ignore_patterns("reports"))


@pytest.fixture(scope="module")
def visit(browser):
    """Opens a file offline. The page's `faults` are its errors, dialogs and requests."""

    def opened(path, **options):
        page = browser.new_page(offline=True, **options)
        page.faults = faults = []
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda each: each.url != path.as_uri() and faults.append(each.url))
        page.goto(path.as_uri())
        return page

    return opened
