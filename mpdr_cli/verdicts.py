"""`mpdr approve` and `mpdr reject`."""

from pathlib import Path
from typing import Annotated

import typer

from data_contracts.settings.folder import FILE
from mpdr_cli.options import HERE, Folder, RunNumber
from mpdr_cli.terminal import complain, say
from mpdr_ledger.audit import latest_plan, plan_in_force
from mpdr_ledger.connection import reading
from mpdr_ledger.stored_plan import stored_plan
from mpdr_ledger.verdicts import Verdict, give_verdict
from mpdr_report import write_reports

Reason = Annotated[str, typer.Option(help="Why, for the record.")]


def approve(run: RunNumber, reason: Reason = "", folder: Folder = HERE) -> None:
    """Put a proposed plan in force."""
    _give(folder, run, "approved", reason)


def reject(run: RunNumber, reason: Reason, folder: Folder = HERE) -> None:
    """Turn a proposed plan down. The plan in force stays."""
    if not reason.strip():
        raise typer.BadParameter("a rejection needs a --reason")
    _give(folder, run, "rejected", reason)


def _give(folder: Path, run_id: int, verdict: Verdict, reason: str) -> None:
    link = give_verdict(folder, run_id, verdict, reason)
    with reading(folder) as db:
        in_force, latest = plan_in_force(db), latest_plan(db)
    holds = f"Run {in_force.run_id} is" if in_force else "No plan is"
    say(f"Run {run_id} is {verdict}. {holds} in force.", "bold")
    say(f"The verdict's hash in the chain is {link}.")
    for outdated in {run_id, latest}:
        try:
            write_reports(folder, outdated)
        except OSError as cause:
            complain(
                f"warning: the verdict is stored, but a report could not be written again "
                f"({cause}). `mpdr report {outdated}` does that.",
                "yellow",
            )
    if verdict == "approved":
        _announce(folder.resolve(), run_id)


def _announce(folder: Path, run_id: int) -> None:
    from mpdr_report.messages import of_plan
    from mpdr_report.notify import send

    if (folder / FILE).exists():
        with reading(folder) as db:
            plan = stored_plan(db, run_id)
        for fault in send(folder, of_plan(folder, plan)):
            complain(f"warning: {fault}", "yellow")
