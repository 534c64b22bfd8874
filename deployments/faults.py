"""A run that the machine has stopped: what it lacks, and whether the run was stored."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from data_contracts.findings import InputRefused
from deployments.errors import ServerUnavailable
from mpdr_ledger.errors import LedgerError, MachineFault, NotInLedger
from mpdr_ledger.reporting.audit import any_run, last_to_plan
from mpdr_ledger.storage import machine
from mpdr_ledger.storage.clock import utc_now
from mpdr_ledger.storage.connection import exists, reading

progress = logging.getLogger("mpdr.progress")


@contextmanager
def naming_the_machine(folder: Path) -> Iterator[None]:
    """Prefect and the libraries fail in dozens of ways, and few of them name the cause."""
    machine.check_room(folder)
    if limit := machine.memory_limit():  # some libraries end the process without a word
        progress.info(f"Memory is limited to {limit / 1e9:.1f} GB, which may be too little")
    began = utc_now()
    try:
        yield
    except Exception as cause:
        if isinstance(cause, InputRefused | NotInLedger | LedgerError) and not isinstance(
            cause, ServerUnavailable
        ):
            raise
        if machine.is_full(folder):
            lack: str | None = machine.full_disk(folder)
        else:
            lack = machine.out_of_memory() if limit else machine.fault_behind(cause, folder)
        if not lack:
            raise
        raise MachineFault(f"{lack} {_what_was_stored(folder, began)}") from cause


def _what_was_stored(folder: Path, since: datetime) -> str:
    run = None
    try:
        if exists(folder):
            with reading(folder) as db:
                run = (run_id := last_to_plan(db)) and any_run(db, run_id)
    except Exception:
        return "`mpdr history` then shows whether the run was stored."
    if not run or run.started_at < since:
        return "No new plan was stored."
    state = "waits for a verdict" if run.held else "is in force"
    return f"Run {run.run_id} was stored, and {state}. The next command writes its report."
