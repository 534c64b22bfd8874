"""Ingest and validate."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import State, get_run_logger
from prefect.runtime import task_run

from data_contracts.accepted import Accepted
from data_contracts.findings import READABLE, InputRefused
from data_contracts.intake import Intake, read_plant
from mpdr_core.months import Month
from mpdr_ledger.planning import recall
from tasks.step import step

RETRIES = 2


def _may_pass(task: object, run: object, state: State[Any]) -> bool:
    """A network share that dropped out may come back. Other refused input will not mend itself."""
    cause: Any = state.data
    return isinstance(cause.__context__ if isinstance(cause, InputRefused) else cause, OSError)


@step("Reading the inbox", retries=RETRIES, retry_delay_seconds=3, retry_condition_fn=_may_pass)
def ingest(folder: Path, overrides: Sequence[str]) -> Intake:
    """A file that will not open at the last try is left for `validate`, with all other faults."""
    intake = read_plant(folder, overrides, recall.holdings(folder))
    unopened = [finding.detail for finding in intake.findings if finding.check == READABLE]
    if unopened and 0 < task_run.run_count <= RETRIES:
        raise OSError("\n".join(unopened))
    return intake


@step("Checking the data")
def validate(
    folder: Path, intake: Intake, as_of: Month | None, scheduled: bool = False
) -> Accepted:
    """The facts up to `as_of`, or the last closed month. If `scheduled`, last month's are due."""
    # Great Expectations takes seconds to load, and a shock or a pool's worker never needs it.
    from data_contracts.checks import validation

    accepted = validation.validate(intake, intake.today, as_of, last_month_due=scheduled)
    for finding in accepted.findings:
        if not finding.passed:
            get_run_logger().warning("%s", finding.detail)
    return recall.with_earlier_runs(folder, accepted, intake.overrides)
