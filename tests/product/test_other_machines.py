"""Windows by simulation, an install that cannot be written to, and awkward file names."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from deployments.environment import environment
from mpdr_core.wording import argument
from tests.support.plants import ROOT, edit, replan, rows, small_plant, value


def test_the_environment_is_restored_where_names_ignore_case(tmp_path, monkeypatch):
    def same(text):
        return text

    windows = os._Environ({"PATH": "p"}, str.upper, same, same, same)
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", windows)
        patch.setattr(os, "putenv", lambda *_: None)
        patch.setattr(os, "unsetenv", lambda *_: None)
        with environment(tmp_path, "http://127.0.0.1:1/api", "a:b"):
            assert windows["no_proxy"] == "127.0.0.1"
    assert dict(windows) == {"PATH": "p"}


def test_an_export_that_meets_an_open_file_changes_nothing(command, plant, monkeypatch):
    replan(plant)
    command("export", "-C", plant)
    (plant / "export/approvals.csv").unlink()
    before = {path: path.read_bytes() for path in (plant / "export").iterdir()}
    replan(plant)
    replace, modes = Path.replace, set()

    def as_on_windows(source, target):
        modes.add(source.parent.stat().st_mode)
        if target.name == "sales.csv":
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert "sales.csv cannot be replaced" in command("export", "-C", plant, status=1).err
    assert {path: path.read_bytes() for path in (plant / "export").iterdir()} == before
    assert modes == {(plant / "export").stat().st_mode}  # moved out of no private folder


@pytest.mark.parametrize(
    ("name", "on_windows"),
    [
        ("T-1", "T-1"),
        ("덤프 8톤 & co's", '"덤프 8톤 & co\'s"'),
        (r"C:\My plants\north", r'"C:\My plants\north"'),
        ('3" $(pipe)', '"..."'),
        ("%PATH%", '"..."'),
    ],
)
def test_a_suggested_argument_stays_one_word_of_text(name, on_windows, monkeypatch):
    echoed = subprocess.check_output(["sh", "-c", f"printf %s {argument(name)}"], text=True)
    assert echoed == name
    monkeypatch.setattr(sys, "platform", "win32")
    assert argument(name) == on_windows


def test_a_file_whose_name_is_not_utf_8_is_read(plant):
    name = os.fsdecode(b"sales_d\xe9c.csv")
    (plant / "inbox/sales.csv").rename(plant / "inbox" / name)
    (plant / "inbox" / os.fsdecode(b"\xb8\xde\xb8\xf0.csv")).touch()
    replan(plant)
    assert rows(plant, "SELECT DISTINCT file FROM sales") == [(r"inbox/sales_d\xe9c.csv",)]
    assert value(plant, "SELECT count(*) FROM checks WHERE detail LIKE '%was not read%'") == 1


def test_a_question_mark_in_the_plants_path_does_not_stop_the_ledger(command, tmp_path):
    plant = small_plant(tmp_path / "which?" / "50%20 off")
    assert (replan(plant), replan(plant)) == (1, 2)
    for form in "duckdb", "parquet":
        command("export", "-C", plant, "--format", form)
    with duckdb.connect(plant / "export/mpdr.duckdb", True) as exported:
        assert exported.sql("SELECT count(*) FROM runs").fetchall() == [(2,)]
    assert "intact: 2 runs" in command("verify", "-C", plant).out


COMPILED = """
from mpdr_core.compiling import compiled
from mpdr_core.model.parts.people import people_costs
import numpy as np

names = "wage,fixed_cost,hire_cost,hire_cost_squared,layoff_cost,layoff_cost_squared"
rates = np.rec.fromrecords([(10.0, 1.0, 0.0, 0.0, 0.0, 0.0)], names=names)[0]

@compiled
def payroll(rates):
    return people_costs(rates, 2.0, 0.0, 0.0)[0]

print(payroll(rates), len(payroll.stats.cache_hits))
"""


@pytest.fixture
def installed(tmp_path):
    """A copy of the mathematics, and a way to run a compiled function in it with no home."""
    package = shutil.copytree(
        ROOT / "mpdr_core", tmp_path / "mpdr_core", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "payroll.py").write_text(COMPILED)
    homeless = {"HOME": os.devnull, "PYTHONDONTWRITEBYTECODE": "1"}
    script = [sys.executable, "-m", "mpdr_core.payroll"]
    return package, lambda: subprocess.check_output(script, cwd=tmp_path, env=homeless, text=True)


def test_compiled_code_is_cached_until_a_formula_in_another_file_changes(installed):
    package, run = installed
    assert [run(), run()] == ["21.0 0\n", "21.0 1\n"]
    edit(
        package / "model/parts/people.py",
        "headcount + rates.fixed_cost",
        "headcount - rates.fixed_cost",
    )
    assert run() == "19.0 0\n"


def test_an_install_with_nowhere_to_cache_still_runs(installed):
    package, run = installed
    (package / "__pycache__").touch()  # a file in the way stops even root
    assert run() == "21.0 0\n"
