"""Questions about stored runs. Nothing here loads pandas, so the answers come at once."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import duckdb

from mpdr_ledger.connection import Ledger, reading
from mpdr_ledger.errors import BadQuery, NotInLedger

Record = TypeVar("Record")

LATEST = 2**31 - 1
"""A run id after all others."""


@dataclass(frozen=True)
class Rows:
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


class Run(NamedTuple):
    """The plan's fields, from `as_of` on, are None unless the status is "planned"."""

    run_id: int
    started_at: datetime
    trigger: str
    status: str
    actor: str
    reason: str
    version: str
    overrides: list[str]
    message: str | None
    chain_hash: str
    as_of: date
    method: str
    total_cost: float
    lower_bound: float
    gap: float | None
    optimal_cost: float | None
    old_plan_cost: float | None
    opening_headcount: float
    supersedes: int | None
    settings: str

    def setting(self, key: str = "") -> Any:
        """The value of ``section.key``; all the settings if no key is given."""
        value = json.loads(self.settings)
        for part in filter(None, key.split(".")):
            value = value[part]
        return value


def query(folder: str | Path, sql: str, parameters: Sequence[object] = ()) -> Rows:
    """The rows of one SELECT on a plant's ledger. It can neither write nor reach other files."""
    with reading(Path(folder)) as db:
        try:
            kinds = [statement.type for statement in db.extract_statements(sql)]
            if kinds != [duckdb.StatementType.SELECT]:
                raise BadQuery("The ledger is only for reading: give one SELECT statement.")
            return rows_of(db, sql, *parameters)
        except duckdb.PermissionException:
            raise BadQuery("A query may read the ledger, and no other file.") from None
        except (
            duckdb.ProgrammingError,
            duckdb.DataError,
            duckdb.NotSupportedError,
            duckdb.OutOfMemoryException,
        ) as cause:
            raise BadQuery(str(cause)) from None


def rows_of(db: Ledger, sql: str, *parameters: object) -> Rows:
    result = db.execute(sql, list(parameters))
    return Rows(tuple(column[0] for column in result.description), result.fetchall())


def fetch(db: Ledger, kind: type[Record], sql: str, *parameters: object) -> list[Record]:
    """The query's rows as named tuples, whose fields pick the columns."""
    columns = ", ".join(f'"{name}"' for name in kind._fields)  # type: ignore[attr-defined]
    rows = db.execute(f"SELECT {columns} FROM ({sql})", list(parameters)).fetchall()
    return [kind(*row) for row in rows]


def history(db: Ledger) -> Rows:
    return rows_of(
        db,
        """
        SELECT run_id, started_at, trigger, status, as_of, method, headcount AS next_headcount,
            total_cost, lower_bound, actor, reason
        FROM store.runs LEFT JOIN (
            SELECT run_id, arg_min(headcount, month) AS headcount
            FROM store.workforce_plan GROUP BY 1
        ) USING (run_id) ORDER BY run_id
        """,
    )


def any_run(db: Ledger, run_id: int) -> Run:
    if found := fetch(db, Run, "FROM main.runs WHERE run_id = ?", run_id):
        return found[0]
    raise NotInLedger(f"There is no run {run_id}. `mpdr history` lists the runs.")


def planned_run(db: Ledger, run_id: int | None = None) -> Run:
    """The run with this id, or the latest plan."""
    if run_id is None and (run_id := latest_plan(db)[0]) is None:
        raise NotInLedger("The ledger has no plan yet. `mpdr run` makes one.")
    run = any_run(db, run_id)
    if run.status != "planned":
        raise NotInLedger(f"Run {run_id} made no plan; `mpdr show {run_id}` says why.")
    return run


def latest_plan(db: Ledger) -> tuple[int | None, str | None]:
    """The id and fingerprint of the last run that made a plan."""
    sql = """
        SELECT max(run_id), arg_max(fingerprint, run_id) FROM store.runs WHERE status = 'planned'
    """
    ((run_id, fingerprint),) = db.execute(sql).fetchall()
    return run_id, fingerprint


def current_plan(db: Ledger) -> Run:
    """The plan that is in force from here on: the latest one, unless that only looked back."""
    sql = "SELECT arg_max(run_id, (as_of, run_id)) FROM standing_plans(?, ?)"
    return planned_run(db, rows_of(db, sql, LATEST, date.max).rows[0][0])


def last_message(db: Ledger) -> str | None:
    ((message,),) = db.execute("SELECT last(message ORDER BY run_id) FROM store.runs").fetchall()
    return str(message) if message else None


def shock_list(db: Ledger) -> Rows:
    return rows_of(
        db,
        """
        SELECT shock_id, run_id, description, reason, CASE
            WHEN cancelled_by IS NOT NULL THEN 'cancelled'
            WHEN last_month <= ? THEN 'ended'
            ELSE 'in force' END AS state
        FROM main.shocks ORDER BY shock_id
        """,
        current_plan(db).as_of,
    )
