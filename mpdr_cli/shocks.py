"""`mpdr shock`."""

from typing import Annotated

import typer

from data_contracts.settings.folder import plant_folder
from mpdr_cli.effects import show_effect, show_effect_as_data
from mpdr_cli.options import HERE, DryRun, Folder, Format, Formatted, Overrides, a_month, checked_by
from mpdr_cli.planning import show_outcome
from mpdr_cli.showing import warn_of_notices
from mpdr_cli.terminal import say, show_rows
from mpdr_ledger.reporting.audit import shock_list
from mpdr_ledger.storage.connection import reading


def _parse_change(text: str) -> object:
    from mpdr_core.plant.shocks import parse_change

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
    families: Annotated[
        list[str] | None,
        typer.Option("--family", help="A family that it hits. Units are shared among its items."),
    ] = None,
    first_month: Annotated[
        str | None,
        typer.Option("--from", metavar="MONTH", callback=a_month, help="Next month, if not given."),
    ] = None,
    months: Annotated[int | None, typer.Option(min=1, help="How many months it lasts.")] = None,
    reason: Annotated[str, typer.Option(help="What happened, for the record.")] = "",
    dry_run: DryRun = False,
    unfreeze: Annotated[
        bool,
        typer.Option(
            "--unfreeze", help="Let frozen months change too; with no --change, only for --item."
        ),
    ] = False,
    list_shocks: Annotated[
        bool, typer.Option("--list", help="List the shocks and adopted decisions.")
    ] = False,
    cancel: Annotated[
        int | None, typer.Option(metavar="ID", help="End one of those, and replan.")
    ] = None,
    folder: Folder = HERE,
    overrides: Overrides = None,
    form: Formatted = Format.TABLE,
) -> None:
    """Declare a change in demand, and replan at once."""
    only_unfreeze = unfreeze and change is None and cancel is None
    if list_shocks + (cancel is not None) + (change is not None) + only_unfreeze != 1:
        raise typer.BadParameter("give one of --change, --list, --cancel and --unfreeze")
    if change and not (months and (reason.strip() or dry_run)):
        raise typer.BadParameter("a shock needs --months and --reason")
    if only_unfreeze and not (reason.strip() or dry_run):
        raise typer.BadParameter("--unfreeze needs a --reason")
    if change is None and (months or first_month or ((items or families) and not unfreeze)):
        raise typer.BadParameter("--months, --from, --item and --family need a --change")
    if list_shocks and (reason or dry_run or overrides):
        raise typer.BadParameter("--list takes no --reason, --dry-run or --set")
    with reading(folder) as db:
        declared = shock_list(db)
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
            families=families,
            first_month=first_month,
            unfreeze=unfreeze,
            dry_run=dry_run,
            cancel=cancel,
            overrides=overrides,
        )
    if not outcome.stored:
        show_outcome(folder, outcome, form)
    elif form is Format.TABLE:
        show_outcome(folder, outcome, form)
        say("\nBefore and after", "bold")
        show_effect(outcome)
    else:
        show_effect_as_data(outcome, form)
        warn_of_notices(folder, outcome.run_id)
