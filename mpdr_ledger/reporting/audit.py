"""Questions about stored runs. Nothing here loads pandas, so the answers come at once."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import duckdb

from mpdr_core.wording import AT_A_TERMINAL
from mpdr_ledger.errors import BadQuery, NotInLedger
from mpdr_ledger.storage.connection import Ledger, check_readable, reading

Record = TypeVar("Record")

LATEST = 2**31 - 1
"""A run id after all others."""


@dataclass(frozen=True)
class Rows:
    """A query's answer: the names of its `columns`, and a tuple of values for each row."""

    columns: tuple[str, ...]
    rows: Sequence[tuple[Any, ...]]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


class Run(NamedTuple):
    """The plan's fields, from `as_of` on, are None if it made no plan.

    For a plan that was held for approval, `message` says why.
    """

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
    waiting_cost: float | None
    looked_back: bool
    facts_through: int
    libraries: str | None
    rule_cost: float | None
    forgone_saving: float | None

    @property
    def made_a_plan(self) -> bool:
        return self.status in ("planned", "proposed", "rejected")

    @property
    def held(self) -> tuple[str, ...]:
        """Why it is not in force without approval."""
        unapproved = self.status in ("proposed", "rejected")
        return tuple((self.message or "").splitlines()) if unapproved else ()

    @property
    def known_through(self) -> date:
        """Shocks that were declared or cancelled as of a later month are hidden from it."""
        return self.as_of if self.looked_back else date.max

    def setting(self, key: str = "") -> Any:
        """The value of ``section.key``; all the settings if no key is given."""
        value = json.loads(self.settings)
        for part in filter(None, key.split(".")):
            value = value[part]
        return value


def query(folder: str | Path, sql: str, parameters: Sequence[object] = ()) -> Rows:
    """The rows of one SELECT on a plant's ledger. It can neither write nor reach other files.

    Args:
        folder: The plant's.
        sql: In DuckDB's dialect, on the views that docs/audit.md lists.
        parameters: A value for each `?` in it.
    """
    with reading(Path(folder)) as db:
        try:
            kinds = [statement.type for statement in db.extract_statements(sql)]
            if kinds == [duckdb.StatementType.SELECT]:
                return rows_of(db, sql, *parameters)
            fault = "The ledger is only for reading: give one SELECT statement."
        except duckdb.PermissionException:
            fault = "A query may read the ledger, and no other file."
        except Exception as cause:  # DuckDB has dozens of kinds, and raises Python's own too
            fault = str(cause)
    with reading(Path(folder)) as db:
        check_readable(db)  # in case the fault was the file's, and not the query's
    raise BadQuery(fault)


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
        FROM main.runs LEFT JOIN (
            SELECT run_id, arg_min(headcount, month) AS headcount
            FROM store.workforce_plan GROUP BY 1
        ) USING (run_id) ORDER BY run_id
        """,
    )


def any_run(db: Ledger, run_id: int) -> Run:
    sql = """
        FROM main.runs JOIN (
            SELECT run_id, waiting_cost, looked_back, libraries, rule_cost, forgone_saving,
                coalesce(facts_through, run_id) AS facts_through
            FROM store.runs
        ) USING (run_id) WHERE run_id = ?
    """
    if abs(run_id) < 2**63 and (found := fetch(db, Run, sql, run_id)):
        return found[0]
    raise NotInLedger(f"There is no run {run_id}. `mpdr history` lists the runs.")


def planned_run(db: Ledger, run_id: int | None = None) -> Run:
    """The run with this id, or the latest plan. It may be a proposal, or a rejected one."""
    if run_id is None and (run_id := latest_plan(db)) is None:
        raise NotInLedger("The ledger has no plan yet. `mpdr run` makes one.")
    run = any_run(db, run_id)
    if not run.made_a_plan:
        raise NotInLedger(f"Run {run_id} made no plan.{AT_A_TERMINAL}mpdr show {run_id} says why.")
    return run


def run_id_of(db: Ledger, sql: str, *parameters: object) -> int | None:
    ((run_id,),) = db.execute(sql, list(parameters)).fetchall()
    return None if run_id is None else int(run_id)


def last_to_plan(db: Ledger) -> int | None:
    """The last run that made a plan, whatever became of it."""
    return run_id_of(db, "SELECT max(run_id) FROM store.runs WHERE as_of IS NOT NULL")


def open_proposal(db: Ledger) -> Run | None:
    """The proposal that waits for its verdict. Any later plan overtakes it."""
    last = (run_id := last_to_plan(db)) and any_run(db, run_id)
    return last if last and last.status == "proposed" else None


def latest_plan(db: Ledger) -> int | None:
    """The last plan that was neither rejected nor overtaken, if there is one."""
    if proposal := open_proposal(db):
        return proposal.run_id
    accepted = run_id_of(db, "SELECT max(run_id) FROM main.runs WHERE status = 'planned'")
    return accepted or last_to_plan(db)


def plan_in_force(db: Ledger, known_through: date = date.max) -> Run | None:
    """The plan that holds from here on, among those made as of `known_through` or earlier."""
    sql = (
        "SELECT max(run_id) FROM accepted_plans(?) WHERE leads AND voided_by IS NULL AND as_of <= ?"
    )
    run_id = run_id_of(db, sql, LATEST, known_through)
    return any_run(db, run_id) if run_id else None


def last_monthly_plan(db: Ledger) -> Run | None:
    """The last to take in the records as they stood, whatever became of it."""
    sql = "SELECT max(run_id) FROM store.runs WHERE NOT looked_back AND trigger != 'shock'"
    return any_run(db, run_id) if (run_id := run_id_of(db, sql)) else None


def plan_to_shock(db: Ledger) -> Run:
    """The plan in force, unless a proposal has found that another month is the last closed one."""
    in_force, newest = plan_in_force(db), last_monthly_plan(db)
    if newest and not (in_force and in_force.as_of == newest.as_of):
        return newest
    return in_force or planned_run(db)


def overrides_behind(db: Ledger, run: Run) -> list[str]:
    """The run's own --set, after those that it took over if it is a shock."""
    sql = """
        SELECT unnest(overrides) FROM store.runs JOIN (SELECT run_id, status AS now FROM main.runs)
        USING (run_id) WHERE run_id IN ($1, $2)
            OR (facts_through = $1 AND run_id < $2 AND now = 'planned')
        ORDER BY run_id
    """
    return [override for (override,) in rows_of(db, sql, run.facts_through, run.run_id).rows]


