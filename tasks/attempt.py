"""One attempt at a plan: whose it is, its turn on the plant, and what is said if it stops."""

import multiprocessing
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from prefect import get_run_logger
from prefect.runtime import deployment, flow_run

from data_contracts.findings import FilesLate, InputRefused, error, refuse_errors
from data_contracts.settings.folder import plant_folder
from data_contracts.settings.overrides import parse_override
from data_contracts.settings.plant_toml import overridden
from data_contracts.sources.inbox import every_file
from mpdr_core.model.problem import Unplannable
from mpdr_core.months import Month, parse_month
from mpdr_core.wording import as_text, without_addresses
from mpdr_ledger.audit import last_message
from mpdr_ledger.connection import exists, reading
from mpdr_ledger.errors import LedgerError, NotInLedger
from mpdr_ledger.record import Occasion, record_stop
from mpdr_ledger.run_lock import run_lock
from mpdr_ledger.verdicts import current_user, utc_now
from mpdr_report.messages import Message, of_stop
from mpdr_report.notify import send, troubles_are_over
from tasks.artifacts import publish_checks

SERVED_PLANT = "MPDR_SERVED_PLANT"
"""The variable in which `mpdr serve` tells its runs the one plant that they may touch."""
NOT_FOR_CALLERS = ("approval", "databases", "notify")


@dataclass(frozen=True)
class Attempt:
    folder: Path
    occasion: Occasion


@contextmanager
def attempt(
    folder: str | Path, trigger: str, reason: str, overrides: Sequence[str], *, store: bool = True
) -> Iterator[Attempt]:
    """Wait for the plant's turn. Record and announce a stop, unless nothing is to be stored."""
    path = plant_of(folder)
    _end_with_the_service()
    with _announcing(path, trigger, reason, overrides) if store else nullcontext(), run_lock(path):
        occasion = Occasion(
            started_at=utc_now(),
            trigger=trigger,
            actor=current_user(),
            reason=as_text(reason),
            version=version("mpdr-planner"),
            overrides=tuple(map(_on_the_record, overrides)),
            flow_run_id=flow_run.id,
        )
        try:
            with limits_as_input():
                _refuse_what_is_not_served(folder, overrides)
                yield Attempt(path, occasion)
        except Exception as cause:
            # Someone at a terminal who names no such run or shock is simply told so.
            mistyped = isinstance(cause, NotInLedger) and not deployment.id
            if store and not (mistyped or isinstance(cause, LedgerError)):
                with suppress(LedgerError):  # the cause matters more than its record
                    _record(path, occasion, cause)
            if isinstance(cause, InputRefused):
                publish_checks(cause.findings)
            raise


def plant_of(folder: str | Path) -> Path:
    return plant_folder(os.environ.get(SERVED_PLANT, folder))


def _end_with_the_service() -> None:
    """A run that outlived a killed `mpdr serve` would hold the plant, and could tell nobody."""
    if SERVED_PLANT in os.environ and (service := multiprocessing.parent_process()):

        def watch() -> None:
            service.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()


def _refuse_what_is_not_served(folder: str | Path, overrides: Sequence[str]) -> None:
    """Anyone who can reach the server can choose a served run's parameters."""
    if (served := os.environ.get(SERVED_PLANT)) is None:
        return
    problems = [
        f"A served run cannot change [{section}]; that is for plant.toml to say."
        for section in NOT_FOR_CALLERS
        if section in overridden({}, overrides)
    ]
    if os.path.normpath(folder) != served:
        problems.append(f"The run asked for the plant in {folder}, but this one serves {served}.")
    refuse_errors(error("request", "served here", problem) for problem in problems)


def _on_the_record(override: str) -> str:
    try:
        parse_override(override)
    except ValueError:
        return f"{without_addresses(override.partition('=')[0])}=..."
    return override


@contextmanager
def _announcing(
    folder: Path, trigger: str, reason: str, overrides: Sequence[str]
) -> Iterator[None]:
    is_shock = trigger == "shock"
    try:
        yield
    except Exception as cause:
        if deployment.id or not isinstance(cause, NotInLedger):
            retried = bool(deployment.id) and trigger != "manual"
            message = of_stop(
                folder, cause, is_shock=is_shock, retried=retried, run=flow_run.id, reason=reason
            )
            for fault in tell(folder, message, overrides):
                cause.add_note(fault)
        raise
    troubles_are_over(folder, "shocks" if is_shock else "monthly")


def tell(folder: Path, message: Message | None, overrides: Sequence[str]) -> list[str]:
    faults = send(folder, message, () if SERVED_PLANT in os.environ else overrides)
    for fault in faults:
        get_run_logger().warning("%s", fault)
    return faults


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
    if isinstance(cause, NotInLedger):
        cause = InputRefused([error("request", "is in the ledger", str(cause))])
    if not isinstance(cause, InputRefused):
        message = f"{type(cause).__name__}: {cause}"
        record_stop(folder, occasion, "failed", message, (), every_file(folder))
        return
    if isinstance(cause, FilesLate) and exists(folder):
        with reading(folder) as db:
            if last_message(db) == str(cause):
                return  # one wait is one record, however many times it looks again
    record_stop(folder, occasion, "refused", str(cause), cause.findings, every_file(folder))
