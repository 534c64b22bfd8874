"""Opening a DuckDB file whose path has a question mark.

DuckDB takes what follows one for a URL's query, and looks for the file's log in a folder that does
not exist. So it is given a copy elsewhere, which is put in the file's place after a write.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path


@contextmanager
def reachable(path: Path, *, read_only: bool) -> Iterator[Path]:
    """The file for DuckDB to open, and to have closed by the end of the block."""
    if "?" not in str(path.resolve()):
        yield path
        return
    from filelock import FileLock

    lock = nullcontext() if read_only else FileLock(path.with_name(".duckdb.lock"))
    with lock, tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch) / path.name.replace("?", "")
        for ending in "", ".wal":
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{ending}", f"{copy}{ending}")
        yield copy
        if not read_only:
            _put_back(copy, path)


def _put_back(copy: Path, path: Path) -> None:
    if Path(f"{copy}.wal").exists():
        raise OSError(f"{path} could not be written, and is as it was. Is {copy.parent} full?")
    aside = path.with_name(f".{path.name}.copy")
    with copy.open("rb") as source, aside.open("wb") as target:
        shutil.copyfileobj(source, target)
        target.flush()
        os.fsync(target.fileno())
    with suppress(FileNotFoundError):
        shutil.copymode(path, aside)
    aside.replace(path)
    Path(f"{path}.wal").unlink(missing_ok=True)
