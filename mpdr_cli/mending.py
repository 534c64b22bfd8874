"""Any command mends what an earlier one left stale."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mpdr_cli.terminal import warn
from tasks.mending import mend_in_passing


def mending(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def mends_first(**options: Any) -> None:
        mend_now(options["folder"])
        command(**options)

    return mends_first


def mend_now(folder: Path) -> None:
    warn(*mend_in_passing(folder))
