"""What the ledger has had, and what became of each run, as the desk shows them."""

from collections.abc import Collection
from datetime import date, datetime
from typing import NamedTuple

from mpdr_ledger.reporting.audit import (
    fetch,
    last_monthly_plan,
    last_to_plan,
    plan_in_force,
    rows_of,
)
from mpdr_ledger.storage.chain import Approval
from mpdr_ledger.storage.connection import Ledger


class Pending(NamedTuple):
    """`planned_on` has the hashes of the last plan's files. The last run may have `stopped`.

    `not_in_force` is the last run to change the records, if the plan in force has others.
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
    currency: str | None


def pending(db: Ledger) -> Pending:
    sql = """
        SELECT
            (SELECT max(month) FROM main.sales),
            (SELECT max(month) FROM main.workforce WHERE headcount IS NOT NULL),
            (SELECT coalesce(list(sha256), []) FROM store.files WHERE run_id = $1),
            (SELECT arg_max(if(status IN ('refused', 'failed'), message, ''), run_id)
             FROM store.runs WHERE as_of IS NOT NULL OR trigger != 'shock'),
            (SELECT max(run_id) FROM (
                SELECT max(run_id) AS run_id FROM store.facts
                GROUP BY table_name, month, item, field
                HAVING arg_max_null(value, run_id)
                    IS DISTINCT FROM arg_max_null(value, run_id) FILTER (run_id <= $2)
            ))
    """
    known = in_force.facts_through if (in_force := plan_in_force(db)) else 0
    return Pending(*rows_of(db, sql, last_to_plan(db), known).rows[0])


def refused_by(db: Ledger) -> dict[str, str]:
    """The checks that the last monthly run has failed, each with a table that did."""
    sql = """
        SELECT expectation, table_name FROM store.checks WHERE severity = 'error' AND NOT passed
            AND run_id = (SELECT max(run_id) FROM store.runs WHERE trigger != 'shock')
    """
    return dict(rows_of(db, sql).rows)


def rejected(db: Ledger) -> list[Approval]:
    """The rejections since the plan in force was made: of the last monthly plan, and the last."""
    in_force, monthly = plan_in_force(db), last_monthly_plan(db)
    sql = """
        FROM store.approvals WHERE verdict = 'rejected' AND run_id > ? AND run_id IN (?, ?)
        ORDER BY run_id
    """
    since = in_force.run_id if in_force else 0
    return fetch(db, Approval, sql, since, monthly and monthly.run_id, last_to_plan(db))


def runs_with_verdicts(db: Ledger) -> list[RunAndVerdict]:
    """The newest first."""
    sql = """
        SELECT * REPLACE (if(status = 'proposed' AND run_id < ?, 'overtaken', status) AS status),
            settings ->> 'currency' AS currency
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
    """The name and hash of every input that a plan's run has met, unless it was withdrawn since."""
    sql = """
        SELECT file, sha256 FROM store.files WHERE table_name != '' EXCEPT (
            WITH brought AS (FROM store.sources JOIN store.files USING (run_id, table_name, file))
            SELECT file, sha256 FROM brought EXCEPT
            SELECT file, sha256 FROM brought SEMI JOIN counted_sources() USING (source_id)
        )
    """
    return set(rows_of(db, sql).rows)
