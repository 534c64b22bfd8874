"""`mpdr withdraw`."""

import sys
from typing import Annotated

import typer

from data_contracts.settings.folder import plant_folder
from mpdr_cli.options import HERE, Folder
from mpdr_cli.terminal import say, show_rows
from mpdr_ledger.reporting.audit import Rows


def withdraw(
    file: Annotated[str | None, typer.Argument(help="Its name in the inbox.")] = None,
    reason: Annotated[str, typer.Option(help="Why, for the record.")] = "",
    last_version: Annotated[
        bool, typer.Option("--last-version", help="Only that, and restore the one before.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")
    ] = False,
    list_files: Annotated[bool, typer.Option("--list", help="List what is set aside.")] = False,
    put_back: Annotated[
        str | None, typer.Option(metavar="NAME", help="Return a file that was set aside.")
    ] = None,
    folder: Folder = HERE,
) -> None:
    """Take back all that a file said, and set it aside. The next run plans without it."""
    if (file is not None) + list_files + (put_back is not None) != 1:
        raise typer.BadParameter("give one of a file, --list and --put-back")
    if (file is None and (last_version or dry_run)) or (list_files and reason):
        raise typer.BadParameter("--last-version, --dry-run and --reason are for a file")
    if file is not None and not (reason.strip() or dry_run):
        raise typer.BadParameter("a withdrawal needs a --reason")
    from mpdr_report.totals import totals_table
    from tasks import withdrawals
    from tasks.set_aside import set_aside

    folder = plant_folder(folder)
    if file is not None:
        shown = withdrawals.intent(folder, file, last_version=last_version)
        if shown.follows.totals:
            show_rows(totals_table(shown.follows.totals))
        else:
            say("No figure on record changes.")
        if dry_run:
            say("Nothing was withdrawn.")
            return
        if sys.stdin.isatty() and sys.stdout.isatty():
            typer.confirm("Withdraw it?", abort=True)
        said = withdrawals.withdraw(
            folder, shown.name, shown.token, reason, last_version=last_version
        )
        say("\n".join([*said, "The next run plans without it."]))
    elif put_back is not None:
        said = withdrawals.put_back(folder, put_back, reason)
        say("\n".join([*said, "The next run plans with it."]))
    elif kept := set_aside(folder):
        show_rows(Rows(("Name", "Was", "Why"), [(x.name, x.file, x.why) for x in kept]))
    else:
        say("Nothing is set aside.")
