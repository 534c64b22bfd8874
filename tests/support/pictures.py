"""Makes the manual's pictures from a new demo."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from mpdr_desk.server import open_desk
from tests.support.desks import in_a_browser
from tests.support.plants import ROOT
from tests.support.processes import BIN

PICTURES = {"desk.png": "/", "report.png": "/runs/4/report"}
WINDOW = {"width": 1200, "height": 860}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        subprocess.run([BIN / "mpdr", "demo", demo := Path(scratch, "demo")], check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with open_desk(demo, 0) as address, in_a_browser(browser, address, viewport=WINDOW) as page:
            for name, path in PICTURES.items():
                page.goto(path, wait_until="networkidle")
                page.screenshot(path=ROOT / "docs" / name)
