"""`mpdr backup` and `mpdr restore`."""

from pathlib import Path
from typing import Annotated

import typer

from data_contracts.settings.folder import plant_folder
from mpdr_cli.options import HERE, Folder
from mpdr_cli.terminal import say, warn
from mpdr_core.wording import counted


def backup(
    archive: Annotated[Path, typer.Argument(help="A new file, like plant.tar.gz.")],
    folder: Folder = HERE,
) -> None:
    """Write the whole plant to one archive. It may be in use."""
    from tasks.backups import back_up

    kept = back_up(plant_folder(folder), archive)
    say(f"{archive} has {counted(kept.files, 'file')} and {counted(kept.runs, 'run')}.", "bold")
    warn(*kept.remarks)


def restore(
    archive: Annotated[Path, typer.Argument(exists=True, dir_okay=False)],
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
) -> None:
    """Make a plant from a backup, and verify it. Nothing is overwritten."""
    from tasks import backups

    kept = backups.restore(archive, folder.resolve())
    say(f"{folder} has {counted(kept.files, 'file')}, and {counted(kept.runs, 'run')} verified.")
    warn(*kept.remarks)
