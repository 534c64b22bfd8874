"""What must be read before a plan: why to doubt it, and whether it is the decision."""

from collections.abc import Iterator

from data_contracts.findings import RECORDS
from mpdr_core.months import month_of, spans
from mpdr_ledger.chain import Approval
from mpdr_ledger.stored_plan import StoredPlan


def doubts(plan: StoredPlan) -> list[str]:
    return [c.detail for c in plan.checks if c.table_name == RECORDS and not c.passed]


def notices(plan: StoredPlan) -> Iterator[str]:
    yield from doubts(plan)
    run, stands = plan.run, plan.standing
    meanwhile = f"Run {stands.in_force} is in force." if stands.in_force else "No plan is in force."
    if stands.approval and run.status == "rejected":
        yield f"This plan is not in force. {verdict(stands.approval)} {meanwhile}"
    elif stands.overtaken_by:
        yield f"This plan was proposed, but run {stands.overtaken_by} overtook it. {meanwhile}"
    elif run.status == "proposed":
        yield f"This plan is only proposed, and is held for approval. {meanwhile}"
        yield from run.held
        yield (
            f"To put it in force: mpdr approve {run.run_id}. To turn it down: "
            f'mpdr reject {run.run_id} --reason "say why".'
        )
    elif stands.fills is not None:
        fills = spans(map(month_of, stands.fills))
        changes = f"only fills {fills}, which had no plan" if fills else "changes no decision"
        yield f"This is a look back: later months have closed. It {changes}."
    elif run.looked_back:
        yield (
            "This is a look back: later months have closed. With no ordinary plan yet it is in "
            "force, and a plan as of the next month builds on it."
        )
    elif run.overrides and stands.in_force == run.run_id:
        yield (
            f"This plan is now in force, with {', '.join(run.overrides)}, until the next run "
            "replaces it. To try a setting without that, add --dry-run."
        )


def verdict(approval: Approval) -> str:
    why = f": {approval.reason.rstrip('.')}" if approval.reason else ""
    when = f"{approval.decided_at:%Y-%m-%d %H:%M} UTC"
    return f"It was {approval.verdict} by {approval.actor} at {when}{why}."
