"""Prefect's own database, made ready before its server starts."""

import asyncio
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import prefect
from prefect.server.database import provide_database_interface

EMPTY = Path(__file__).with_name("__pycache__") / f"prefect-{prefect.__version__}.db"
"""Prefect takes ten seconds to build an empty database, so one is cached for the next plant."""


def prepare(home: Path) -> None:
    ready, database = home / "ready", home / "prefect.db"
    if ready.exists():
        return
    for leftover in home.glob("prefect.db*"):  # of a first start that was cut short
        leftover.unlink()
    if EMPTY.exists():
        shutil.copyfile(EMPTY, database)
    else:
        asyncio.run(provide_database_interface().create_db())
        with suppress(OSError, sqlite3.Error):  # an installation may be read-only
            _cache(database)
    ready.touch()


def _cache(database: Path) -> None:
    EMPTY.parent.mkdir(exist_ok=True)
    aside = EMPTY.with_suffix(f".{os.getpid()}")
    with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(aside)) as copy:
        source.backup(copy)
    aside.replace(EMPTY)
