"""`mpdr desk` and `mpdr serve`."""

import os
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.settings.folder import plant_folder
from mpdr_cli.options import HERE, Folder
from mpdr_cli.terminal import say

if TYPE_CHECKING:
    from deployments.serving import Serving

DESK_PORT = 4300


def desk(
    folder: Folder = HERE,
    port: Annotated[int, typer.Option(min=0, max=65535, help="Its port, on loopback.")] = DESK_PORT,
) -> None:
    """Open the planner's web page, until Ctrl-C. In an empty folder it starts a plant."""
    from mpdr_desk.server import open_desk

    if folder.is_dir() and all(path.name.startswith(".") for path in folder.iterdir()):
        from mpdr_cli.starter import start_empty

        start_empty(folder)
    with open_desk(plant_folder(folder), port) as address, suppress(KeyboardInterrupt):
        logs_in = " This address logs in whoever opens it:" if "key=" in address else ""
        say(f"The planner's desk is open.{logs_in}", "bold")
        say(address)
        say("Press Ctrl-C to stop.")
        while True:
            time.sleep(3600)
    say("Stopped.")


def serve(
    folder: Folder = HERE,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Prefect's port, on loopback.")
    ] = 4200,
    desk_port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port of the planner's desk, on loopback.")
    ] = DESK_PORT,
) -> None:
    """Run the monthly schedule, with the planner's desk and Prefect's UI, until Ctrl-C."""
    from data_contracts.settings.plant_toml import read_toml, settings_from
    from deployments.login import password_file
    from deployments.server import lasting_server
    from mpdr_desk.server import open_desk

    folder, shared = plant_folder(folder), bool(os.environ.get("PREFECT_API_URL"))
    settings = settings_from(read_toml(folder))
    schedule = settings.schedule
    if shared:
        login = "that of the server in PREFECT_API_URL, whatever [serve] says"
    elif settings.serve.login:
        login = f"the line in {password_file(folder)}"
    else:
        login = "none, so anyone on this machine can start runs. Set login = true under [serve]."
    with (
        lasting_server(folder, port, settings.serve.login) as api_url,
        open_desk(folder, desk_port) as desk_address,
    ):
        from deployments.serving import serve as serve_deployments

        def announce(serving: "Serving") -> None:
            say(f"Serving {folder}", "bold")
            say(f"  The desk:      {desk_address}")
            say(f"  Prefect's UI:  {api_url.removesuffix('/api')}")
            say(f"  Its API:       {api_url}")
            say(f"  Login:         {login}")
            say(f"  Deployments:   {', '.join(serving.deployments)}")
            say(f"  Shock events:  mpdr.demand.shock, on {serving.resource_id}")
            say(f"  Next run:      {serving.next_run:%Y-%m-%d %H:%M} {schedule.zone.key}")
            if serving.catching_up:
                say("A scheduled run was missed, and starts now.")
            say("Press Ctrl-C to stop.")

        serve_deployments(folder, schedule, announce, shared)
    say("Stopped.")
