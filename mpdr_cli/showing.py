"""A stored run, in each format."""

from functools import partial
from pathlib import Path
from typing import Any

from mpdr_cli.options import Format
from mpdr_cli.terminal import complain, say, section, show_rows, show_summary
from mpdr_ledger.reporting.audit import Rows, Run, any_run, planned_run
from mpdr_ledger.reporting.stored_plan import (
    Check,
    checks,
    flat_plan,
    input_files,
    item_months,
    stored_plan,
)
from mpdr_ledger.storage.connection import Ledger, reading
from mpdr_ledger.writing.libraries import versions_of
from mpdr_report.notices import notices
from mpdr_report.summary import summarise
from mpdr_report.text_formats import to_json


def show_run(folder: Path, run_id: int | None, form: Format) -> None:
    if form is Format.JSON:
        print(to_json(run_as_data(folder, run_id)))
        warn_of_notices(folder, run_id)
        return
    # Printing waits until the ledger is closed, since a pager may hold it up for long.
    with reading(folder) as db:
        run = _asked_for(db, run_id)
        if not run.made_a_plan:
            show = partial(_show_stop, run, checks(db, run.run_id), form)
        elif form is Format.CSV:
            show = partial(show_rows, flat_plan(db, run.run_id), form)
        else:
            show = partial(show_summary, summarise(stored_plan(db, run.run_id)))
    show()
    if form is Format.CSV:
        warn_of_notices(folder, run_id)


def warn_of_notices(folder: Path, run_id: int | None) -> None:
    """Beside figures that go to a program, so that a person who is watching still sees them."""
    with reading(folder) as db:
        run = _asked_for(db, run_id)
        lines = list(notices(stored_plan(db, run.run_id))) if run.made_a_plan else []
    for line in lines:
        complain(line, "bold red")


def show_provenance(folder: Path, run_id: int | None) -> None:
    with reading(folder) as db:
        run = _asked_for(db, run_id)
        files = input_files(db, run.run_id)
    why = "" if run.reason == run.message else f": {run.reason}"
    made = (
        f"By {run.actor} at {run.started_at:%Y-%m-%d %H:%M} UTC, mpdr {run.version} ({run.trigger})"
    )
    section("Record", [made + why, *(f"{file.sha256[:12]}  {file.file}" for file in files)])


def run_as_data(folder: Path, run_id: int | None) -> dict[str, Any]:
    with reading(folder) as db:
        run = _asked_for(db, run_id)
        run_id = run.run_id
        data = run._asdict() | {"files": input_files(db, run_id), "checks": checks(db, run_id)}
        if run.made_a_plan:
            plan = stored_plan(db, run_id)
            data |= {k: v for k, v in vars(plan).items() if k not in ("run", "next_month")}
            data |= {"items": item_months(db, run_id), "settings": run.setting()}
            data |= {"libraries": versions_of(run), "notices": list(notices(plan))}
    return data


def _asked_for(db: Ledger, run_id: int | None) -> Run:
    return planned_run(db) if run_id is None else any_run(db, run_id)


def _show_stop(run: Run, found: list[Check], form: Format) -> None:
    failed = [check for check in found if not check.passed]
    if form is Format.CSV:
        show_rows(Rows(Check._fields, failed), form)
    else:
        say(f"Run {run.run_id} made no plan: {run.status}", "bold")
        section("Why", [check.detail for check in failed] or [run.message or ""])
