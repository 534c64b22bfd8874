"""What has become of a stored plan."""

from datetime import date
from typing import NamedTuple

from mpdr_ledger.reporting.audit import LATEST, Run, fetch, plan_in_force, rows_of, run_id_of
from mpdr_ledger.storage.chain import Approval
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.writing.withdrawals import withdrawn_from_under


class Standing(NamedTuple):
    """`in_force` is the plan that holds now. `fills` is None unless this one only looked back.

    `withdrawn` are the files that it was planned on, and that have been taken back since.
    """

    in_force: int | None
    approval: Approval | None
    overtaken_by: int | None
    fills: list[date] | None
    replaced_by: int | None
    withdrawn: list[str]

    def lasting(self, run_id: int) -> "Standing":
        """For a saved file, which must stay true: any later plan in force is just the LATEST."""
        return self._replace(in_force=LATEST) if (self.in_force or 0) > run_id else self


def standing(db: Ledger, run: Run) -> Standing:
    in_force = plan_in_force(db)
    approvals = fetch(db, Approval, "FROM store.approvals WHERE run_id = ?", run.run_id)
    overtaken = overtaken_by(db, run)
    is_live = run == in_force or (run.status == "proposed" and not overtaken)
    return Standing(
        in_force=in_force.run_id if in_force else None,
        approval=approvals[0] if approvals else None,
        overtaken_by=overtaken,
        fills=_fills(db, run) if run.looked_back else None,
        replaced_by=_replaced_by(db, run),
        withdrawn=withdrawn_from_under(db, run) if is_live else [],
    )


def overtaken_by(db: Ledger, run: Run) -> int | None:
    sql = "SELECT min(run_id) FROM store.runs WHERE run_id > ? AND as_of IS NOT NULL"
    return run_id_of(db, sql, run.run_id) if run.status == "proposed" else None


def _replaced_by(db: Ledger, run: Run) -> int | None:
    sql = "SELECT min(run_id) FROM accepted_plans(?) WHERE leads AND run_id > ?"
    return run_id_of(db, sql, LATEST, run.run_id) if run.status == "planned" else None


def _fills(db: Ledger, run: Run) -> list[date] | None:
    sql = "SELECT run_id FROM accepted_plans(?) WHERE run_id = ? AND NOT leads"
    if not rows_of(db, sql, LATEST, run.run_id).rows:
        return None
    sql = "SELECT month FROM plans_in_force($1, $2) WHERE run_id = $1 ORDER BY month"
    return [month for (month,) in rows_of(db, sql, run.run_id, date.max).rows]
