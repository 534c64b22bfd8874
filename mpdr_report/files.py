"""Writing the report's files. Their libraries load on first use, so that audit stays quick."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from data_contracts.findings import InputRefused
from mpdr_ledger.reporting.audit import Rows, latest_plan
from mpdr_ledger.storage.connection import reading

if TYPE_CHECKING:
    from mpdr_core.backtest.results import Backtest

REPORTS, OUTBOX = "reports", "outbox"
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
    page = run_page(contents, f"{url}/" if (url := known_desk_url(Path(folder))) else "")
    named = publish(reports / f"run-{run_id}.html", page)
    copies = [publish(reports / "latest.html", page)] if run_id == latest else []
    return named, publish(reports / f"run-{run_id}.xlsx", run_workbook(contents)), *copies


def known_desk_url(folder: Path) -> str:
    """A fault in it is for the run to refuse, and no reason to lose a report or a message."""
    from data_contracts.settings.plant_toml import desk_url

    with suppress(InputRefused):
        return desk_url(folder)
    return ""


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


@contextmanager
def all_or_none(into: Path) -> Iterator[Path]:
    """A folder to write files to, which then replace their namesakes together."""
    # Not a temporary folder: on Windows, files moved out of one stay private to this user.
    aside = into / f".{os.urandom(4).hex()}"
    try:
        aside.mkdir(parents=True)
        yield aside
        _move_all_or_none(aside, into)
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _move_all_or_none(aside: Path, into: Path) -> None:
    """A file that is open in Excel cannot be replaced. The others are then put back."""
    moved: list[tuple[Path, Path]] = []
    files = set(aside.iterdir()) - set(aside.glob("*.lock"))
    for new in sorted(files, reverse=True):  # so a hidden note on the others comes last
        target, old = into / new.name, new.with_name(f"{new.name}.old")
        try:
            if target.is_file():
                shutil.copy2(target, old)
            new.replace(target)
        except OSError as cause:
            for done, before in moved:
                if before.exists():
                    before.replace(done)
                else:
                    done.unlink()
            raise OSError(
                f"{target} cannot be replaced ({cause.strerror}), so nothing was exported. If it "
                "is open in another program, close it there and try again."
            ) from cause
        moved.append((target, old))
