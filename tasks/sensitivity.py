"""A stored run's sensitivity to its guesses, from the ledger alone. Nothing is stored."""

from pathlib import Path

from mpdr_core.review.sensitivity import sensitivity
from mpdr_ledger.reporting.audit import planned_run
from mpdr_ledger.storage.connection import reading
from mpdr_report.tornado import Tornado
from tasks.replay import recalled


def tornado_of(folder: Path, run_id: int | None) -> Tornado:
    with reading(folder) as db:
        run = planned_run(db, run_id)
    problem, decided, _ = recalled(folder, run)
    return Tornado(run, sensitivity(problem, decided))
