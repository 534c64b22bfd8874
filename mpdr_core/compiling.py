"""Compiling the month-by-month loops, with a cache that can be neither stale nor required.

numba notices a change only in a function's own file, and fails where it can write nowhere. So the
cache's folder is named for all of this package's sources, and without one nothing is cached.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy"}
PACKAGE = Path(__file__).parent
BESIDE_SOURCES = PACKAGE / "__pycache__"


def compiled(function: Function) -> Function:
    config, folder = cast(Any, numba.config), _cache_folder()
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        return cast(Function, numba.njit(cache=bool(folder), **OPTIONS)(function))
    finally:
        config.CACHE_DIR = theirs


def helper(function: Function) -> Function:
    """For compiled code alone to call. It may make no array, and so counts no references."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "_nrt": False, "forceinline": True}
    return cast(Function, numba.njit(**options, **OPTIONS)(function))


@cache
def _cache_folder() -> Path | None:
    sources = b"".join(path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")))
    name = f"numba-{hashlib.sha256(sources).hexdigest()[:16]}"
    for place in _places():
        with suppress(OSError):
            (place / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place / name).close()
            if place == BESIDE_SOURCES:  # elsewhere, other installations may still use theirs
                for outdated in set(place.glob("numba-*")) - {place / name}:
                    shutil.rmtree(outdated, ignore_errors=True)
            return place / name
    return None


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield BESIDE_SOURCES
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    with suppress(RuntimeError):  # a service's user may have no home
        yield Path(users or Path.home() / ".cache") / "mpdr"
