"""Now: the decision in force, what is being waited for, and a proposal's verdict."""

from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Form, Request
from fastapi.responses import Response

from data_contracts.findings import InputRefused
from data_contracts.settings.cron import next_time
from data_contracts.settings.plant_toml import read_toml, settings_from
from data_contracts.sources.inbox import every_file
from deployments.server import is_served
from mpdr_core.months import first_day, month_of
from mpdr_core.wording import listed
from mpdr_desk.differences import difference
from mpdr_desk.pages import Folder, Name, Reason, onward, page, sentences
from mpdr_ledger import audit
from mpdr_ledger.connection import exists, reading
from mpdr_ledger.pending import Pending, pending
from mpdr_ledger.stored_plan import StoredPlan, stored_plan
from mpdr_ledger.verdicts import Verdict, acting_as
from mpdr_report.contents import read_contents
from mpdr_report.notices import doubts
from mpdr_report.phrases import month_name
from mpdr_report.run_charts import run_charts
from mpdr_report.run_page import tiles
from mpdr_report.summary import summarise
from tasks.verdicts import decide

CHARTS = ("demand", "headcount")

router = APIRouter()


@router.get("/")
def now(request: Request, folder: Folder) -> Response:
    contents, proposal, changes, ledger = None, None, None, Pending()
    if exists(folder):
        with reading(folder) as db:
            in_force, proposed = audit.plan_in_force(db), audit.open_proposal(db)
            contents, ledger = in_force and read_contents(db, in_force.run_id), pending(db)
            proposal = stored_plan(db, proposed.run_id) if proposed else None
            if in_force and proposed:
                changes = difference(db, in_force.run_id, proposed.run_id, ("In force", "Proposed"))
    charts = [chart for chart in run_charts(contents) if chart.key in CHARTS] if contents else []
    return page(
        request,
        "now.html",
        [*charts, *(changes.charts if changes else ())],
        in_force=contents and contents.plan,
        proposal=proposal,
        changes=changes,
        stopped=ledger.stopped,
        waiting=list(_waiting(folder, ledger, proposal)),
        schedule=_schedule(folder),
        summarise=summarise,
        tiles=tiles,
        doubts=doubts,
    )


@router.post("/runs/{run_id}/verdict")
def verdict(
    request: Request,
    folder: Folder,
    run_id: int,
    verdict: Annotated[Verdict, Form()],
    name: Name,
    reason: Reason,
) -> Response:
    with acting_as(name):
        decided = decide(folder, run_id, verdict, reason)
    return onward(request, "/", decided.outcome, *decided.warnings)


def _waiting(folder: Path, ledger: Pending, proposal: StoredPlan | None) -> Iterator[str]:
    if proposal:
        yield f"A verdict on run {proposal.run.run_id}."
    elif ledger.not_in_force:
        yield (
            f"A new plan. Run {ledger.not_in_force} took in records that no plan in force has. "
            "Correct a file or a setting and plan again, or adopt a what-if."
        )
    for what, last in ("sales", ledger.last_sales), ("headcount", ledger.last_headcount):
        if last is None:
            yield f"The first {what}."
        elif (due := month_of(last) + 1) < month_of(date.today()):
            yield f"The {what} of {month_name(first_day(due))}."
    new = [each.name for each in every_file(folder) if each.sha256 not in ledger.planned_on]
    if new and ledger.planned_on:
        yield f"A plan on {listed(new)}, which changed since the last one."


def _schedule(folder: Path) -> list[str]:
    try:
        schedule = settings_from(read_toml(folder)).schedule
    except InputRefused as refusal:
        return ["None, until the settings are mended:", *sentences(refusal)]
    then = next_time(schedule.cron, datetime.now(schedule.zone))
    when = f"{then:%A} {then.day} {then:%B %Y at %H:%M} ({schedule.zone.key})"
    if is_served(folder):
        return [f"{when}."]
    return [f"None, because mpdr serve is not running. It would be {when}."]
