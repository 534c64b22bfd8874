"""Writing the report's files. Their libraries load on first use, so that audit stays quick."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from mpdr_ledger.audit import Rows, latest_plan
from mpdr_ledger.connection import reading

if TYPE_CHECKING:
    from mpdr_core.backtest.results import Backtest

REPORTS = "reports"


def write_reports(folder: str | Path, run_id: int | None = None) -> tuple[Path, ...]:
    """Write a run's page and workbook, and latest.html if no later run has made a plan.

    The default is the latest plan. The workbook comes last, so that the OSError for one that is
    open in Excel costs nothing else.
    """
    from mpdr_report.contents import read_contents
    from mpdr_report.run_page import run_page
    from mpdr_report.workbook import run_workbook

    with reading(Path(folder)) as db:
        contents = read_contents(db, run_id)
        latest = latest_plan(db)
    reports, run_id = Path(folder) / REPORTS, contents.plan.run.run_id
    page = run_page(contents)
    named = publish(reports / f"run-{run_id}.html", page)
    copies = [publish(reports / "latest.html", page)] if run_id == latest else []
    return named, publish(reports / f"run-{run_id}.xlsx", run_workbook(contents)), *copies


def write_backtest_page(folder: Path, result: "Backtest") -> Path:
    from mpdr_report.backtest_page import backtest_page

    return publish(folder / REPORTS / "backtest.html", backtest_page(result))


def write_tables(path: Path, tables: Iterable[tuple[str, Rows]]) -> None:
    """A workbook with a sheet for each table."""
    from mpdr_report.sheets import tables_workbook

    publish(path, tables_workbook(tables))


def publish(path: Path, content: bytes) -> Path:
    """Written aside and then renamed, so that a reader never finds half a file."""
    path.parent.mkdir(exist_ok=True)
    aside = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        aside.write_bytes(content)
        aside.replace(path)
    except OSError as cause:
        raise OSError(cause.errno, cause.strerror, str(path)) from cause
    finally:
        aside.unlink(missing_ok=True)
    return path
