"""The monthly replan."""

from pathlib import Path
from typing import cast

from prefect import flow

from data_contracts.findings import FilesLate
from mpdr_ledger.errors import LedgerBusy
from tasks.attempt import attempt, month_given
from tasks.inputs import ingest, validate
from tasks.last_inputs import circumstances
from tasks.outputs import (
    Outcome,
    compare,
    noted,
    persist,
    report,
    report_what_was_cut_short,
    unchanged,
    what_if,
)
from tasks.planning import check_plan, estimate, forecast, optimise
from tasks.retry import try_again_later


@flow(name="monthly-replan", persist_result=False)
def monthly_replan(
    folder: Path,
    as_of: str | None = None,
    overrides: list[str] | None = None,
    force: bool = False,
    reason: str = "",
    scheduled: bool = False,
    dry_run: bool = False,
) -> Outcome:
    """Take in the inbox, plan the months ahead, and store the run.

    Args:
        folder: The plant's folder.
        as_of: Plan on nothing later than this month, like 2025-06.
        overrides: Settings for this run, each like workforce.max=200.
        force: Store a run even if nothing has changed.
        reason: Why it is run, for the record.
        scheduled: Insist on last month's files, and try again later while they are missing.
        dry_run: Only show the plan beside the one in force, and store nothing.
    """
    trigger = "schedule" if scheduled else "manual"
    try:
        with attempt(folder, trigger, reason, overrides or (), store=not dry_run) as run:
            if not dry_run:
                report_what_was_cut_short(run)
            before = circumstances(run.folder, as_of, overrides or ())
            intake = ingest(run.folder, overrides or ())
            situation = validate(run.folder, intake, month_given(as_of, "as_of"), scheduled)
            if not (force or dry_run) and (outcome := unchanged(run, situation)):
                return noted(run, before, situation, outcome)
            coefficients = estimate(situation)
            demand = forecast(situation)
            plan = optimise(situation, coefficients, demand)
            review = check_plan(run.folder, situation, plan)
            if dry_run:
                return what_if(review, compare(run.folder, situation, plan))
            outcome = report(run, persist(run, situation, plan, review))
            return noted(run, before, situation, outcome)
    except (FilesLate, LedgerBusy) as cause:
        if not scheduled:
            raise
        # Prefect makes a returned state the run's own, and raises its cause to a caller.
        return cast(Outcome, try_again_later(folder, cause))
