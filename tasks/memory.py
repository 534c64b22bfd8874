"""Handing freed memory back, so that the peaks of a run's steps do not pile up.

The C library, Arrow and DuckDB each keep what they have freed, and none can use another's.
"""

import ctypes
import sys


def release_memory() -> None:
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
