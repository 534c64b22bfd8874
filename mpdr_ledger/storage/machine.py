"""Telling a fault of the machine from one of the ledger, and calling it by its name."""

import re
import shutil
import sys
from pathlib import Path

from mpdr_ledger.errors import MachineFault

ROOM = 20_000_000
"""Bytes for Prefect's records, the ledger's log and its folding in, and two reports."""
AMPLE_MEMORY = 4_000_000_000
NO_ROOM = "No space left|Disk quota|disk is full|not enough space"
NO_MEMORY = (
    "MemoryError|Out of Memory|bad_alloc|Cannot allocate|failed to map segment|start new thread"
)


def check_room(folder: Path) -> None:
    if is_full(folder):
        raise MachineFault(f"{full_disk(folder)} Nothing was stored.")


def is_full(folder: Path) -> bool:
    return shutil.disk_usage(folder).free < ROOM


def full_disk(folder: Path) -> str:
    return (
        f"The disk that holds {folder} is full: {shutil.disk_usage(folder).free / 1e6:,.1f} MB of "
        f"space are free, and mpdr needs {ROOM / 1e6:,.0f}. Free some, and try again."
    )


def fault_behind(cause: BaseException | None, folder: Path) -> str | None:
    """What the machine lacks, if that is what this error or one behind it comes to."""
    said, seen = "", set()
    while cause is not None and id(cause) not in seen:
        seen.add(id(cause))
        said, cause = f"{said}{cause!r} {cause}", cause.__cause__ or cause.__context__
    if re.search(NO_MEMORY, said, re.IGNORECASE):
        return out_of_memory()
    return full_disk(folder) if re.search(NO_ROOM, said) and is_full(folder) else None


def out_of_memory() -> str:
    limit = memory_limit()
    cure = f"Lift its limit of {limit / 1e9:.1f} GB" if limit else "Close other programs"
    return f"mpdr ran out of memory. Nothing is wrong with the ledger. {cure}, and try again."


def memory_limit() -> int | None:
    """In bytes, if one is set that mpdr's libraries may not fit in, as by `ulimit -v`."""
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if 0 < limit < AMPLE_MEMORY:
            return limit
    return None
