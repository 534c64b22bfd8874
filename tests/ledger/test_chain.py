import re
import shutil

import duckdb
import pytest

from mpdr_ledger.schema import VIEWS
from mpdr_ledger.storage.chain import verify
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.verdicts import give_verdict
from tests.support.plants import replan


def faults(plant):
    with reading(plant) as db:
        return "\n".join(verify(db).faults)


def test_an_untouched_ledger_verifies(plant):
    assert faults(plant) == ""


@pytest.mark.parametrize(
    ("tampering", "named"),
    [
        (
            "UPDATE store.workforce_plan SET hires = 9 WHERE run_id = 2 AND month = '2024-08-01'",
            "Run 2: workforce_plan of 2024-08 was edited.",
        ),
        (
            "UPDATE store.facts SET value = value + 1e-9 WHERE value = 104",
            "Run 1: sales facts of 2024-02 was edited.",
        ),
        (
            "DELETE FROM store.facts WHERE value = 97",
            "Run 1: rows were removed from sales facts of 2024-03 (2, now 1).",
        ),
        ("INSERT INTO store.assumptions VALUES (3, 99, 'x')", "Run 3: rows were added to assump"),
        ("UPDATE store.runs SET actor = 'else' WHERE run_id = 1", "Run 1: runs was edited."),
        ("DELETE FROM store.runs WHERE run_id = 2", "Run 2 was removed."),
        (
            "DELETE FROM store.runs WHERE run_id = 3; DELETE FROM store.chain WHERE run_id = 3",
            "Run 3 was removed.",
        ),
        ("INSERT INTO store.cancellations VALUES (7, 1)", "Run 7 is not in the chain"),
        (
            "UPDATE store.chain SET hash = 'x' WHERE run_id = 1",
            "Run 2: its hash, or the one before",
        ),
        ("CREATE MACRO abs(x) AS 0", "A macro abs was added"),
        ("ALTER TABLE store.workforce_plan ALTER hires TYPE FLOAT", "table workforce_plan was alt"),
        ("DROP TABLE store.evidence", "The table evidence was altered or removed."),
        (
            "CREATE OR REPLACE VIEW item_plan AS FROM store.item_plan WHERE item != 'B'",
            "The view item_plan was altered or removed.",
        ),
    ],
)
def test_verify_names_what_was_edited_or_removed(plant, tampering, named):
    with duckdb.connect(plant / "ledger.duckdb") as db:
        db.execute(tampering)
    assert named in faults(plant)


def redefine(plant, kind, name, old, new):
    with duckdb.connect(plant / "ledger.duckdb") as db:
        statements = VIEWS.read_text("utf-8").split("CREATE OR REPLACE ")
        (statement,) = [each for each in statements if re.match(rf"{kind} {name}\b", each)]
        assert old in statement
        db.execute(f"CREATE OR REPLACE {statement.replace(old, new)}")


@pytest.mark.parametrize(
    ("kind", "name", "old", "new"),
    [
        ("VIEW", "decisions", "hires, layoffs", "hires AS layoffs, layoffs AS hires"),
        ("VIEW", "shocks", "shocks AS", "shocks (run_id, shock_id) AS"),
        ("MACRO", "facts_after", "run_id <= run", "run_id <= if(run = 1, 0, run)"),
        ("MACRO", "shocks_after", "after(run, known_through)", "after(known_through, run)"),
    ],
)
def test_verify_names_a_definition_that_was_changed(plant, kind, name, old, new):
    redefine(plant, kind, name, old, new)
    assert faults(plant) == f"The {kind.lower()} {name} was altered or removed."


@pytest.fixture(scope="module")
def judged(three_runs, tmp_path_factory):
    folder = shutil.copytree(three_runs, tmp_path_factory.mktemp("judged") / "plant")
    for verdict in "approved", "rejected":
        give_verdict(folder, replan(folder, None, ["approval.when=always"]), verdict, "why")
    return folder


@pytest.mark.parametrize(
    ("tampering", "named"),
    [
        ("UPDATE store.approvals SET verdict = 'approved'", "verdict on run 5 was added or edited"),
        ("UPDATE store.approvals SET actor = 'x' WHERE run_id = 4", "verdict on run 4 was added"),
        ("DELETE FROM store.approvals WHERE run_id = 5", "Verdicts were added or removed"),
        (
            "DELETE FROM store.approvals WHERE run_id = 4; UPDATE store.format SET approvals = 1",
            "Run 5: its hash, or the one before it",
        ),
    ],
)
def test_verdicts_are_links_of_the_chain(judged, tmp_path, tampering, named):
    plant = shutil.copytree(judged, tmp_path / "plant")
    assert faults(plant) == ""
    with duckdb.connect(plant / "ledger.duckdb") as db:
        db.execute(tampering)
    assert named in faults(plant)
