"""Persist and report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import cast

from prefect import get_run_logger

from data_contracts.accepted import Accepted
from data_contracts.findings import RECORDS, Finding, Severity
from data_contracts.sources.succession import forget_word
from mpdr_core.model.plan import Plan
from mpdr_core.months import first_day
from mpdr_core.review.effect import Effect, effect_of, waiting_cost
from mpdr_core.review.reasons import Reason
from mpdr_ledger.planning.earlier_runs import aliases_of
from mpdr_ledger.reporting.audit import any_run
from mpdr_ledger.reporting.meeting import money_of_run
from mpdr_ledger.reporting.stored_plan import dropped_production, stored_plan
from mpdr_ledger.storage.connection import reading, writing
from mpdr_ledger.storage.run_lock import state_folder
from mpdr_ledger.writing.record import Review, record_plan
from mpdr_report.finances import Finances, compared
from mpdr_report.messages import Message, of_plan
from mpdr_report.notify import forget_given_up, has_unsent
from mpdr_report.summary import summarise
from tasks import last_inputs
from tasks.artifacts import publish_checks, publish_summary
from tasks.attempt import Attempt
from tasks.costing import costs_to_store
from tasks.meeting import finances_of, meeting_rows
from tasks.mending import mend
from tasks.pricing import past_prices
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


@step("Comparing with the plan in force")
def compare(folder: Path, situation: Accepted, plan: Plan) -> Effect:
    old_cost, dropped, money = None, {}, {}
    if situation.supersedes:
        as_of = first_day(situation.actuals.as_of)
        codes = [*situation.plant.items.names, *aliases_of(situation.plant)]
        with reading(folder) as db:
            old = any_run(db, situation.supersedes)
            old_cost, then = old.total_cost, Finances.of(old, money_of_run(db, old.run_id))
            money = compared(then, finances_of(db, situation, plan)) if then else {}
            dropped = dropped_production(db, as_of, codes, looks_back=situation.looks_back)
    effect = replace(effect_of(plan, old_cost, dropped), money=money)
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
    """So that a run with nothing new need not start Prefect. `before` is its `circumstances`."""
    if outcome.run_id and not has_unsent(attempt.folder):
        files = ((file.name, file.sha256) for file in situation.files)
        warnings = () if outcome.stored else outcome.warnings
        last_inputs.note(attempt.folder, before, files, outcome.run_id, warnings)
    return outcome


@step("Storing the run")
def persist(
    attempt: Attempt,
    situation: Accepted,
    plan: Plan,
    review: Review,
    reasons: Sequence[Reason] = (),
    effect: Effect | None = None,
) -> Outcome:
    """Store the run in one transaction. Only a shock has an `effect` on the plan in force."""
    unreported = state_folder(attempt.folder) / UNREPORTED
    unreported.write_text(attempt.occasion.flow_run_id or "", "utf-8")
    with writing(attempt.folder) as db:
        costs, repriced = costs_to_store(db, situation, in_force=not review.held)
        prices = past_prices(db, situation)
        findings = *review.findings, *repriced, *(prices.findings if prices else ())
        review = replace(review, findings=findings)
        more = partial(meeting_rows, db, situation, plan, prices, review.surprises, reasons)
        run_id = record_plan(db, attempt.occasion, situation, plan, review, costs, effect, more)
    forget_given_up(attempt.folder)
    for file in situation.files:
        forget_word(attempt.folder / "inbox", file.sha256)
    return Outcome(run_id, stored=True, effect=effect, held=review.held)


@step("Writing the report")
def report(attempt: Attempt, outcome: Outcome) -> tuple[Outcome, Message | None]:
    """Publish the run, and word its message. It is stored by now, so no fault may fail it."""
    folder, plan, warnings = attempt.folder, None, []
    try:
        with reading(folder) as db:
            plan = stored_plan(db, outcome.run_id)
        publish_summary(summarise(plan))
        publish_checks(
            Finding(c.table_name, c.expectation, cast(Severity, c.severity), c.detail, c.passed)
            for c in plan.checks
        )
    except Exception as cause:
        warnings.append(f"The run is stored, but could not be shown in Prefect ({cause}).")
    warnings += mend(folder)
    for warning in warnings:
        get_run_logger().warning("%s", warning)
    message = of_plan(folder, plan, warnings) if plan else None
    return replace(outcome, warnings=tuple(warnings)), message
