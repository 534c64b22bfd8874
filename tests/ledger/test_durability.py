import shutil
import signal
import subprocess
import sys
import threading

import duckdb
import pytest

from mpdr_ledger import LedgerBusy, LedgerRefused, schema
from mpdr_ledger.storage.chain import verify
from mpdr_ledger.storage.connection import reading
from tests.support.plants import ROOT, replan, rows, value
from tests.support.processes import holding

pytestmark = pytest.mark.journey

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")


def assert_whole(folder, runs):
    with reading(folder) as db:
        verdict = verify(db)
    assert (verdict.runs, verdict.faults) == (runs, ())
    assert value(folder, "SELECT count(*) FROM item_plan") == 20 * runs


@posix
def test_a_kill_or_a_full_disk_leaves_the_whole_run_or_none_of_it(plant, tmp_path):
    cases = [
        ("kill-after-table", 1, -signal.SIGKILL, 3),
        ("kill-after-table", 14, -signal.SIGKILL, 3),
        ("kill-at-byte", 3_000, -signal.SIGXFSZ, 3),  # inside the commit, part-way through its log
        ("kill-at-byte", 200_000, -signal.SIGXFSZ, 4),  # committed, while folding the log in
        ("full-at-byte", 3_000, 1, 3),
        ("full-at-byte", 200_000, 0, 4),
    ]
    copies = [shutil.copytree(plant, tmp_path / f"copy{n}") for n in range(len(cases))]
    orders = "".join(f"{copy} {c[0]} {c[1]}\n" for copy, c in zip(copies, cases, strict=True))
    writer = [sys.executable, "-m", "tests.ledger.writer", plant]
    done = subprocess.run(
        writer, input=orders, cwd=ROOT, text=True, capture_output=True, timeout=200
    )
    assert done.stdout.split() == [str(case[2]) for case in cases], done.stderr
    for copy, (*_, runs) in zip(copies, cases, strict=True):
        assert_whole(copy, runs)
        assert replan(copy) == runs + 1
        assert_whole(copy, runs + 1)


def test_a_reader_that_lets_go_is_waited_for(plant):
    with holding(plant / "ledger.duckdb") as reader:
        threading.Timer(4, reader.kill).start()
        assert replan(plant) == 4


def test_a_reader_that_holds_on_is_named(plant, monkeypatch):
    monkeypatch.setenv("MPDR_WAIT_SECONDS", "0.3")
    with holding(plant / "ledger.duckdb") as reader, pytest.raises(LedgerBusy) as busy:
        replan(plant)
    assert f"(PID {reader.pid})" in str(busy.value)
    assert_whole(plant, 3)


def newer(path):
    with duckdb.connect(path) as db:
        db.execute("UPDATE store.format SET version = 99")


def foreign(path):
    path.unlink()
    duckdb.connect(path).close()


def scrambled(path):
    content = bytearray(path.read_bytes())
    content[20_000::50_000] = bytes(255 - byte for byte in content[20_000::50_000])
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (newer, "newer version"),
        (foreign, "not a ledger"),
        (scrambled, "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (lambda path: path.write_bytes(b""), "damaged"),
    ],
)
def test_a_newer_or_damaged_ledger_is_refused_untouched(plant, spoil, said):
    path = plant / "ledger.duckdb"
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(LedgerRefused, match=said):
        replan(plant)
    assert path.read_bytes() == before


def test_a_migration_makes_a_backup_first_and_keeps_the_chain(plant, tmp_path, monkeypatch):
    version, before = schema.current_version(), rows(plant, "FROM runs ORDER BY 1")
    step = tmp_path / "next.sql"
    step.write_text("ALTER TABLE store.runs ADD COLUMN remark TEXT;")
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, step))

    assert rows(plant, "FROM runs ORDER BY 1") == before
    assert value(plant, "SELECT version FROM store.format") == version + 1
    assert_whole(plant, 3)
    with duckdb.connect(plant / f"ledger.format-{version}.backup.duckdb", True) as backup:
        assert backup.sql("SELECT version, last_run FROM store.format").fetchall() == [(version, 3)]


def test_a_migration_that_fails_changes_nothing(plant, tmp_path, monkeypatch):
    step = tmp_path / "next.sql"
    step.write_text("DELETE FROM store.runs; SELECT no_such_function();")
    with monkeypatch.context() as patch:
        patch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, step))
        with pytest.raises(duckdb.CatalogException):
            rows(plant, "FROM runs")
    assert_whole(plant, 3)
