"""Now: the decision in force, what is being waited for, and a proposal's verdict."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Form, Request
from fastapi.responses import Response

from data_contracts.findings import ABSENT_STOCK, FILES_AGREE, KNOWN_ITEMS, InputRefused
from data_contracts.settings.cron import next_time
from data_contracts.settings.plant_toml import read_toml, reading_settings, settings_from
from data_contracts.sources.inbox import changed_since
from deployments.server import is_served
from mpdr_core.months import first_day, month_of
from mpdr_core.wording import listed
from mpdr_desk.access import only
from mpdr_desk.accounts import Role
from mpdr_desk.differences import difference
from mpdr_desk.pages import Folder, Name, Reason, lines_of, onward, page, sentences
from mpdr_desk.scenarios import address_of
from mpdr_ledger.errors import GivenAlready
from mpdr_ledger.reporting import audit
from mpdr_ledger.reporting.pending import Pending, pending, refused_by, rejected
from mpdr_ledger.reporting.standing import standing
from mpdr_ledger.reporting.stored_plan import StoredPlan, stored_plan
from mpdr_ledger.reporting.this_month import from_month, unrecruited
from mpdr_ledger.storage.connection import exists, reading
from mpdr_ledger.writing.verdicts import Verdict, acting_as, needs_other_eyes
from mpdr_report.attention import far_off_so_far
from mpdr_report.contents import Contents, read_contents
from mpdr_report.files import DATA_DOCS
from mpdr_report.notices import FROZEN_ITEM, doubts
from mpdr_report.notices import verdict as verdict_in_words
from mpdr_report.phrases import month_name
from mpdr_report.run_charts import run_charts
from mpdr_report.run_page import Tile, review_tile, tiles
from mpdr_report.summary import summarise
from tasks.mending import mend_in_passing
from tasks.verdicts import decide, four_eyes, outdated

CHARTS = ("demand", "headcount")
MONTH_TILES = 2

router = APIRouter()


@router.get("/")
def now(request: Request, folder: Folder) -> Response:
    contents, orders, proposal, changes, ledger = None, None, None, None, Pending()
    faults, rejections, failed, stale, decisions = mend_in_passing(folder), [], {}, [], []
    if exists(folder):
        with reading(folder) as db:
            in_force, proposed = audit.plan_in_force(db), audit.open_proposal(db)
            ledger, rejections, failed = pending(db), rejected(db), refused_by(db)
            if in_force:
                contents = read_contents(db, in_force.run_id)
                orders = from_month(db, contents.plan, _running_month(in_force, ledger))
                decisions = [x for x in audit.shock_list(db).records() if x["state"] == "in force"]
            if proposed:
                proposal, stale = stored_plan(db, proposed.run_id), outdated(db, folder, proposed)
            if in_force and proposed:
                changes = difference(db, in_force.run_id, proposed.run_id, ("In force", "Proposed"))
    charts = [chart for chart in run_charts(contents) if chart.key in CHARTS] if contents else []
    return page(
        request,
        "now.html",
        [*charts, *(changes.charts if changes else ())],
        in_force=contents and contents.plan,
        orders=orders,
        decisions=decisions,
        unrecruited=contents and orders and unrecruited(contents.plan, orders.months[0].month),
        to_unfreeze=_to_unfreeze,
        faults=faults,
        rejections=[f"Run {x.run_id} is not in force. {verdict_in_words(x)}" for x in rejections],
        proposal=proposal,
        stale=stale,
        is_own=proposal and _is_own(folder, proposal.run, request.state.account.name),
        changes=changes,
        stopped=lines_of(ledger.stopped or ""),
        has_data_docs=failed and (folder / DATA_DOCS).exists(),
        has_new_codes=KNOWN_ITEMS in failed,
        asks_of_stock=ABSENT_STOCK in failed and not reading_settings(folder).checks.absent_stock,
        in_parts=failed.get(FILES_AGREE),
        waiting=list(_waiting(folder, ledger, proposal)),
        schedule=_schedule(folder),
        summarise=summarise,
        tiles=_tiles(contents, orders) if contents else [],
        doubts=doubts,
        far_off_so_far=far_off_so_far,
        address_of=address_of,
    )


@router.post("/runs/{run_id}/verdict", dependencies=[only(Role.APPROVER)])
def verdict(
    request: Request,
    folder: Folder,
    run_id: int,
    verdict: Annotated[Verdict, Form()],
    name: Name,
    reason: Reason,
) -> Response:
    try:
        with acting_as(name):
            decided = decide(folder, run_id, verdict, reason)
    except GivenAlready:
        with reading(folder) as db:
            given = standing(db, audit.any_run(db, run_id)).approval
        if not given or (given.actor, given.reason) != (name, reason):
            raise  # someone else's, so this reason is not on the record
        return onward(request, "/", f"Run {run_id} is {verdict}.", verdict_in_words(given))
    return onward(request, "/", decided.outcome, *decided.warnings)


def _is_own(folder: Path, run: audit.Run, name: str) -> bool:
    with suppress(InputRefused):  # the verdict will say what is wrong with the settings
        return needs_other_eyes(run, name, four_eyes(folder))
    return False


def _running_month(in_force: audit.Run, ledger: Pending) -> date:
    """The one after the last that has closed, which a plan that is not in force may have seen."""
    closed = min(ledger.last_sales or date.min, ledger.last_headcount or date.min)
    return first_day(month_of(max(closed, in_force.as_of)) + 1)


def _tiles(contents: Contents, orders: StoredPlan | None) -> list[Tile]:
    """Those of the running month, and then the whole plan's."""
    return [
        *(islice(tiles(orders), MONTH_TILES) if orders else ()),
        *islice(tiles(contents.plan), MONTH_TILES, None),
        *review_tile(contents.review),
    ]


def _to_unfreeze(plan: StoredPlan) -> Iterator[str]:
    warned = [each.detail for each in plan.checks if each.expectation == FROZEN_ITEM]
    for each in plan.next_month:
        if any(detail.startswith(f'"{each.item}" ') for detail in warned):
            yield each.item


def _waiting(folder: Path, ledger: Pending, proposal: StoredPlan | None) -> Iterator[str]:
    if proposal:
        yield f"A verdict on run {proposal.run.run_id}."
    elif ledger.not_in_force:
        yield (
            f"A new plan. Run {ledger.not_in_force} took in or withdrew records, and no plan in "
            "force has that. Plan again, with any file or setting corrected, or adopt a what-if."
        )
    elif not ledger.planned_on:
        yield "A first plan."
    for what, last in ("sales", ledger.last_sales), ("headcount", ledger.last_headcount):
        if last and (due := month_of(last) + 1) < month_of(date.today()):
            yield f"The {what} of {month_name(first_day(due))}."
    if ledger.planned_on and (new := changed_since(folder, ledger.planned_on)):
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
    return [f"None, because the service that plans by itself is not running. It would be {when}."]
