"""Persist and report."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from prefect import get_run_logger

from data_contracts.accepted import Accepted
from data_contracts.findings import RECORDS, Finding, Severity
from data_contracts.fingerprint import fingerprint
from mpdr_core.model.plan import Plan
from mpdr_core.review.effect import Effect, effect_of, waiting_cost
from mpdr_ledger.audit import any_run, last_with_fingerprint, open_proposal, plan_of_flow_run
from mpdr_ledger.connection import exists, reading, writing
from mpdr_ledger.record import Review, record_plan
from mpdr_ledger.run_lock import STATE, state_folder
from mpdr_ledger.stored_plan import stored_plan
from mpdr_report import write_reports
from mpdr_report.messages import of_plan
from mpdr_report.notify import undelivered
from mpdr_report.summary import summarise
from tasks import last_inputs
from tasks.artifacts import publish_checks, publish_summary
from tasks.attempt import Attempt, tell
from tasks.costing import costs_to_store
from tasks.step import step

UNREPORTED = "unreported"
"""The file that names a flow run from just before it stores its plan until it has reported it."""


@dataclass(frozen=True)
class Outcome:
    """How a flow ended.

    `run_id` is its plan, and None after a dry run. `stored` says whether this flow made it. `held`
    says why the plan is not in force without approval, and is empty if it needs none. `warnings`
    are those that the ledger does not hold; after a dry run, `assumptions` are too.
    """

    run_id: int | None
    stored: bool
    warnings: tuple[str, ...] = ()
    effect: Effect | None = None
    held: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


def unchanged(attempt: Attempt, situation: Accepted) -> Outcome | None:
    """The last plan, if this run would plan from just the same and has nothing new to store."""
    folder = attempt.folder
    if situation.has_news or situation.unfrozen or not exists(folder):
        return None
    with reading(folder) as db:
        run = last_with_fingerprint(db, fingerprint(situation), for_a_shock=situation.is_shock)
        if run is None:
            return None
        proposal, plan = open_proposal(db), stored_plan(db, run.run_id)
    changes_shocks = situation.declared or situation.cancelled
    if plan.standing.overtaken_by or (changes_shocks and run != proposal):
        return None
    get_run_logger().info("Nothing has changed since run %s.", run.run_id)
    publish_summary(summarise(plan))
    publish_checks(situation.findings)
    said = {check.detail for check in plan.checks}
    news = [f.detail for f in situation.findings if not f.passed and f.detail not in said]
    if run.status == "rejected":
        news.append("To propose the same plan again, run with --force.")
    if proposal and proposal != run:
        news.append(f"Run {proposal.run_id} ({proposal.reason}) is still waiting for its verdict.")
    news += tell(folder, None, attempt.occasion.overrides)
    return Outcome(run.run_id, stored=False, warnings=tuple(news), held=run.held)


def report_what_was_cut_short(attempt: Attempt) -> None:
    """A plan whose process ended after storing it, and before telling anyone."""
    owed = attempt.folder / STATE / UNREPORTED
    if owed.exists() and exists(attempt.folder):
        with reading(attempt.folder) as db:
            run = plan_of_flow_run(db, owed.read_text("utf-8"))
        if run:
            report(attempt, Outcome(run.run_id, stored=True))


def stored_before_a_restart(attempt: Attempt) -> Outcome | None:
    """The plan of this very flow run, if it was cut short after storing it."""
    if not exists(attempt.folder):
        return None
    with reading(attempt.folder) as db:
        run = plan_of_flow_run(db, attempt.occasion.flow_run_id)
    return run and Outcome(run.run_id, stored=True, held=run.held)


@step("Comparing with the plan in force")
def compare(folder: Path, situation: Accepted, plan: Plan) -> Effect:
    old_cost = None
    if situation.supersedes:
        with reading(folder) as db:
            old_cost = any_run(db, situation.supersedes).total_cost
    effect = effect_of(plan, old_cost)
    if not situation.is_shock:
        return replace(effect, old_plan_cost=None)
    return replace(effect, waiting_cost=waiting_cost(plan.problem))


def what_if(review: Review, effect: Effect) -> Outcome:
    return Outcome(None, False, warnings_of(review), effect, review.held, review.assumptions)


def warnings_of(review: Review) -> tuple[str, ...]:
    """Doubts about the records first."""
    failed = [finding for finding in review.findings if not finding.passed]
    return tuple(f.detail for f in sorted(failed, key=lambda finding: finding.table != RECORDS))


def noted(attempt: Attempt, before: str, situation: Accepted, outcome: Outcome) -> Outcome:
    """So that a run with nothing new need not start Prefect, unless it has a message to resend."""
    if outcome.run_id and not undelivered(attempt.folder):
        files = ((file.name, file.sha256) for file in situation.files)
        warnings = () if outcome.stored else outcome.warnings
        last_inputs.note(attempt.folder, before, files, outcome.run_id, warnings)
    return outcome


@step("Storing the run")
def persist(
    attempt: Attempt, situation: Accepted, plan: Plan, review: Review, effect: Effect | None = None
) -> Outcome:
    (state_folder(attempt.folder) / UNREPORTED).write_text(
        attempt.occasion.flow_run_id or "", "utf-8"
    )
    with writing(attempt.folder) as db:
        costs, repriced = costs_to_store(db, situation, in_force=not review.held)
        review = replace(review, findings=(*review.findings, *repriced))
        run_id = record_plan(db, attempt.occasion, situation, plan, review, costs, effect)
    return Outcome(run_id, stored=True, effect=effect, held=review.held)


@step("Writing the report")
def report(attempt: Attempt, outcome: Outcome) -> Outcome:
    """Publish the run and tell people. It is stored by now, so no fault here may fail it."""
    folder, plan, warnings = attempt.folder, None, []
    try:
        with reading(folder) as db:
            plan = stored_plan(db, outcome.run_id)
        publish_summary(summarise(plan))
        publish_checks(
            Finding(c.table_name, c.expectation, cast(Severity, c.severity), c.detail, c.passed)
            for c in plan.checks
        )
        write_reports(folder, outcome.run_id)
    except Exception as cause:
        warnings.append(
            f"The run is stored, but its report could not be written ({cause}). "
            f"`mpdr report {outcome.run_id}` makes it again."
        )
        get_run_logger().warning("%s", warnings[0])
    if plan:
        warnings += tell(folder, of_plan(folder, plan, warnings), attempt.occasion.overrides)
    (folder / STATE / UNREPORTED).unlink(missing_ok=True)
    return replace(outcome, warnings=tuple(warnings))
