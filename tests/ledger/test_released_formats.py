"""A ledger of each released format, with every view's rows as that release gave them."""

import json
import subprocess
import sys
import tarfile

import duckdb
import pytest

from mpdr_ledger import query, schema
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.storage.chain import verify
from mpdr_ledger.storage.connection import reading
from mpdr_report import write_reports
from tasks.replay import replay
from tasks.verdicts import decide
from tests.support.desks import at_the_desk, words
from tests.support.plants import ROOT, edit, replan, rows, shock, value


def unpacked(number, into):
    with tarfile.open(ROOT / f"tests/released/format-{number}.tar.gz") as archive:
        archive.extractall(into, filter="data")
    return next(into.glob("*-works"))


@pytest.fixture
def released(tmp_path):
    return unpacked(1, tmp_path)


@pytest.fixture
def gear_works(tmp_path):
    """Of format 4, with crews, orders and verdicts. Run 6 is a proposal that waits."""
    return unpacked(4, tmp_path)


def assert_as_released(folder):
    def lines(records):
        return sorted(json.dumps(record, default=str, sort_keys=True) for record in records)

    views = json.loads((folder.parent / "views.json").read_text("utf-8"))
    for view, records in views.items():
        found = query(folder, f"FROM {view}")
        columns = found.columns[: len(records[0])] if records else ()  # new ones come last
        kept = [{name: record[name] for name in columns} for record in found.records()]
        assert lines(kept) == lines(records), view
    with reading(folder) as db:
        verdict = verify(db)
    hashes = [run["chain_hash"] for run in sorted(views["runs"], key=lambda run: run["run_id"])]
    assert verdict.faults == ()
    assert [each for each in verdict.hashes if each in hashes] == hashes
    assert len(verdict.hashes) == len(hashes) + len(views.get("approvals", ()))


def test_it_opens_whole_reports_and_replays(released):
    assert_as_released(released)
    assert "lost a customer" in write_reports(released, 3)[0].read_text("utf-8")
    for run_id in 3, 4, 8:  # made on a processor whose search ends elsewhere than on some others
        found = replay(released, run_id)
        assert found.differences == ()
        assert "mpdr was 0.1.0, and is now" in found.remarks[0]


def test_it_takes_the_next_runs_and_keeps_its_closed_months(released):
    past = """
        SELECT * FROM planned_vs_actual LEFT JOIN decisions USING (month)
        WHERE month <= '2025-03-01' ORDER BY ALL
    """
    before = rows(released, past)
    edit(released / "plant.toml", "wage = 3000", "wage = 3300")
    for table in "sales", "workforce":
        march = (released / f"inbox/{table}_2025-03.csv").read_text("utf-8")
        lines = march.replace("2025-03", "2025-04")
        (released / f"inbox/{table}_2025-04.csv").write_text(lines, "utf-8")
    assert (replan(released), shock(released, cancel=1)) == (9, 10)
    assert rows(released, past) == before
    with reading(released) as db:
        assert verify(db).faults == ()


def test_a_setting_that_is_new_and_unused_has_not_moved(released):
    assert replan(released) == 9
    with reading(released) as db:
        assert "settings" not in {moved.input for moved in compare(db, 8, 9).moved}


def test_a_cost_that_format_1_got_wrong_is_corrected_by_the_next_run(released):
    with duckdb.connect(released / "ledger.duckdb") as db:
        db.execute("INSERT INTO store.costs VALUES (8, '2024-12-01', 'actual', 'wages', 165000)")
    replan(released)
    sql = "SELECT actual FROM planned_vs_actual WHERE month = '2024-12-01' AND component = 'wages'"
    assert value(released, sql) == 50 * 3000


UPGRADE = """
import os, resource, signal, sys
from pathlib import Path
from mpdr_ledger.storage import connection

folder, at = Path(sys.argv[1]), sys.argv[2]
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
migrate = connection.migrate

def dying(db, version):
    if at.isdigit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(at), int(at)))
    if at != "before":
        migrate(db, version)
    if not at.isdigit():
        os.kill(os.getpid(), signal.SIGKILL)

connection.migrate = dying
if at == "backup":
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))
with connection.reading(folder):
    pass
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("at", ["backup", "before", "2000", "committed", "200000"])
def test_a_kill_during_the_upgrade_loses_nothing(released, at):
    """A number is the byte at which writing kills it: inside the commit, or as it is folded in."""
    assert subprocess.run([sys.executable, "-c", UPGRADE, released, at]).returncode < 0
    assert_as_released(released)
    assert value(released, "SELECT version FROM store.format") == schema.current_version()
    with duckdb.connect(released / "ledger.format-1.backup.duckdb", True) as backup:
        assert backup.sql("FROM store.format").fetchall() == [(1, 8)]


def test_it_opens_at_the_desk(released):
    with at_the_desk(released) as visitor:
        for path, said in (
            ("/", "In force"),
            ("/files", "taken in"),
            ("/history?before=1&after=3", "lost a customer"),
            ("/what-if?way=rises&by=10", "Adopt A"),
        ):
            assert said in words(visitor.get(path)), path
    assert_as_released(released)


def test_format_4_opens_whole_and_replays(gear_works):
    assert_as_released(gear_works)
    for run_id in range(1, 7):
        assert replay(gear_works, run_id).differences == ()
    with at_the_desk(gear_works) as visitor:
        assert "Needs a verdict Run 6" in words(visitor.get("/"))
    assert_as_released(gear_works)


def test_format_4s_proposal_is_approved_and_its_folder_plans_as_it_did(gear_works):
    plan = "SELECT * EXCLUDE (run_id) FROM {} WHERE run_id = ? ORDER BY ALL"
    paid = "SELECT planned_paid, actual_paid FROM planned_vs_actual ORDER BY month, component"
    before = rows(gear_works, paid)
    assert decide(gear_works, 6, "approved", "agreed").outcome.endswith("Run 6 is in force.")
    assert replan(gear_works) == 7
    assert replan(gear_works, overrides=["plan.method=mpdr"]) == 8  # which `auto` had chosen
    for view in "item_plan", "crew_plan":
        then, now = (rows(gear_works, plan.format(view), [run]) for run in (6, 8))
        stored_then = -3 if view == "item_plan" else None  # it had no target, cover or use
        assert [x[:stored_then] for x in now] == [pytest.approx(x[:stored_then]) for x in then]
    people = "SELECT month, crew, headcount FROM crew_plan WHERE run_id = ? ORDER BY ALL"
    assert rows(gear_works, people, [7]) == rows(gear_works, people, [6])
    assert rows(gear_works, "FROM restatements WHERE run_id = 7") == []
    assert rows(gear_works, paid) == [pytest.approx(row) for row in before]
    with reading(gear_works) as db:
        assert verify(db).faults == ()
