"""The monthly replan."""

from pathlib import Path

from prefect import flow

from data_contracts.findings import FilesLate
from mpdr_ledger.errors import LedgerBusy
from tasks.attempt import Request, attempt, month_given
from tasks.inputs import ingest, validate
from tasks.last_inputs import circumstances
from tasks.messages import notify, notifying_of_stops
from tasks.outputs import Outcome, compare, noted, persist, report, what_if
from tasks.planning import check_plan, estimate, explain, forecast, optimise
from tasks.repeats import report_what_was_cut_short, unchanged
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
    request = Request(
        folder, "schedule" if scheduled else "manual", reason, overrides or (), dry_run
    )
    try:
        with notifying_of_stops(request), attempt(request) as run:
            report_what_was_cut_short(run)
            before = circumstances(run.folder, as_of, request.overrides)
            intake = ingest(run.folder, request.overrides)
            situation = validate(run.folder, intake, month_given(as_of, "as_of"), scheduled)
            if not (force or dry_run) and (outcome := unchanged(run, situation)):
                return noted(run, before, situation, outcome)
            coefficients = estimate(situation)
            demand = forecast(situation)
            plan = optimise(situation, coefficients, demand)
            review = check_plan(run.folder, situation, plan)
            if dry_run:
                return what_if(review, compare(run.folder, situation, plan))
            outcome, message = report(run, persist(run, situation, plan, review, explain(plan)))
            return noted(run, before, situation, notify(run, outcome, message))
    except (FilesLate, LedgerBusy) as cause:
        return try_again_later(request, cause)
