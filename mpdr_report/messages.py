"""What people are told: a plan, or why there is none and what to do about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from data_contracts.findings import NO_PROPOSAL, REACHABLE, FilesLate, InputRefused
from data_contracts.settings.service import Occasion
from mpdr_core.wording import argument
from mpdr_ledger.errors import LedgerBusy, NotInLedger
from mpdr_ledger.reporting.stored_plan import StoredPlan
from mpdr_report.attention import far_off_so_far
from mpdr_report.files import REPORTS, known_desk_url
from mpdr_report.summary import summarise


@dataclass(frozen=True)
class Message:
    """In a `topic`, the same text with the same `cause` is sent once. A trial has no occasion."""

    occasion: Occasion | None
    title: str
    paragraphs: tuple[str, ...]
    attachments: tuple[str, ...] = ()
    topic: str = "plans"
    cause: str = ""
    also: Occasion | None = None
    is_alert: bool = False

    @property
    def occasions(self) -> set[Occasion | None]:
        return {self.occasion, self.also, "alert" if self.is_alert else None}


def of_plan(folder: Path, plan: StoredPlan, remarks: Sequence[str] = ()) -> Message:
    run, summary = plan.run, summarise(plan)
    proposed = run.status == "proposed"
    files = (folder / REPORTS / f"run-{run.run_id}.{suffix}" for suffix in ("xlsx", "html"))
    shown = (
        "Warnings",
        "This month so far",
        "Money",
        "Needs attention",
        "Changes and limits",
        "What the limits cost",
    )
    # Those who were asked for a verdict must hear that it can no longer be given.
    overtakes = any(check.expectation == NO_PROPOSAL and not check.passed for check in plan.checks)
    alerts = [line.detail for line in far_off_so_far(plan)]
    title = summary.title + (" needs your approval" if proposed else "")
    return Message(
        "proposed" if proposed else "planned",
        title + ("; this month's sales are far off" if alerts else ""),
        (
            "\n".join([*summary.notices, *alerts]),
            "\n".join([*summary.decision, summary.cost[0]]),
            *(
                "\n".join([f"{heading}:", *(f"- {line}" for line in lines)])
                for heading in shown
                if (lines := dict(summary.sections).get(heading))
            ),
            *remarks,
            *_link(folder, plan),
            f"The report is in {folder / REPORTS}. The run's chain hash is {run.chain_hash}.",
        ),
        tuple(str(file) for file in files if file.is_file()),
        also="proposed" if overtakes else None,
        is_alert=bool(alerts),
    )


def _link(folder: Path, plan: StoredPlan) -> list[str]:
    if not (url := known_desk_url(folder)):
        return []
    if plan.run.status == "proposed":
        return [f"Approve or reject it at {url}/#proposal"]
    return [f"See it at {url}/runs/{plan.run.run_id}/report"]


def of_stop(
    folder: Path, cause: Exception, *, is_shock: bool, retried: bool, run: str, reason: str = ""
) -> Message:
    """`retried` says that a wait is tried again unasked. `run` tells one shock from the next."""
    shock = f'the shock "{reason}"' if reason else "the shock"
    what = shock if is_shock else "the monthly run"
    again = "declare the shock again" if is_shock else f"run `mpdr run -C {argument(str(folder))}`"
    later = "It is tried again by itself." if retried else f"Then {again}."
    occasion: Occasion
    match cause:
        case FilesLate() if cause.findings[-1].check == REACHABLE:
            occasion, said, advice = "waiting", "is waiting for its database", later
        case FilesLate():
            occasion, said = "waiting", "is waiting for files"
            advice = f"Put the exports in {folder / 'inbox'}. {later}"
        case LedgerBusy():
            occasion, said, advice = "waiting", "is waiting for the ledger", later
        case InputRefused() | NotInLedger():
            occasion, said, advice = "refused", "was refused", f"Mend this, and then {again}."
        case _:
            occasion, said = "failed", "failed"
            advice = f"Pass this on to whoever looks after mpdr. When it is mended, {again}."
    detail = str(cause) if occasion != "failed" else f"{type(cause).__name__}: {cause}"
    return Message(
        occasion,
        f"{folder.name}: {what} {said}",
        (detail, f"No new plan was made. {advice}"),
        topic="shocks" if is_shock else "monthly",
        # A trouble that lasts is mentioned again each month.
        cause=run if is_shock and occasion != "waiting" else f"{date.today():%Y-%m}",
    )


def died(folder: Path, run: str, *, is_shock: bool) -> Message:
    cause = ChildProcessError(
        f'the process of the Prefect run "{run}" ended unexpectedly. Did memory run out?'
    )
    return of_stop(folder, cause, is_shock=is_shock, retried=False, run=run)


def trial(folder: Path) -> Message:
    text = f"Messages about the plant in {folder} will arrive like this one."
    return Message(None, f"{folder.name}: a trial message from mpdr", (text,))
