"""What must be read before a plan: why to doubt it, and whether it is the decision."""

from collections.abc import Iterator

from data_contracts.findings import RECORDS
from mpdr_core.months import month_of, spans
from mpdr_core.wording import AT_A_TERMINAL, listed
from mpdr_ledger.reporting.audit import LATEST
from mpdr_ledger.reporting.stored_plan import StoredPlan
from mpdr_ledger.storage.chain import Approval

FROZEN_ITEM, WITHIN_BAND = "frozen units suit demand", "within the forecast's band"
"""The checks whose warnings the exceptions stand for."""


def doubts(plan: StoredPlan) -> list[str]:
    found = [c.detail for c in plan.checks if c.table_name == RECORDS and not c.passed]
    return list(dict.fromkeys([*rests_on_withdrawn(plan.standing.withdrawn), *found]))


def rests_on_withdrawn(files: list[str]) -> Iterator[str]:
    if files:
        yield f"This plan rests on figures that have been withdrawn ({listed(files)}). Plan again."


def notices(plan: StoredPlan) -> Iterator[str]:
    yield from doubts(plan)
    run, stands = plan.run, plan.standing
    holds = {None: "No plan", LATEST: "A later plan"}.get(stands.in_force, f"Run {stands.in_force}")
    meanwhile = f"{holds} is in force."
    if stands.approval and run.status == "rejected":
        yield f"This plan is not in force. {verdict(stands.approval)} {meanwhile}"
    elif stands.overtaken_by:
        yield f"This plan was proposed, but run {stands.overtaken_by} overtook it. {meanwhile}"
    elif run.status == "proposed":
        yield f"This plan is only proposed, and is held for approval. {meanwhile}"
        yield from run.held
        yield (
            f"Someone must approve or reject it.{AT_A_TERMINAL}mpdr approve {run.run_id}, or "
            f'mpdr reject {run.run_id} --reason "say why".'
        )
    elif stands.fills is not None:
        fills = spans(map(month_of, stands.fills))
        changes = f"only fills {fills}, which had no plan" if fills else "changes no decision"
        yield f"This is a look back: later months have closed. It {changes}."
    elif stands.replaced_by:
        also = "" if stands.in_force in (stands.replaced_by, LATEST) else f" {meanwhile}"
        yield (
            f"This plan is no longer in force: run {stands.replaced_by} replaced it. Do not act on "
            f"it.{also}"
        )
    elif run.looked_back:
        yield (
            "This is a look back: later months have closed. With no ordinary plan yet it is in "
            "force, and a plan as of the next month builds on it."
        )
    elif run.overrides and stands.in_force == run.run_id:
        yield (
            f"This plan is now in force, with {', '.join(run.overrides)}, until the next run "
            f"replaces it.{AT_A_TERMINAL}mpdr run --dry-run tries a setting without that."
        )


def verdict(approval: Approval) -> str:
    why = f": {approval.reason.rstrip('.')}" if approval.reason else ""
    when = f"{approval.decided_at:%Y-%m-%d %H:%M} UTC"
    return f"It was {approval.verdict} by {approval.actor} at {when}{why}."
