"""Telling people of a plan, or of why there is none."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from prefect import get_run_logger
from prefect.runtime import deployment, flow_run

from mpdr_ledger.storage.run_lock import STATE
from mpdr_report.messages import Message, of_stop
from mpdr_report.notify import send, troubles_are_over
from tasks.attempt import SERVED_PLANT, Attempt, Request, plant_of
from tasks.outputs import UNREPORTED, Outcome
from tasks.step import step


@step("Sending any messages")
def notify(attempt: Attempt, outcome: Outcome, message: Message | None = None) -> Outcome:
    """Send any message that failed to arrive before, then `message`. Faults become warnings."""
    faults = _send(attempt.folder, message, attempt.occasion.overrides)
    if outcome.stored:
        (attempt.folder / STATE / UNREPORTED).unlink(missing_ok=True)
    return replace(outcome, warnings=(*outcome.warnings, *faults))


@step("Sending any messages")
def notify_of_stop(folder: Path, request: Request, cause: Exception) -> None:
    is_shock = request.trigger == "shock"
    retried = bool(deployment.id) and request.trigger != "manual"
    message = of_stop(
        folder, cause, is_shock=is_shock, retried=retried, run=flow_run.id, reason=request.reason
    )
    for fault in _send(folder, message, request.overrides):
        cause.add_note(fault)


@contextmanager
def notifying_of_stops(request: Request) -> Iterator[None]:
    """Not a flow's hook: a caller's `with_options` could replace that, and silence the plant."""
    folder = plant_of(request.folder)
    try:
        yield
    except Exception as cause:
        if request.keeps_record_of(cause):
            notify_of_stop(folder, request, cause)
        raise
    if not request.dry_run:
        troubles_are_over(folder, "shocks" if request.trigger == "shock" else "monthly")


def _send(folder: Path, message: Message | None, overrides: Sequence[str]) -> list[str]:
    faults = send(folder, message, () if SERVED_PLANT in os.environ else overrides)
    for fault in faults:
        get_run_logger().warning("%s", fault)
    return faults
