"""What the ledger has had, and what became of each run, as the desk shows them."""

from collections.abc import Collection
from datetime import date, datetime
from typing import NamedTuple

from mpdr_ledger.audit import Run, fetch, last_to_plan, plan_in_force, rows_of
from mpdr_ledger.connection import Ledger


class Pending(NamedTuple):
    """`planned_on` has the hashes of the last plan's files. The last run may have `stopped`.

    `not_in_force` is the last run to take in records, if the plan in force lacks them.
    """

    last_sales: date | None = None
    last_headcount: date | None = None
    planned_on: Collection[str] = ()
    stopped: str | None = None
    not_in_force: int | None = None


class RunAndVerdict(NamedTuple):
    """`status` is that of the view, but "overtaken" for a proposal that can get no verdict."""

    run_id: int
    started_at: datetime
    trigger: str
    status: str
    actor: str
    reason: str
    message: str | None
    as_of: date | None
    total_cost: float | None
    next_headcount: float | None
    verdict: str | None
    decided_by: str | None
    decided_at: datetime | None
    why: str | None


def pending(db: Ledger) -> Pending:
    sql = """
        SELECT
            (SELECT max(month) FROM main.sales),
            (SELECT max(month) FROM main.workforce WHERE headcount IS NOT NULL),
            (SELECT coalesce(list(sha256), []) FROM store.files WHERE run_id = $1),
            (SELECT arg_max(if(as_of IS NULL, message, ''), run_id) FROM store.runs
             WHERE as_of IS NOT NULL OR trigger != 'shock'),
            (SELECT max(run_id) FROM store.facts WHERE run_id > $2)
    """
    known = in_force.facts_through if (in_force := plan_in_force(db)) else 0
    return Pending(*rows_of(db, sql, last_to_plan(db), known).rows[0])


def runs_with_verdicts(db: Ledger) -> list[RunAndVerdict]:
    """The newest first."""
    sql = """
        SELECT * REPLACE (if(status = 'proposed' AND run_id < ?, 'overtaken', status) AS status)
        FROM main.runs
        LEFT JOIN (
            SELECT run_id, arg_min(headcount, month) AS next_headcount
            FROM store.workforce_plan GROUP BY run_id
        ) USING (run_id)
        LEFT JOIN (
            SELECT run_id, verdict, actor AS decided_by, decided_at, reason AS why
            FROM store.approvals
        ) USING (run_id)
        ORDER BY run_id DESC
    """
    return fetch(db, RunAndVerdict, sql, last_to_plan(db))


def files_planned_on(db: Ledger) -> set[tuple[str, str]]:
    """The name and hash of every input that a plan's run has met."""
    return set(rows_of(db, "SELECT file, sha256 FROM store.files WHERE table_name != ''").rows)


def items_and_families(db: Ledger, run: Run) -> tuple[list[str], list[str]]:
    sql = "SELECT item, family FROM store.items WHERE run_id = ? ORDER BY position"
    rows = rows_of(db, sql, run.run_id).rows
    return [item for item, _ in rows], sorted({family for _, family in rows if family})
