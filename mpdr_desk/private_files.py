"""Small JSON files that only their owner can read, changed whole and by one process at a time."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock

from mpdr_ledger.storage.run_lock import state_folder


def read(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError):
        raise OSError(f"{path} is damaged. Restore it, or delete it to start afresh.") from None


@contextmanager
def changing(folder: Path, path: Path) -> Iterator[dict[str, Any]]:
    """The file goes with its last entry."""
    with FileLock(state_folder(folder) / f"{path.stem}.lock"):
        yield (entries := read(path))
        if not entries:
            path.unlink(missing_ok=True)
            return
        aside = path.with_name(f".{path.name}.new")
        with open(aside, "w", encoding="utf-8", opener=partial(os.open, mode=0o600)) as file:
            json.dump(entries, file, indent=2, ensure_ascii=False)
        aside.replace(path)
