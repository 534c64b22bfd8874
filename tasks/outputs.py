"""Persist and report."""

from dataclasses import dataclass, replace
from pathlib import Path

from prefect import get_run_logger

from mpdr_core.shock_effect import ShockEffect
from mpdr_ledger.audit import latest_plan
from mpdr_ledger.connection import exists, reading
from mpdr_ledger.record import Basis, Planned, record_plan
from mpdr_ledger.stored_plan import stored_plan
from mpdr_report import write_reports
from mpdr_report.summary import summarise
from tasks.artifacts import publish_checks, publish_summary
from tasks.attempt import Attempt
from tasks.step import step


@dataclass(frozen=True)
class Outcome:
    """How a flow ended.

    `run_id` is the plan now in force, and None after a dry run. `stored` says whether this flow
    made it. `warnings` are those that the ledger does not hold.
    """

    run_id: int | None
    stored: bool
    warnings: tuple[str, ...] = ()
    effect: ShockEffect | None = None


def unchanged(folder: Path, basis: Basis) -> Outcome | None:
    """The latest plan, if this run would plan from just the same and has nothing new to store."""
    if basis.accepted.has_news or basis.declared or basis.cancelled or not exists(folder):
        return None
    with reading(folder) as db:
        run_id, fingerprint = latest_plan(db)
        if fingerprint != basis.fingerprint or basis.situation.unfrozen:
            return None
        plan = stored_plan(db, run_id)
    get_run_logger().info("Nothing has changed since run %s.", run_id)
    publish_summary(summarise(plan))
    publish_checks(basis.accepted.findings)
    said = {check.detail for check in plan.checks}
    news = (f.detail for f in basis.accepted.findings if not f.passed and f.detail not in said)
    return Outcome(run_id, stored=False, warnings=tuple(news))


def what_if(planned: Planned, effect: ShockEffect) -> Outcome:
    warnings = tuple(finding.detail for finding in planned.findings if not finding.passed)
    return Outcome(None, stored=False, warnings=warnings, effect=effect)


@step("Storing the run")
def persist(attempt: Attempt, planned: Planned, effect: ShockEffect | None = None) -> Outcome:
    planned = replace(planned, old_plan_cost=effect.old_plan_cost if effect else None)
    run_id = record_plan(attempt.folder, attempt.occasion, planned)
    return Outcome(run_id, stored=True, effect=effect)


@step("Writing the report")
def report(folder: Path, planned: Planned, outcome: Outcome) -> Outcome:
    """The run is stored by now, so no fault here may fail it."""
    try:
        with reading(folder) as db:
            plan = stored_plan(db, outcome.run_id)
        publish_summary(summarise(plan))
        publish_checks(planned.findings)
        write_reports(folder, outcome.run_id)
    except Exception as cause:
        detail = (
            f"The run is stored, but its report could not be written ({cause}). "
            f"`mpdr report {outcome.run_id}` makes it again."
        )
        get_run_logger().warning("%s", detail)
        return replace(outcome, warnings=(detail,))
    return outcome
