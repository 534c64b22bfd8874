"""The replan after a shock."""

from pathlib import Path
from typing import cast

from prefect import flow
from prefect.runtime import deployment

from data_contracts.settings.folder import resource_id
from data_contracts.shock_event import Declaration, declaration_in
from mpdr_ledger.errors import LedgerBusy
from tasks.attempt import attempt, plant_of
from tasks.outputs import (
    Outcome,
    compare,
    persist,
    report,
    report_what_was_cut_short,
    stored_before_a_restart,
    unchanged,
    what_if,
)
from tasks.planning import check_plan, estimate, forecast, optimise
from tasks.previews import insist_on
from tasks.retry import try_again_later
from tasks.shocks import declare, is_for_another_plant, repeated_event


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
) -> Outcome:
    """Declare a change in demand, or cancel one, and replan from the latest plan's month.

    Args:
        folder: The plant's folder.
        change: A percentage like -30%, or units a month like +200. Empty for `overrides` alone.
        months: How many months it lasts.
        reason: What happened, for the record.
        items: The items that it hits; all, if none is named.
        first_month: When it starts, like 2025-07; the plan's first month if empty.
        unfreeze: Let the frozen months change too.
        dry_run: Only show what would change, and store nothing.
        cancel: The id of a shock to end, in place of declaring one.
        overrides: Settings for this run, each like workforce.max=200.
        event: Filled in by a shock event, in place of the shock above. Leave it empty.
        families: Families whose items it hits, beside those named.
        previewed: Filled in by the desk, to insist on the plan that it showed. Leave it empty.
    """
    wanted = Declaration(
        change,
        tuple(items or ()),
        first_month,
        months,
        reason,
        cancel,
        unfreeze,
        families=tuple(families or ()),
    )
    if event:
        if is_for_another_plant(event, plant_of(folder)):
            return Outcome(None, stored=False)
        wanted = declaration_in(event, resource_id(plant_of(folder)))
    why = wanted.reason or (f"cancelled shock {cancel}" if cancel else "")
    try:
        with attempt(folder, "shock", why, overrides or (), store=not dry_run) as run:
            if not dry_run:
                report_what_was_cut_short(run)
            if outcome := stored_before_a_restart(run):
                return outcome
            situation = declare(run.folder, overrides or (), wanted)
            if not previewed and (outcome := unchanged(run, situation)):
                if event:
                    raise repeated_event(wanted, outcome.run_id)
                return outcome
            coefficients = estimate(situation)
            demand = forecast(situation)
            plan = optimise(situation, coefficients, demand)
            insist_on(previewed, run.folder, plan)
            review = check_plan(run.folder, situation, plan)
            effect = compare(run.folder, situation, plan)
            if dry_run:
                return what_if(review, effect)
            return report(run, persist(run, situation, plan, review, effect))
    except LedgerBusy as cause:
        if not deployment.id:
            raise
        return cast(Outcome, try_again_later(folder, cause, is_shock=True))
