"""What has become of a stored plan."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.audit import LATEST, Run, fetch, plan_in_force, rows_of, run_id_of
from mpdr_ledger.chain import Approval
from mpdr_ledger.connection import Ledger


class Standing(NamedTuple):
    """`in_force` is the plan that holds now. `fills` is None unless this one only looked back."""

    in_force: int | None
    approval: Approval | None
    overtaken_by: int | None
    fills: list[date] | None


def standing(db: Ledger, run: Run) -> Standing:
    in_force = plan_in_force(db)
    approvals = fetch(db, Approval, "FROM store.approvals WHERE run_id = ?", run.run_id)
    return Standing(
        in_force=in_force.run_id if in_force else None,
        approval=approvals[0] if approvals else None,
        overtaken_by=overtaken_by(db, run),
        fills=_fills(db, run) if run.looked_back else None,
    )


def overtaken_by(db: Ledger, run: Run) -> int | None:
    sql = "SELECT min(run_id) FROM store.runs WHERE run_id > ? AND as_of IS NOT NULL"
    return run_id_of(db, sql, run.run_id) if run.status == "proposed" else None


def _fills(db: Ledger, run: Run) -> list[date] | None:
    sql = "SELECT run_id FROM accepted_plans(?) WHERE run_id = ? AND NOT leads"
    if not rows_of(db, sql, LATEST, run.run_id).rows:
        return None
    sql = "SELECT month FROM plans_in_force($1, $2) WHERE run_id = $1 ORDER BY month"
    return [month for (month,) in rows_of(db, sql, run.run_id, date.max).rows]
