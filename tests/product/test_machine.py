"""A fault of the machine is called by its name."""

import shutil
import subprocess
import sys
from datetime import timedelta

import duckdb
import pytest

from mpdr_ledger.errors import MachineFault
from mpdr_ledger.storage import clock, machine
from mpdr_ledger.storage.connection import reading
from tests.support.plants import close, replan, value
from tests.support.processes import BIN

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and signals")
KILLED_AFTER_COMMIT = """
import os, signal, sys
from pathlib import Path
from mpdr_ledger.storage import chain
from mpdr_ledger.storage import connection

with connection.writing(Path(sys.argv[1])) as db:
    chain.seal_approval(db, chain.Approval(1, "approved", "manager", "2025-01-01 00:00:00", ""))
    db.commit()
    os.kill(os.getpid(), signal.SIGKILL)
"""


def test_a_full_disk_is_named_before_anything_starts(command, plant, monkeypatch):
    monkeypatch.setattr(machine, "ROOM", shutil.disk_usage(plant).total + 1)
    said = command("run", "-C", plant, status=1).err
    assert ("is full" in said, "Nothing was stored" in said, said.count("\n")) == (True, True, 1)


def test_a_disk_that_fills_up_later_says_that_the_run_was_stored(mpdr, plant, monkeypatch):
    def fills_up(*_):
        monkeypatch.setattr(machine, "ROOM", shutil.disk_usage(plant).total + 1)
        raise RuntimeError("Server error '500 Internal Server Error'")

    monkeypatch.setattr("flows.monthly.report", fills_up)
    assert "Run 1 was stored, and is in force" in mpdr("run", "-C", plant, status=1).err
    monkeypatch.undo()
    with reading(plant):
        assert not (plant / "reports").exists()
    subprocess.run([BIN / "mpdr", "history", "-C", plant], check=True, capture_output=True)
    assert (plant / "reports/run-1.xlsx").exists()


@posix
def test_after_a_kill_the_next_command_folds_the_log_and_mends_the_report(command, plant):
    replan(plant, overrides=['approval.when="always"'])
    command("report", "-C", plant)
    assert subprocess.run([sys.executable, "-c", KILLED_AFTER_COMMIT, plant]).returncode < 0
    assert (plant / "ledger.duckdb.wal").exists()
    command("history", "-C", plant)
    assert "held for approval" not in (plant / "reports/latest.html").read_text("utf-8")
    with duckdb.connect(shutil.copy(plant / "ledger.duckdb", plant / "backup.duckdb")) as backup:
        assert backup.sql("SELECT verdict FROM approvals").fetchall() == [("approved",)]


def test_lack_of_memory_is_no_damage(plant):
    replan(plant)
    with (
        pytest.raises(MachineFault, match="ran out of memory"),
        reading(plant, sealed_off=False) as db,
    ):
        db.execute("SET memory_limit = '8MB'; SELECT list(range) FROM range(50000000)")


@posix
def test_a_limit_on_memory_is_named(plant):
    replan(plant)
    close(plant, "2024-07")
    limited = ["sh", "-c", 'ulimit -v 1500000; exec "$0" run -C "$1"', BIN / "mpdr", plant]
    said = subprocess.run(limited, capture_output=True, text=True).stderr
    assert ("emory is limited to 1.5 GB" in said, "damaged" in said) == (True, False)


def test_a_clock_that_has_gone_back_is_refused(mpdr, plant, monkeypatch):
    mpdr("run", "-C", plant, "--set", "approval.when=always")
    close(plant, "2024-07")
    then = clock.utc_now() - timedelta(days=90)
    monkeypatch.setattr(clock, "utc_now", lambda: then)
    for asked in ["run"], ["approve", 1], ["withdraw", "sales.csv", "--reason", "why"]:
        assert "This machine's clock says" in mpdr(*asked, "-C", plant, status=1).err
    assert value(plant, "SELECT list(status) FROM runs") == ["proposed"]
    monkeypatch.setenv(clock.TRUSTED, "1")
    mpdr("approve", 1, "-C", plant)
