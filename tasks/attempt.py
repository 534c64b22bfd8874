"""One attempt at a plan: whose it is, its turn on the plant, and its record if it stops."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from prefect.runtime import flow_run

from data_contracts.findings import FilesLate, InputRefused, error
from data_contracts.folder import plant_folder
from data_contracts.inbox import every_file
from mpdr_core.months import Month, parse_month
from mpdr_core.problem import Unplannable
from mpdr_ledger.audit import last_message
from mpdr_ledger.connection import exists, reading
from mpdr_ledger.errors import LedgerError, NotInLedger
from mpdr_ledger.record import Occasion, record_stop
from mpdr_ledger.turn import turn
from mpdr_ledger.verdicts import current_user, utc_now
from tasks.artifacts import publish_checks


@dataclass(frozen=True)
class Attempt:
    folder: Path
    occasion: Occasion


@contextmanager
def attempt(
    folder: str | Path, trigger: str, reason: str, overrides: Sequence[str], *, store: bool = True
) -> Iterator[Attempt]:
    """Wait for the plant's turn, and record a refusal or failure unless nothing is to be stored."""
    path = plant_folder(folder)
    with turn(path):
        occasion = Occasion(
            started_at=utc_now(),
            trigger=trigger,
            actor=current_user(),
            reason=reason,
            version=version("mpdr-planner"),
            overrides=tuple(overrides),
            flow_run_id=flow_run.id,
        )
        try:
            with limits_as_input():
                yield Attempt(path, occasion)
        except (LedgerError, NotInLedger):
            raise
        except Exception as cause:
            if store:
                with suppress(LedgerError):  # the cause matters more than its record
                    _record(path, occasion, cause)
            if isinstance(cause, InputRefused):
                publish_checks(cause.findings)
            raise


@contextmanager
def limits_as_input() -> Iterator[None]:
    """Limits that admit no plan are refused like any other input."""
    try:
        yield
    except Unplannable as cause:
        raise InputRefused([error("settings", "limits can hold", str(cause))]) from None


def month_given(text: str | None, name: str) -> Month | None:
    try:
        return parse_month(text) if text else None
    except ValueError as cause:
        raise InputRefused([error("request", "valid month", f"{name}: {cause}.")]) from None


def _record(folder: Path, occasion: Occasion, cause: Exception) -> None:
    if not isinstance(cause, InputRefused):
        message = f"{type(cause).__name__}: {cause}"
        record_stop(folder, occasion, "failed", message, (), every_file(folder))
        return
    if isinstance(cause, FilesLate) and exists(folder):
        with reading(folder) as db:
            if last_message(db) == str(cause):
                return  # one wait is one record, however many times it looks again
    record_stop(folder, occasion, "refused", str(cause), cause.findings, every_file(folder))
