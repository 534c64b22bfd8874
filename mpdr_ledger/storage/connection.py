"""Opening the ledger: briefly, with a bounded wait, and never to harm it.

DuckDB lets one process write or many read, so nobody keeps the file open while computing.
"""

import logging
import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

import duckdb

from mpdr_ledger.errors import LedgerBusy, LedgerError, LedgerRefused, MachineFault, NotInLedger
from mpdr_ledger.schema import current_version, migrate
from mpdr_ledger.storage.detour import reachable
from mpdr_ledger.storage.machine import fault_behind, memory_limit, out_of_memory

Ledger: TypeAlias = duckdb.DuckDBPyConnection

FILE = "ledger.duckdb"
WAIT_SECONDS = 30
OFFLINE = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
OPENS_IN_DUCKDB_1 = {"storage_compatibility_version": "v1.2.0"}
SEALED_OFF = {"enable_external_access": False, "lock_configuration": True}
_LOCKED = "Could not set lock|already open in|used by another process|different configuration"


def wait_seconds(default: float) -> float:
    return float(os.environ.get("MPDR_WAIT_SECONDS", default))


def exists(folder: Path) -> bool:
    return (folder / FILE).exists()


@contextmanager
def reading(folder: Path, *, sealed_off: bool = True) -> Iterator[Ledger]:
    """A connection that cannot write and, if `sealed_off`, cannot reach any other file."""
    path = folder / FILE
    if not path.exists():
        raise NotInLedger(f"There is no ledger in {folder} yet. `mpdr run` makes it.")
    settings = SEALED_OFF if sealed_off else {}
    with _opened(path, True, settings) as db:
        if _version(db, path) == current_version():
            yield db
            return
    _upgrade(path)
    with _opened(path, True, settings) as db:
        yield db


@contextmanager
def writing(folder: Path) -> Iterator[Ledger]:
    """One transaction: all that is written in the block is stored, or none of it."""
    path = folder / FILE
    if not path.exists():
        _create(path)
    with reading(folder):
        pass
    with _opened(path, False, {}) as db:
        db.execute("SET threads = 1")  # each thread would take memory of its own for a large run
        db.begin()
        yield db
        db.commit()


def fold_log(folder: Path) -> bool:
    """Fold in a log that a full disk or a kill has left. False if runs are still only in it."""
    log = folder / f"{FILE}.wal"
    if log.exists():
        with suppress(LedgerError, OSError), _opened(folder / FILE, False, {}) as db:
            db.execute("CHECKPOINT")
    return not log.exists()


def check_readable(db: Ledger) -> None:
    """Read every block, so that damage is found before anything is written beside it."""
    tables = db.execute("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'store'")
    for (table,) in tables.fetchall():
        name = table.replace('"', '""')
        db.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM store."{name}"').fetchall()


@contextmanager
def _opened(path: Path, read_only: bool, settings: dict[str, bool]) -> Iterator[Ledger]:
    with reachable(path, read_only=read_only) as file:
        db = _connect(file, read_only, settings)
        try:
            yield db
        except (duckdb.OperationalError, duckdb.FatalException, duckdb.InternalError) as cause:
            raise _fault(path, cause, read_only) from cause
        finally:
            # Closing folds the log into the file. If that fails, the log still holds every commit.
            with suppress(duckdb.Error):
                db.close()


def _connect(path: Path, read_only: bool, settings: dict[str, bool]) -> Ledger:
    patience = wait_seconds(WAIT_SECONDS)
    deadline = time.monotonic() + patience
    while True:
        try:
            config = {**OFFLINE, **OPENS_IN_DUCKDB_1, **settings}
            return duckdb.connect(path, read_only, config)  # type: ignore[arg-type]
        except duckdb.Error as cause:
            if not re.search(_LOCKED, str(cause)):
                raise _fault(path, cause, read_only) from cause
            if time.monotonic() > deadline:
                holder = re.search(r"(?:held|open) in\s+(.*?\(PID \d+\))", str(cause))
                raise LedgerBusy(
                    f"{path} is held by {holder[1] if holder else 'another program'}, which did "
                    f"not let go in {patience:g} seconds. Close it there and try again; a BI tool "
                    "can use a copy from `mpdr export --format duckdb`."
                ) from None
            time.sleep(0.1)


def _version(db: Ledger, path: Path) -> int:
    try:
        ((version,),) = db.execute("SELECT version FROM store.format").fetchall()
    except (duckdb.CatalogException, ValueError):
        raise LedgerRefused(f"{path} is not a ledger of mpdr. It was left untouched.") from None
    if version > current_version():
        raise LedgerRefused(
            f"{path} comes from a newer version of mpdr (format {version}; this one knows up to "
            f"{current_version()}). It was left untouched. Upgrade mpdr."
        )
    return int(version)


def _create(path: Path) -> None:
    """Built aside and then renamed, so that no half-made ledger is ever found."""
    unfinished = path.with_name(f".{path.name}.new")
    for leftover in path.parent.glob(f"{unfinished.name}*"):
        leftover.unlink()
    with _opened(unfinished, False, {}) as db:
        migrate(db, 0)
        db.execute("CHECKPOINT")
    unfinished.replace(path)


def _upgrade(path: Path) -> None:
    with _opened(path, False, {}) as db:
        db.execute("CHECKPOINT")
    with _opened(path, True, {}) as db:
        if (version := _version(db, path)) == current_version():
            return
        backup = path.with_name(f"{path.stem}.format-{version}.backup{path.suffix}")
        unfinished = shutil.copy2(path, backup.with_name(f".{backup.name}.new"))
        Path(unfinished).replace(backup)
    logging.getLogger("mpdr.progress").info(
        f"Upgrading the ledger to this version's format; {backup.name} is the old one"
    )
    with _opened(path, False, {}) as db:
        migrate(db, _version(db, path))


def _fault(path: Path, cause: Exception, read_only: bool) -> LedgerError:
    said = str(cause).splitlines()[0]
    if lack := fault_behind(cause, path.parent):
        return MachineFault(f"{lack} The runs that are in {path.name} are safe.")
    if not read_only:
        return LedgerError(
            f"{path} could not be written; the runs already in it are safe. Check the disk's free "
            f"space and the folder's permissions, and run again. ({said})"
        )
    if "Permission denied" in str(cause):
        return LedgerError(f"{path} cannot be read: permission denied.")
    if memory_limit() and not re.search("IO Error|Serialization|checksum", said):
        return MachineFault(f"{out_of_memory()} ({said})")
    return LedgerRefused(
        f"{path} is damaged, or is not a ledger that this version can read. It was left untouched; "
        f"restore it from a backup. ({said})"
    )
