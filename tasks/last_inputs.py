"""A note of what the last monthly run read, so that one with nothing new can say so at once.

It only spares time. In any doubt there is no note, and the whole flow finds out for itself. Nothing
here loads Prefect or pandas.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from mpdr_ledger.storage.chain import last_hash
from mpdr_ledger.storage.connection import FILE, check_readable, exists, reading
from mpdr_ledger.storage.run_lock import STATE, run_lock, state_folder
from mpdr_ledger.writing.libraries import installed

NOTE = "last-inputs.json"
ZONES = timedelta(hours=-12), timedelta(hours=14)
"""A month ends at some time between these, wherever the plant is."""
OUR_OWN = (FILE, f"{FILE}.wal", STATE, "reports", "outbox")


def circumstances(folder: Path, as_of: str | None, overrides: Sequence[str]) -> str:
    """All that bears on a run, but for the ledger and what is in the files."""
    months = [f"{datetime.now(UTC) + zone:%Y-%m}" for zone in ZONES]
    beside = sorted(path.name for path in folder.iterdir() if path.name not in OUR_OWN)
    inbox = sorted((x.name, x.lstat().st_mtime_ns) for x in folder.glob("inbox/*"))
    known = [installed(), as_of, list(overrides), beside, inbox, months[0]]
    return json.dumps(known) if months[0] == months[1] else ""


def note(
    folder: Path,
    before: str,
    files: Iterable[tuple[str, str]],
    run_id: int,
    warnings: Sequence[str],
) -> None:
    """`before` are the circumstances in which the `files` were read, each with its hash."""
    with suppress(OSError), reading(folder) as db:
        noted = [before, last_hash(db), dict(files), run_id, list(warnings)]
        (state_folder(folder) / NOTE).write_text(json.dumps(noted), "utf-8")


def unchanged_since(
    folder: Path, as_of: str | None, overrides: Sequence[str]
) -> tuple[int, tuple[str, ...]] | None:
    """The run that the flow would answer with, and its warnings; None if the flow must be asked."""
    with suppress(OSError, ValueError, TypeError), run_lock(folder):
        before, ledger, files, run_id, warnings = json.loads((folder / STATE / NOTE).read_bytes())
        if not (before and exists(folder)) or before != circumstances(folder, as_of, overrides):
            return None
        for name, sha256 in files.items():  # a query's name is no file's, so it is always asked
            with (folder / name).open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != sha256:
                    return None
        with reading(folder) as db:
            check_readable(db)
            return (run_id, tuple(warnings)) if last_hash(db) == ledger else None
    return None
