"""`mpdr approve` and `mpdr reject`."""

from pathlib import Path
from typing import Annotated

import typer

from mpdr_cli.mending import mend_now
from mpdr_cli.options import HERE, Folder, RunNumber
from mpdr_cli.terminal import say, warn
from mpdr_ledger.writing.verdicts import Verdict
from tasks.verdicts import decide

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
    mend_now(folder)
    decided = decide(folder, run_id, verdict, reason)
    say(decided.outcome, "bold")
    say(f"The verdict's hash in the chain is {decided.chain_hash}.")
    warn(*decided.warnings)
