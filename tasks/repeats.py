"""A run that has been made before: it is answered with the stored plan, and counts once."""

from prefect import get_run_logger

from data_contracts.accepted import Accepted
from data_contracts.findings import InputRefused, error
from data_contracts.fingerprint import fingerprint
from mpdr_core.wording import AT_A_TERMINAL
from mpdr_ledger.reporting import audit
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.connection import exists, reading
from mpdr_ledger.storage.run_lock import STATE
from mpdr_report.summary import summarise
from tasks.artifacts import publish_checks, publish_summary
from tasks.attempt import Attempt
from tasks.mending import mend
from tasks.messages import notify
from tasks.outputs import UNREPORTED, Outcome, report


def unchanged(attempt: Attempt, situation: Accepted) -> Outcome | None:
    """The last plan, if this run would plan from just the same and has nothing new to store."""
    folder = attempt.folder
    if situation.has_news or situation.unfrozen or situation.unfrozen_items or not exists(folder):
        return None
    with reading(folder) as db:
        run = audit.last_with_fingerprint(
            db, fingerprint(situation), for_a_shock=situation.is_shock
        )
        if run is None:
            return None
        proposal, plan = audit.open_proposal(db), stored_plan(db, run.run_id)
    changes_shocks = situation.declared or situation.cancelled or situation.adopted
    is_outdated = plan.standing.overtaken_by or plan.standing.withdrawn
    if is_outdated or (changes_shocks and run != proposal):
        return None
    get_run_logger().info("Nothing has changed since run %s.", run.run_id)
    publish_summary(summarise(plan))
    publish_checks(situation.findings)
    said = {check.detail for check in plan.checks}
    news = [f.detail for f in situation.findings if not f.passed and f.detail not in said]
    if run.status == "rejected":
        news.append(f"The same plan is not proposed again unasked.{AT_A_TERMINAL}mpdr run --force")
    if proposal and proposal != run:
        news.append(f"Run {proposal.run_id} ({proposal.reason}) is still waiting for its verdict.")
    outcome = Outcome(run.run_id, stored=False, warnings=(*news, *mend(folder)), held=run.held)
    return notify(attempt, outcome)


def declared_already(attempt: Attempt, situation: Accepted, event: str) -> Outcome | None:
    """The run that has this shock. Nobody reads the answer to an `event`, so that is refused."""
    outcome = None if attempt.occasion.previewed else unchanged(attempt, situation)
    if outcome and event:
        detail = (
            f'The same shock ("{attempt.occasion.reason}") is in run {outcome.run_id} already, so '
            "it counts once. If this is a second one, give it another reason."
        )
        raise InputRefused([error("request", "new shock", detail)])
    return outcome


def stored_already(attempt: Attempt) -> Outcome | None:
    """The plan of this very flow run, if that was cut short; or of this very adoption."""
    if not exists(attempt.folder):
        return None
    with reading(attempt.folder) as db:
        own = audit.plan_of_flow_run(db, attempt.occasion.flow_run_id)
        run = own or audit.adopted_as(db, attempt.occasion.previewed)
    return Outcome(run.run_id, stored=bool(own), held=run.held) if run else None


def report_what_was_cut_short(attempt: Attempt) -> None:
    """A plan whose process ended after storing it, and before telling anyone."""
    owed = attempt.folder / STATE / UNREPORTED
    if not attempt.dry_run and owed.exists() and exists(attempt.folder):
        with reading(attempt.folder) as db:
            run = audit.plan_of_flow_run(db, owed.read_text("utf-8"))
        if run:
            notify(attempt, *report(attempt, Outcome(run.run_id, stored=True)))
