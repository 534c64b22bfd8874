"""The versions of the software on which a plan's figures depend."""

import json
import platform
from functools import cache

from mpdr_ledger.reporting.audit import Run

LIBRARIES = ("highspy", "holidays", "numba", "numpy", "pandas", "scipy", "statsforecast")

Versions = dict[str, str]


@cache
def installed() -> Versions:
    from importlib.metadata import version

    ours = {"mpdr": version("mpdr-planner"), "Python": platform.python_version()}
    return ours | {name: version(name) for name in LIBRARIES}


def versions_of(run: Run) -> Versions:
    """A run from a ledger of format 1 has only mpdr's own."""
    return dict(json.loads(run.libraries or "{}"), mpdr=run.version)


def differences(then: Versions, now: Versions) -> list[tuple[str, str, str]]:
    return [
        (name, then[name], now[name]) for name in then if now.get(name, then[name]) != then[name]
    ]
