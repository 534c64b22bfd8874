"""Writing the report's files. Their libraries load on first use, so that audit stays quick."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mpdr_ledger.reporting.audit import Rows, latest_plan
from mpdr_ledger.storage.connection import reading

if TYPE_CHECKING:
    from mpdr_core.backtest.results import Backtest

REPORTS = "reports"
DATA_DOCS = Path(REPORTS, "data-docs.html")


def write_reports(folder: str | Path, run_id: int | None = None) -> tuple[Path, ...]:
    """Write a run's page and workbook, and latest.html if no later run has made a plan.

    The workbook comes last, so that the OSError for one that is open in Excel costs nothing else.

    Args:
        folder: The plant's. The files go to its `reports`, and their paths are returned.
        run_id: By default the latest plan's.
    """
    from mpdr_report.contents import read_contents
    from mpdr_report.run_page import run_page
    from mpdr_report.workbook import run_workbook

    with reading(Path(folder)) as db:
        contents = read_contents(db, run_id)
        latest = latest_plan(db)
    reports, run_id = Path(folder) / REPORTS, contents.plan.run.run_id
    lasting = replace(contents.plan, standing=contents.plan.standing.lasting(run_id))
    contents = replace(contents, plan=lasting)
    page = run_page(contents)
    named = publish(reports / f"run-{run_id}.html", page)
    copies = [publish(reports / "latest.html", page)] if run_id == latest else []
    return named, publish(reports / f"run-{run_id}.xlsx", run_workbook(contents)), *copies


def write_backtest_page(folder: Path, result: "Backtest") -> Path:
    from mpdr_report.backtest_page import backtest_page

    return publish(folder / REPORTS / "backtest.html", backtest_page(result))


def write_data_docs(folder: Path, page: str) -> None:
    """With no `page`, the last one goes: it would be taken for this refusal's."""
    if page:
        publish(folder / DATA_DOCS, page.encode(errors="replace"))
    else:
        (folder / DATA_DOCS).unlink(missing_ok=True)


def write_tables(path: Path, tables: Iterable[tuple[str, Rows]]) -> None:
    """A workbook with a sheet for each table."""
    from mpdr_report.sheets import Book

    book = Book(streaming=True)
    for name, table in tables:
        book.add(name, table.columns, table.rows)
    publish(path, book.finished())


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