def last_with_fingerprint(db: Ledger, fingerprint: str, *, for_a_shock: bool) -> Run | None:
    """The last plan, if it has this fingerprint.

    A monthly run passes over shocks that were not approved: having nothing new, it must not
    overtake one that waits.
    """
    sql = """
        SELECT arg_max(if(fingerprint = ?, run_id, 0), run_id)
        FROM main.runs r JOIN (SELECT run_id, fingerprint FROM store.runs) USING (run_id)
        WHERE as_of IS NOT NULL AND (? OR trigger != 'shock' OR status = 'planned')
    """
    run_id = run_id_of(db, sql, fingerprint, for_a_shock)
    return any_run(db, run_id) if run_id else None


def plan_of_flow_run(db: Ledger, flow_run_id: str | None) -> Run | None:
    sql = "SELECT max(run_id) FROM store.runs WHERE flow_run_id = ? AND as_of IS NOT NULL"
    return any_run(db, run_id) if (run_id := run_id_of(db, sql, flow_run_id)) else None


def plans_with_hashes(db: Ledger) -> Sequence[tuple[Any, ...]]:
    return rows_of(db, "SELECT run_id, chain_hash FROM main.runs WHERE as_of IS NOT NULL").rows


def adopted_as(db: Ledger, previewed: str | None) -> Run | None:
    """The last plan to adopt a what-if whose digest begins so."""
    sql = "SELECT max(run_id) FROM store.runs WHERE starts_with(previewed, ?) AND as_of IS NOT NULL"
    return any_run(db, run_id) if previewed and (run_id := run_id_of(db, sql, previewed)) else None


def last_message(db: Ledger) -> str | None:
    ((message,),) = db.execute("SELECT last(message ORDER BY run_id) FROM store.runs").fetchall()
    return str(message) if message else None


def shock_list(db: Ledger) -> Rows:
    """With the limits, costs and pins that were adopted, which are numbered among them."""
    return rows_of(
        db,
        """
        WITH declared AS (
            SELECT shock_id, s.run_id, s.description, s.reason, last_month,
                cancelled_by IS NOT NULL AS is_cancelled
            FROM store.shocks s LEFT JOIN main.shocks USING (shock_id)
            UNION ALL
            SELECT adjustment_id, run_id, description, reason,
                last_month + to_months(if(setting LIKE 'materials.%', value, 0)::INTEGER),
                adjustment_id NOT IN (SELECT adjustment_id FROM store.adjustments WHERE run_id = $3)
            FROM main.adjustments WHERE run_id = adopted_by
        )
        SELECT shock_id, run_id, description, d.reason, CASE
            WHEN status = 'proposed' AND run_id < $1 THEN 'overtaken'
            WHEN status != 'planned' THEN status
            WHEN is_cancelled THEN 'cancelled'
            WHEN last_month <= $2 THEN 'ended'
            ELSE 'in force' END AS state
        FROM declared d JOIN main.runs USING (run_id) ORDER BY shock_id
        """,
        last_to_plan(db),
        plan_to_shock(db).as_of,
        (in_force := plan_in_force(db)) and in_force.run_id,
    )
