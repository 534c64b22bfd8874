"""A stored run, in each format."""

from pathlib import Path
from typing import Any

from mpdr_cli.options import Format
from mpdr_cli.terminal import say, section, show_rows, show_summary
from mpdr_ledger.audit import Rows, any_run, planned_run
from mpdr_ledger.connection import reading
from mpdr_ledger.stored_plan import Check, checks, flat_plan, input_files, item_months, stored_plan
from mpdr_report.summary import summarise
from mpdr_report.text_formats import to_json


def show_run(folder: Path, run_id: int | None, form: Format) -> None:
    with reading(folder) as db:
        run = planned_run(db) if run_id is None else any_run(db, run_id)
        plan = stored_plan(db, run.run_id) if run.status == "planned" else None
        failed = [check for check in checks(db, run.run_id) if not check.passed]
        rows = flat_plan(db, run.run_id) if plan and form is Format.CSV else None
    if form is Format.JSON:
        print(to_json(run_as_data(folder, run.run_id)))
    elif form is Format.CSV:
        show_rows(rows or Rows(Check._fields, list(failed)), form)
    elif plan:
        show_summary(summarise(plan))
    else:
        say(f"Run {run.run_id} made no plan: {run.status}", "bold")
        section("Why", [check.detail for check in failed] or [run.message or ""])


def show_provenance(folder: Path, run_id: int | None) -> None:
    with reading(folder) as db:
        run = planned_run(db) if run_id is None else any_run(db, run_id)
        files = input_files(db, run.run_id)
    why = "" if run.reason == run.message else f": {run.reason}"
    made = (
        f"By {run.actor} at {run.started_at:%Y-%m-%d %H:%M} UTC, mpdr {run.version} ({run.trigger})"
    )
    section("Record", [made + why, *(f"{file.sha256[:12]}  {file.file}" for file in files)])


def run_as_data(folder: Path, run_id: int) -> dict[str, Any]:
    with reading(folder) as db:
        run = any_run(db, run_id)
        data = run._asdict() | {"files": input_files(db, run_id), "checks": checks(db, run_id)}
        if run.status == "planned":
            plan = stored_plan(db, run_id)
            data |= {
                name: value
                for name, value in vars(plan).items()
                if name not in ("run", "next_month")
            }
            data |= {"items": item_months(db, run_id), "settings": run.setting()}
    return data
