"""Approving or rejecting a proposed plan."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Literal

from data_contracts.settings.folder import USERS
from mpdr_core.wording import AT_A_TERMINAL
from mpdr_ledger.errors import GivenAlready, NotInLedger
from mpdr_ledger.reporting.audit import Run, planned_run
from mpdr_ledger.reporting.standing import standing
from mpdr_ledger.storage.chain import Approval, seal_approval
from mpdr_ledger.storage.clock import checked_time
from mpdr_ledger.storage.connection import Ledger, check_readable, reading, writing
from mpdr_ledger.storage.run_lock import run_lock

Verdict = Literal["approved", "rejected"]
COMMAND_LINE = " (command line)"
_ACTOR = ContextVar("actor", default="")


def give_verdict(
    folder: Path, run_id: int, verdict: Verdict, reason: str, four_eyes: bool = False
) -> str:
    """Store the verdict, and return its hash in the chain. A run's own `four_eyes` holds too."""
    with reading(folder) as db:
        check_readable(db)
    # A run that is under way has planned without this verdict, so it goes first and overtakes.
    with run_lock(folder), writing(folder) as db:
        _must_be_open(db, run_id, verdict)
        run, actor = planned_run(db, run_id), current_user(folder)
        if verdict == "approved" and needs_other_eyes(run, actor, four_eyes):
            raise NotInLedger(
                f"Run {run_id} was made by {run.actor}, so someone else must approve it."
            )
        return seal_approval(db, Approval(run_id, verdict, actor, checked_time(db), reason))


def needs_other_eyes(run: Run, actor: str, four_eyes: bool) -> bool:
    """Nobody has made a scheduled run."""
    maker, approver = (x.removesuffix(COMMAND_LINE).casefold() for x in (run.actor, actor))
    is_asked = four_eyes or run.setting().get("approval", {}).get("four_eyes")
    return bool(is_asked and maker == approver and run.trigger != "schedule")


@contextmanager
def acting_as(name: str) -> Iterator[None]:
    """For a person at the desk, who is not the user that it runs as."""
    token = _ACTOR.set(name)
    try:
        yield
    finally:
        _ACTOR.reset(token)


def is_at_the_desk() -> bool:
    return bool(_ACTOR.get())


def current_user(folder: Path, *, is_scheduled: bool = False) -> str:
    """In a plant with accounts, a user of the machine must not pass for one of them."""
    if actor := _ACTOR.get():
        return actor
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = "unknown"
    if not (folder / USERS).exists():
        return user
    return user + (" (schedule)" if is_scheduled else COMMAND_LINE)


def _must_be_open(db: Ledger, run_id: int, verdict: Verdict) -> None:
    run = planned_run(db, run_id)
    stands = standing(db, run)
    if given := stands.approval:
        why = f"it was {given.verdict} by {given.actor} on {given.decided_at:%Y-%m-%d}"
    elif run.status != "proposed":
        why = "it was not held for approval"
    elif later := stands.overtaken_by:
        why = f"run {later} has overtaken it.{AT_A_TERMINAL}mpdr show {later} shows that one"
    else:
        return
    refusal = GivenAlready if given and given.verdict == verdict else NotInLedger
    raise refusal(f"Run {run_id} cannot be {verdict}: {why}.")
