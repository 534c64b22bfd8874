"""The commands, and the exit status of each way to fail.

Each command imports what it needs when it runs, so that an audit never waits for Prefect to load.
"""

import gc
import io
import logging
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from mpdr_cli import (
    audit,
    backtesting,
    backups,
    meeting,
    notifying,
    planning,
    preparing,
    serving,
    shocks,
    users,
    verdicts,
    withdrawing,
)
from mpdr_cli.failures import EXPECTED, explain
from mpdr_cli.mending import mending
from mpdr_ledger.errors import MachineFault
from mpdr_ledger.storage.machine import fault_behind

app = typer.Typer(
    name="mpdr",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "Start": (preparing.demo, preparing.init, preparing.read, preparing.check),
    "Plan": (
        serving.desk,
        planning.run,
        shocks.shock,
        verdicts.approve,
        verdicts.reject,
        withdrawing.withdraw,
        serving.serve,
        notifying.notify,
        backtesting.backtest,
    ),
    "Audit": (
        audit.history,
        audit.show,
        meeting.review,
        meeting.sensitivity,
        audit.diff,
        audit.sql,
        audit.export,
        audit.report,
        audit.verify,
        audit.replay,
    ),
    "Look after": (backups.backup, backups.restore),
}
for panel, commands in PANELS.items():
    for command in commands:
        app.command(rich_help_panel=panel)(mending(command) if panel == "Audit" else command)
app.add_typer(users.app, name="user", rich_help_panel="Look after")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"mpdr {version('mpdr-planner')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Plan headcount and production for the months ahead, and keep the record."""


def main() -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    progress = logging.getLogger("mpdr.progress")
    progress.addHandler(logging.StreamHandler())
    progress.handlers[-1].setFormatter(logging.Formatter("%(message)s ..."))
    progress.setLevel(logging.INFO)
    progress.propagate = False
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app()
    except EXPECTED as failure:
        sys.exit(explain(failure))
    except Exception as failure:
        if not (lack := fault_behind(failure, Path())):
            raise
        sys.exit(explain(MachineFault(lack)))
    finally:
        gc.freeze()  # spares the exit a search of every loaded library for garbage
