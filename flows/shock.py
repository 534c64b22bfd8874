"""The replan after a shock."""

from pathlib import Path

from prefect import flow

from data_contracts.shock_event import Declaration
from mpdr_ledger.errors import LedgerBusy
from tasks.attempt import Request, attempt
from tasks.messages import notify, notifying_of_stops
from tasks.outputs import Outcome, compare, persist, report, what_if
from tasks.planning import check_plan, estimate, explain, forecast, optimise
from tasks.previews import insist_on
from tasks.repeats import declared_already, report_what_was_cut_short, stored_already
from tasks.retry import try_again_later
from tasks.shocks import declare, shock_wanted


@flow(name="shock-replan", persist_result=False)
def shock_replan(
    folder: Path,
    change: str = "",
    months: int = 0,
    reason: str = "",
    items: list[str] | None = None,
    first_month: str | None = None,
    unfreeze: bool = False,
    dry_run: bool = False,
    cancel: int | None = None,
    overrides: list[str] | None = None,
    event: str = "",
    families: list[str] | None = None,
    previewed: str = "",
    adjustments: list[str] | None = None,
    more: list[Declaration] | None = None,
) -> Outcome:
    """Declare a change in demand, or cancel one, and replan from the latest plan's month.

    Args:
        folder: The plant's folder.
        change: A percentage like -30%, or units a month like +200. Empty for `overrides` alone.
        months: How many months it lasts.
        reason: What happened, for the record.
        items: The items that it hits; all, if none is named.
        first_month: When it starts, like 2025-07; the plan's first month if empty.
        unfreeze: Let the frozen months change too; with no change, only for the `items`.
        dry_run: Only show what would change, and store nothing.
        cancel: The id of a shock or an adjustment to end, in place of declaring one.
        overrides: Settings for this run, each like workforce.max=200.
        event: Filled in by a shock event, in place of the shock above. Leave it empty.
        families: Families whose items it hits, beside those named.
        previewed: Filled in by the desk, to insist on the plan that it showed. Leave it empty.
        adjustments: Limits or costs for those months, like workforce.max=200; or pins, like
            pins.2025-07.hires=0. Each lasts until its months have closed, or it is cancelled.
        more: Filled in by the desk, with the further changes of a try. Leave it empty.
    """
    form = Declaration(
        change,
        tuple(items or ()),
        first_month,
        months,
        reason,
        cancel,
        unfreeze,
        families=tuple(families or ()),
        adjustments=tuple(adjustments or ()),
        counts_once=bool(previewed),
        more=tuple(more or ()),
    )
    if not (wanted := shock_wanted(folder, form, event)):
        return Outcome(None, stored=False)
    request = Request(folder, "shock", wanted.on_the_record, overrides or (), dry_run, previewed)
    try:
        with notifying_of_stops(request), attempt(request) as run:
            report_what_was_cut_short(run)
            if outcome := stored_already(run):
                return outcome
            situation = declare(run.folder, request.overrides, wanted)
            if outcome := declared_already(run, situation, event):
                return outcome
            coefficients = estimate(situation)
            demand = forecast(situation)
            plan = optimise(situation, coefficients, demand)
            insist_on(previewed, run.folder, wanted, plan)
            review = check_plan(run.folder, situation, plan)
            effect = compare(run.folder, situation, plan)
            if dry_run:
                return what_if(review, effect)
            stored = persist(run, situation, plan, review, explain(plan), effect)
            outcome, message = report(run, stored)
            return notify(run, outcome, message)
    except LedgerBusy as cause:
        return try_again_later(request, cause)
