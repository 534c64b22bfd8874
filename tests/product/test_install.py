"""Fresh installs outside the checkout. They download every dependency, so they run on request."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support.desks import Visitor
from tests.support.plants import ROOT, replan, rows
from tests.support.processes import Api, eventually, read_until, running

pytestmark = pytest.mark.install

UV = os.environ.get("UV") or shutil.which("uv")


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("installer", ["pip", "uv"])
def test_the_demo_and_a_served_deployment_work(installer, source, tmp_path, newcomer):
    package, bin_folder = f"git+{ROOT.as_uri()}", tmp_path / "venv/bin"
    if source == "wheel":
        call(UV, "build", "--wheel", "--out-dir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    if installer == "pip":
        call(bin_folder / "pip", "install", package, cwd=tmp_path)
    else:
        call(UV, "pip", "install", "--python", bin_folder / "python", package, cwd=tmp_path)

    assert "run-5.html" in call(bin_folder / "mpdr", "demo", **newcomer)
    ports = "--port", 0, "--desk-port", 0
    with running(bin_folder / "mpdr", "serve", "-C", "mpdr-demo", *ports, **newcomer) as serve:
        said = read_until(serve, "Ctrl-C")
        with Visitor(re.search(r"The desk: +(\S+)", said)[1]) as visitor:
            assert "Needs a verdict" in visitor.get(visitor.address).text
            assert visitor.get("/static/plotly.min.js").status_code == 200
        api = Api(re.search(r"http://127.0.0.1:\d+/api", said)[0])
        monthly = api.get("/deployments/name/monthly-replan/mpdr-demo")
        api.start(monthly, parameters={"force": True})
        assert eventually(lambda: api.runs(monthly, "Completed"), 240)
    runs = rows(newcomer["cwd"] / "mpdr-demo", "SELECT trigger, status FROM runs ORDER BY run_id")
    demos = [(trigger, "planned") for trigger in ("manual", "shock", "manual", "manual")]
    assert runs == [*demos, ("shock", "proposed"), ("schedule", "planned")]


def test_the_ledger_and_its_export_open_in_duckdb_1_4(command, plant):
    replan(plant)
    command("export", "-C", plant, "--format", "duckdb")
    views = [
        name for (name,) in rows(plant, "SELECT view_name FROM duckdb_views() WHERE NOT internal")
    ]
    counts = "SELECT " + ", ".join(f"(SELECT count(*) FROM {view})" for view in views)
    script = """
import duckdb, sys
print(duckdb.connect(sys.argv[1], True).execute(sys.argv[2]).fetchall())
"""
    old = UV, "run", "--isolated", "--no-project", "--with", "duckdb==1.4.*", "python", "-c", script
    for file in "ledger.duckdb", "export/mpdr.duckdb":
        assert call(*old, file, counts, cwd=plant).strip() == str(rows(plant, counts))
