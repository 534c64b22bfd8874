import duckdb
import pytest

from mpdr_ledger.chain import verify
from mpdr_ledger.connection import reading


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
