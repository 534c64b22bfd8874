"""Ingest and validate."""

from collections.abc import Sequence
from pathlib import Path

from prefect import get_run_logger

from data_contracts.accepted import Accepted
from data_contracts.intake import Intake, read_plant
from mpdr_core.months import Month
from mpdr_ledger import recall
from tasks.step import step


@step("Reading the inbox", retries=2)
def ingest(folder: Path, overrides: Sequence[str]) -> Intake:
    return read_plant(folder, overrides, recall.holdings(folder))


@step("Checking the data")
def validate(
    folder: Path, intake: Intake, as_of: Month | None, scheduled: bool = False
) -> Accepted:
    # Great Expectations takes seconds to load, and a shock or a pool's worker never needs it.
    from data_contracts.checks import validation

    accepted = validation.validate(intake, intake.today, as_of, last_month_due=scheduled)
    for finding in accepted.findings:
        if not finding.passed:
            get_run_logger().warning("%s", finding.detail)
    return recall.with_earlier_runs(folder, accepted)
