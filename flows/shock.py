"""The replan after a shock."""

from pathlib import Path

from prefect import flow

from tasks.attempt import attempt, month_given
from tasks.outputs import Outcome, compare, persist, report, unchanged, what_if
from tasks.planning import check_plan, estimate, forecast, optimise
from tasks.shocks import Declaration, declare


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
) -> Outcome:
    """Declare a change in demand, or cancel one, and replan from the latest plan's month.

    Args:
        folder: The plant's folder.
        change: A percentage like -30%, or units a month like +200.
        months: How many months it lasts.
        reason: What happened, for the record.
        items: The items that it hits; all, if none is named.
        first_month: When it starts, like 2025-07; the plan's first month if empty.
        unfreeze: Let the frozen months change too.
        dry_run: Only show what would change, and store nothing.
        cancel: The id of a shock to end, in place of declaring one.
        overrides: Settings for this run, each like workforce.max=200.
    """
    why = reason or (f"cancelled shock {cancel}" if cancel else "")
    with attempt(folder, "shock", why, overrides or (), store=not dry_run) as run:
        start = month_given(first_month, "first_month")
        wanted = Declaration(change, tuple(items or ()), start, months, reason, cancel, unfreeze)
        basis = declare(run.folder, overrides or (), wanted)
        if outcome := unchanged(run.folder, basis):
            return outcome
        coefficients = estimate(basis)
        demand = forecast(basis)
        planned = check_plan(run.folder, optimise(basis, coefficients, demand))
        effect = compare(run.folder, planned)
        if dry_run:
            return what_if(planned, effect)
        return report(run.folder, planned, persist(run, planned, effect))
