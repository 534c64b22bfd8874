"""`mpdr notify`."""

from typing import Annotated

import typer

from data_contracts.settings.folder import FILE, plant_folder
from mpdr_cli.failures import FAILED
from mpdr_cli.options import HERE, Folder
from mpdr_cli.terminal import complain, say


def notify(
    test: Annotated[bool, typer.Option("--test", help="Send a trial message.")] = False,
    folder: Folder = HERE,
) -> None:
    """Try the addresses that are told of plans and troubles."""
    from data_contracts.settings.plant_toml import notify_settings
    from mpdr_report.messages import trial
    from mpdr_report.notify import has_addresses, send

    if not test:
        raise typer.BadParameter("give --test; runs send their own messages")
    folder = plant_folder(folder)
    if not has_addresses(notify_settings(folder)):
        raise typer.BadParameter(f"{FILE} has no urls or urls_env under [notify]")
    faults = send(folder, trial(folder))
    for fault in faults:
        complain(fault, "red")
    if faults:
        raise typer.Exit(FAILED)
    say("The trial message was sent to every address.")
