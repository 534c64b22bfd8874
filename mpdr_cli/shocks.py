"""`mpdr shock`."""

from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.folder import plant_folder
from mpdr_cli.options import HERE, Folder, Format, Formatted, Overrides, a_month, checked_by
from mpdr_cli.planning import show_outcome
from mpdr_cli.terminal import complain, say, section, show_rows
from mpdr_core.months import first_day
from mpdr_ledger.audit import Rows, planned_run, shock_list
from mpdr_ledger.connection import reading
from mpdr_report.phrases import money, month_name, staffing
from mpdr_report.summary import old_plan_price
from mpdr_report.text_formats import to_json

if TYPE_CHECKING:
    from flows import Outcome
    from mpdr_core.shock_effect import ShockEffect


def _parse_change(text: str) -> object:
    from mpdr_core.shocks import parse_change

    return parse_change(text)


def shock(
    change: Annotated[
        str | None,
        typer.Option(
            callback=checked_by(_parse_change),
            help="A percentage (--change=-30%), or units a month (+200).",
        ),
    ] = None,
    items: Annotated[
        list[str] | None,
        typer.Option("--item", help="An item that it hits; all, if none is named."),
    ] = None,
    first_month: Annotated[
        str | None,
        typer.Option("--from", metavar="MONTH", callback=a_month, help="Next month, if not given."),
    ] = None,
    months: Annotated[int | None, typer.Option(min=1, help="How many months it lasts.")] = None,
    reason: Annotated[str, typer.Option(help="What happened, for the record.")] = "",
    dry_run: Annotated[bool, typer.Option("--dry-run", help="A what-if: store nothing.")] = False,
    unfreeze: Annotated[
        bool, typer.Option("--unfreeze", help="Let frozen months change too.")
    ] = False,
    list_shocks: Annotated[bool, typer.Option("--list", help="List the declared shocks.")] = False,
    cancel: Annotated[
        int | None, typer.Option(metavar="ID", help="End a shock, and replan.")
    ] = None,
    folder: Folder = HERE,
    overrides: Overrides = None,
    form: Formatted = Format.TABLE,
) -> None:
    """Declare a change in demand, and replan at once."""
    if list_shocks + (cancel is not None) + (change is not None) != 1:
        raise typer.BadParameter("give one of --change, --list and --cancel")
    if change and not (months and (reason.strip() or dry_run)):
        raise typer.BadParameter("a shock needs --months and --reason")
    with reading(folder) as db:
        currency, declared = planned_run(db).setting("currency"), shock_list(db)
    if list_shocks:
        show_rows(declared, form)
        return

    from deployments import prefect_server

    folder = plant_folder(folder)
    with prefect_server(folder, preload=["flows", "statsforecast.models"]):
        from flows import shock_replan

        outcome = shock_replan(
            folder,
            change=change or "",
            months=months or 0,
            reason=reason or "what-if" * dry_run,
            items=items,
            first_month=first_month,
            unfreeze=unfreeze,
            dry_run=dry_run,
            cancel=cancel,
            overrides=overrides,
        )
    if outcome.effect is None:
        show_outcome(folder, outcome, form)
    elif form is Format.TABLE:
        if outcome.stored:
            show_outcome(folder, outcome, form)
        _show_effect(outcome.effect, currency, dry_run)
    else:
        _show_effect_as_data(outcome, outcome.effect, form)
    if outcome.effect and (dry_run or form is not Format.TABLE):
        for warning in outcome.warnings:
            complain(f"warning: {warning}", "yellow")


def _by_month(effect: "ShockEffect") -> Rows:
    columns = ("month", "demand", "people_before", "people_after", "build_before", "build_after")
    figures = (each.tolist() for each in (effect.demand, *effect.headcount, *effect.production))
    return Rows(columns, list(zip(map(first_day, effect.months), *figures, strict=True)))


def _show_effect(effect: "ShockEffect", currency: str, dry_run: bool) -> None:
    say("What if: nothing was stored" if dry_run else "\nBefore and after", "bold")
    rows = _by_month(effect)
    show_rows(Rows(tuple(name.replace("_", " ").capitalize() for name in rows.columns), rows.rows))
    (before, after), month = effect.cost, month_name(first_day(effect.months[0]))
    lines = [
        *(f"With {shock}." for shock in effect.shocks),
        f"In {month}, {staffing(effect.hires[0], effect.layoffs[0])}.",
        f"The planned cost goes from {money(before)} to {money(after, currency)}.",
    ]
    if effect.old_plan_cost is not None:
        lines.append(old_plan_price(effect.old_plan_cost, after, currency))
    section("Effect", lines)


def _show_effect_as_data(outcome: "Outcome", effect: "ShockEffect", form: Format) -> None:
    if form is Format.CSV:
        show_rows(_by_month(effect), form)
        return
    costs = {"cost_before": effect.cost[0], "total_cost": effect.cost[1]}
    rest = {"old_plan_cost": effect.old_plan_cost, "months": _by_month(effect)}
    print(to_json({"run_id": outcome.run_id} | costs | rest))
