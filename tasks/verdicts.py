"""A verdict, with all that follows from it: the reports are written again, and people are told."""

from pathlib import Path
from typing import NamedTuple

from data_contracts.settings.folder import FILE
from mpdr_core.wording import listed
from mpdr_ledger.reporting.audit import Run, any_run, plan_in_force
from mpdr_ledger.reporting.stored_plan import input_files, stored_plan
from mpdr_ledger.storage.connection import Ledger, reading
from mpdr_ledger.storage.run_lock import free_turn
from mpdr_ledger.writing.verdicts import Verdict, give_verdict
from mpdr_ledger.writing.withdrawals import withdrawn_from_under
from mpdr_report.notices import rests_on_withdrawn
from tasks.mending import mend


class Decided(NamedTuple):
    outcome: str
    chain_hash: str
    warnings: list[str]


def decide(folder: Path, run_id: int, verdict: Verdict, reason: str) -> Decided:
    link = give_verdict(
        folder, run_id, verdict, reason, verdict == "approved" and four_eyes(folder)
    )
    with free_turn(folder) as is_ours:
        warnings = mend(folder) if is_ours else []
    with reading(folder) as db:
        in_force, run = plan_in_force(db), any_run(db, run_id)
        if verdict == "approved":
            warnings += outdated(db, folder, run)
    if verdict == "approved" and (folder / FILE).exists():
        warnings += _announce(folder.resolve(), run_id)
    holds = f"Run {in_force.run_id} is" if in_force else "No plan is"
    return Decided(f"Run {run_id} is {verdict}. {holds} in force.", link, warnings)


def four_eyes(folder: Path) -> bool:
    from data_contracts.settings.plant_toml import approval_settings

    return approval_settings(folder).four_eyes


def outdated(db: Ledger, folder: Path, run: Run) -> list[str]:
    """That the plant's files are no longer those that the plan was made from, if so."""
    from data_contracts.sources.inbox import changed_since  # a rejection need not load the readers

    said = list(rests_on_withdrawn(withdrawn_from_under(db, run)))
    if changed := changed_since(folder, (file.sha256 for file in input_files(db, run.run_id))):
        said.append(
            f"{listed(changed)} changed after run {run.run_id} was planned, so it does not have "
            "those corrections or figures. Plan again to take them in."
        )
    return said


def _announce(folder: Path, run_id: int) -> list[str]:
    from mpdr_report.messages import of_plan
    from mpdr_report.notify import send

    with reading(folder) as db:
        plan = stored_plan(db, run_id)
    return send(folder, of_plan(folder, plan))
