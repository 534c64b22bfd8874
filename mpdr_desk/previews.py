"""What-ifs, worked out in this process, whose libraries are loaded already."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import cast

from data_contracts.accepted import Accepted
from data_contracts.shock_event import Declaration
from data_contracts.sources.inbox import every_file
from mpdr_desk.differences import Months, planned_months
from mpdr_ledger.storage.chain import last_hash
from mpdr_ledger.storage.connection import reading
from mpdr_report.finances import Finances
from tasks.meeting import finances_of
from tasks.outputs import warnings_of
from tasks.previews import preview, token_of

ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Tried:
    """`token` lets the flow confirm that it has made this very plan."""

    months: Months
    finances: Finances
    warnings: tuple[str, ...]
    held: tuple[str, ...]
    assumed: tuple[str, ...]
    token: str


def tried(folder: Path, wanted: Declaration) -> Tried:
    with reading(folder) as db:
        state = last_hash(db)
    with ONE_AT_A_TIME:
        return _tried(folder, wanted, (state, *every_file(folder)))


@lru_cache(maxsize=32)
def _tried(folder: Path, wanted: Declaration, _state: object) -> Tried:
    """Remembered while the ledger and the files stand, so that only a new one takes time."""
    plan, review = preview(folder, wanted)
    with reading(folder) as db:
        finances = finances_of(db, cast(Accepted, plan.problem.situation), plan)
    said = warnings_of(review), review.held, review.assumptions
    return Tried(planned_months(plan), finances, *said, token_of(folder, wanted, plan))


def warm_up(folder: Path) -> None:
    """So that the first what-if does not wait for libraries, compiled code or the forecast."""
    with suppress(Exception):  # whatever is amiss, the first real one will say
        tried(folder, Declaration("+1%", months=1, reason="warming up"))
    import_module("data_contracts.checks.validation")
