"""One run at a time for each plant."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mpdr_ledger.errors import LedgerBusy
from mpdr_ledger.storage.connection import wait_seconds

STATE = ".mpdr"
TURN_SECONDS = 3600

progress = logging.getLogger("mpdr.progress")


def state_folder(folder: Path) -> Path:
    """Where locks and Prefect's state live. It can be deleted whenever nothing is running."""
    state = folder / STATE
    state.mkdir(exist_ok=True)
    return state


@contextmanager
def run_lock(folder: Path) -> Iterator[None]:
    """The system frees the lock when its holder dies, so a crashed run blocks nobody."""
    lock, patience = FileLock(state_folder(folder) / "run.lock"), wait_seconds(TURN_SECONDS)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        progress.info("Waiting for another run on this plant to finish")
        try:
            lock.acquire(timeout=patience)
        except Timeout:
            raise busy(folder, patience) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def free_turn(folder: Path) -> Iterator[bool]:
    """The plant's turn if nobody has it, for work that whoever has it will do anyway."""
    lock = FileLock(state_folder(folder) / "run.lock")
    with suppress(Timeout):
        lock.acquire(timeout=0)
    try:
        yield lock.is_locked
    finally:
        lock.release()


def busy(folder: Path, patience: float) -> LedgerBusy:
    return LedgerBusy(f"Another run of mpdr has held {folder} for {patience:g} seconds. Try later.")
