"""A verdict, with all that follows from it: the reports are written again, and people are told."""

from pathlib import Path
from typing import NamedTuple

from data_contracts.settings.folder import FILE
from mpdr_ledger.audit import latest_plan, plan_in_force
from mpdr_ledger.connection import reading
from mpdr_ledger.stored_plan import stored_plan
from mpdr_ledger.verdicts import Verdict, give_verdict
from mpdr_report import write_reports


class Decided(NamedTuple):
    outcome: str
    chain_hash: str
    warnings: list[str]


def decide(folder: Path, run_id: int, verdict: Verdict, reason: str) -> Decided:
    link, warnings = give_verdict(folder, run_id, verdict, reason), []
    with reading(folder) as db:
        in_force, latest = plan_in_force(db), latest_plan(db)
    for outdated in {run_id, latest}:
        try:
            write_reports(folder, outdated)
        except OSError as cause:
            warnings.append(
                f"the verdict is stored, but a report could not be written again ({cause}). "
                f"`mpdr report {outdated}` does that."
            )
    if verdict == "approved" and (folder / FILE).exists():
        warnings += _announce(folder.resolve(), run_id)
    holds = f"Run {in_force.run_id} is" if in_force else "No plan is"
    return Decided(f"Run {run_id} is {verdict}. {holds} in force.", link, warnings)


def _announce(folder: Path, run_id: int) -> list[str]:
    from mpdr_report.messages import of_plan
    from mpdr_report.notify import send

    with reading(folder) as db:
        plan = stored_plan(db, run_id)
    return send(folder, of_plan(folder, plan))
