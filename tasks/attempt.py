"""One attempt at a plan: whose it is, its turn on the plant, and what is recorded if it stops."""

import multiprocessing
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from prefect.runtime import deployment, flow_run

from data_contracts.findings import FilesLate, InputRefused, error, refuse_errors
from data_contracts.settings.folder import plant_folder
from data_contracts.settings.overrides import parse_override
from data_contracts.settings.plant_toml import overridden
from data_contracts.sources.inbox import every_file
from mpdr_core.model.problem import Unplannable
from mpdr_core.months import Month, parse_month
from mpdr_core.wording import without_addresses
from mpdr_ledger.errors import LedgerError, NotInLedger
from mpdr_ledger.reporting.audit import last_message
from mpdr_ledger.storage.connection import exists, reading
from mpdr_ledger.storage.run_lock import run_lock
from mpdr_ledger.writing.record import Occasion, record_stop
from mpdr_ledger.writing.verdicts import is_at_the_desk
from mpdr_report.files import write_data_docs
from tasks.artifacts import publish_checks

SERVED_PLANT = "MPDR_SERVED_PLANT"
"""The variable in which `mpdr serve` tells its runs the one plant that they may touch."""
NOT_FOR_CALLERS = ("approval", "databases", "desk", "notify")


@dataclass(frozen=True)
class Request:
    """What a flow was asked for. `previewed` is the digest of the what-if that it adopts."""

    folder: Path
    trigger: Literal["manual", "schedule", "shock"]
    reason: str
    overrides: Sequence[str]
    dry_run: bool
    previewed: str = ""

    def keeps_record_of(self, cause: Exception) -> bool:
        """Someone who names no such run or shock, or adopts from an old page, is only told so."""
        is_outdated = self.previewed and isinstance(cause, InputRefused)
        is_a_slip = (is_outdated or isinstance(cause, NotInLedger)) and not deployment.id
        return not (self.dry_run or is_a_slip)


@dataclass(frozen=True)
class Attempt:
    folder: Path
    occasion: Occasion
    dry_run: bool = False


@contextmanager
def attempt(request: Request) -> Iterator[Attempt]:
    """Wait for the plant's turn, and put a stop on the record."""
    folder = plant_of(request.folder)
    _end_with_the_service()
    with run_lock(folder):
        occasion = replace(
            Occasion.now(folder, request.trigger, request.reason),
            overrides=tuple(map(_on_the_record, request.overrides)),
            flow_run_id=flow_run.id,
            previewed=request.previewed or None,
        )
        try:
            with limits_as_input():
                _refuse_what_is_not_served(request)
                yield Attempt(folder, occasion, request.dry_run)
        except Exception as cause:
            if request.keeps_record_of(cause) and not isinstance(cause, LedgerError):
                with suppress(LedgerError):  # the cause matters more than its record
                    _record(folder, occasion, cause)
            if isinstance(cause, InputRefused):
                publish_checks(cause.findings)
            raise


def plant_of(folder: str | Path) -> Path:
    """The plant that this process serves, if any; otherwise the one in `folder`."""
    return plant_folder(os.environ.get(SERVED_PLANT, folder))


def _end_with_the_service() -> None:
    """A run that outlived a killed `mpdr serve` would hold the plant, and could tell nobody."""
    if SERVED_PLANT in os.environ and (service := multiprocessing.parent_process()):

        def watch() -> None:
            service.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()


def _refuse_what_is_not_served(request: Request) -> None:
    """Anyone who can reach the server can choose a served run's parameters."""
    if (served := os.environ.get(SERVED_PLANT)) is None:
        return
    problems = [
        f"A served run cannot change [{section}]; that is for plant.toml to say."
        for section in NOT_FOR_CALLERS
        if section in overridden({}, request.overrides)
    ]
    if os.path.normpath(asked := request.folder) != served:
        problems.append(f"The run asked for the plant in {asked}, but this one serves {served}.")
    refuse_errors(error("request", "served here", problem) for problem in problems)


def _on_the_record(override: str) -> str:
    try:
        parse_override(override)
    except ValueError:
        return f"{without_addresses(override.partition('=')[0])}=..."
    return override


@contextmanager
def limits_as_input() -> Iterator[None]:
    """Limits that admit no plan are refused like any other input."""
    try:
        yield
    except Unplannable as cause:
        raise InputRefused([error("settings", "limits can hold", str(cause))]) from None


def month_given(text: str | None, name: str) -> Month | None:
    """`text` is like 2025-06, and `name` is the parameter that a refusal blames."""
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
    if occasion.trigger != "shock":
        with suppress(OSError):  # the refusal matters more than its page
            write_data_docs(folder, cause.data_docs)
    if exists(folder) and (isinstance(cause, FilesLate) or is_at_the_desk()):
        with reading(folder) as db:
            if last_message(db) == str(cause):
                return  # one wait is one record, however often it looks again; so is a reload
    record_stop(folder, occasion, "refused", str(cause), cause.findings, every_file(folder))
