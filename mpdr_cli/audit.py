"""The commands that question the ledger. None loads Prefect or Great Expectations."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from mpdr_cli.failures import FAILED
from mpdr_cli.options import HERE, Folder, Format, Formatted, RunId, RunNumber
from mpdr_cli.showing import show_provenance, show_run
from mpdr_cli.terminal import say, section, show_rows
from mpdr_core.wording import counted, money
from mpdr_ledger.reporting import audit
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.storage import chain
from mpdr_ledger.storage.connection import Ledger, reading
from mpdr_report.phrases import in_currency
from mpdr_report.text_formats import to_json


class ExportFormat(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    XLSX = "xlsx"
    DUCKDB = "duckdb"


def history(folder: Folder = HERE, form: Formatted = Format.TABLE) -> None:
    """List the runs."""
    with reading(folder) as db:
        runs, currency = audit.history(db), _currency(db)
    if form is Format.TABLE:
        rows = [
            (
                run["run_id"],
                run["started_at"].date().isoformat(),
                run["trigger"],
                run["status"],
                run["as_of"],
                run["next_headcount"],
                run["total_cost"] and round(run["total_cost"], 0),
                _shortened(run["reason"]),
            )
            for run in runs.records()
        ]
        columns = "Run", "On", "Trigger", "Status", "As of", "People", in_currency("Cost", currency)
        runs = Rows((*columns, "Why"), rows)
    show_rows(runs, form)


def show(run: RunId = None, folder: Folder = HERE, form: Formatted = Format.TABLE) -> None:
    """Show what a run decided, and on what."""
    show_run(folder, run, form)
    if form is Format.TABLE:
        show_provenance(folder, run)


def diff(
    before: RunNumber, after: RunNumber, folder: Folder = HERE, form: Formatted = Format.TABLE
) -> None:
    """Compare two runs: their plans, and which inputs moved."""
    with reading(folder) as db:
        found = compare(db, before, after)
    costs = found.before.total_cost, found.after.total_cost
    if form is Format.JSON:
        totals = {"before": before, "after": after, "cost_before": costs[0], "cost_after": costs[1]}
        tables = {"months": found.months, "crews": found.crews, "decisions": found.further}
        print(to_json(totals | {"moved": found.moved} | tables))
    elif form is Format.CSV:
        show_rows(found.months, form)
    else:
        then, now = (run.setting("currency") for run in (found.before, found.after))
        change = f"the cost goes from {money(costs[0], then)} to {money(costs[1], now)}"
        if found.before.as_of != found.after.as_of:
            change += ", each over its own months"
        say(f"Run {before} to run {after}: {change}.", "bold")
        names = ("People", "Demand", "Build", in_currency("Cost", now))
        columns = ("Month", *(f"{name}\nrun {run}" for name in names for run in (before, after)))
        rows = [(month, *(n and round(n, 0) for n in rest)) for month, *rest in found.months.rows]
        show_rows(Rows(columns, rows))
        if found.crews:
            say()
            show_rows(Rows(("Month", "Crew", *columns[1:3]), found.crews))
        if found.further.rows:
            say()
            runs = f"Run {before}", f"Run {after}"
            show_rows(Rows(("Month", "Decision", *runs), found.further.rows))
        moved = [f"{each.input}: {each.detail}" for each in found.moved]
        section("Inputs that moved", moved or ["None."])


def sql(
    query: Annotated[str, typer.Argument(help="One SELECT on the ledger's views.")],
    folder: Folder = HERE,
    form: Formatted = Format.TABLE,
) -> None:
    """Query the ledger. It only reads."""
    show_rows(audit.query(folder, query), form)


def export(
    to: Annotated[
        Path | None, typer.Argument(help="A folder for csv and parquet; a file for the others.")
    ] = None,
    folder: Folder = HERE,
    form: Annotated[
        ExportFormat | None, typer.Option("--format", help="By the file's ending, or else csv.")
    ] = None,
) -> None:
    """Write the ledger's views for a spreadsheet or a BI tool."""
    from mpdr_report.exports import export as export_views

    by_ending = {".xlsx": ExportFormat.XLSX, ".duckdb": ExportFormat.DUCKDB}
    form = form or by_ending.get(to.suffix.lower() if to else "", ExportFormat.CSV)
    try:
        say(f"Wrote {export_views(folder, form, to)}")
    except FileExistsError as cause:
        raise typer.BadParameter(str(cause)) from None


def report(run: RunId = None, folder: Folder = HERE) -> None:
    """Make a run's HTML report and workbook again."""
    from mpdr_report import write_reports

    for path in write_reports(folder, run):
        say(f"Wrote {path}")


def verify(
    folder: Folder = HERE,
    known_hash: Annotated[
        str | None,
        typer.Option(
            "--hash", help="A chain hash kept elsewhere, which the ledger must still hold."
        ),
    ] = None,
    form: Formatted = Format.TABLE,
) -> None:
    """Check that nothing in the ledger was edited or removed."""
    with reading(folder) as db:
        verdict = chain.verify(db)
    faults, last = list(verdict.faults), verdict.hashes[-1] if verdict.hashes else None
    if known_hash is not None and known_hash.strip().lower() not in verdict.hashes:
        faults.append(f"No run has the hash {known_hash}: the chain was cut or rewritten.")
    if form is Format.JSON:
        print(to_json({"intact": not faults, "runs": verdict.runs, "hash": last, "faults": faults}))
    elif form is Format.CSV:
        show_rows(Rows(("fault",), [(fault,) for fault in faults]), form)
    elif faults:
        section("The ledger was altered", faults)
    else:
        say(f"The ledger is intact: {counted(verdict.runs, 'run')}. The last hash is {last}.")
    raise typer.Exit(FAILED if faults else 0)


def replay(run: RunNumber, folder: Folder = HERE, form: Formatted = Format.TABLE) -> None:
    """Recompute a run from the ledger alone, and confirm its decisions."""
    from tasks.replay import replay as replay_run

    found = replay_run(folder, run)
    record = {"run_id": run, "same": not found.differences} | vars(found)
    if form is Format.JSON:
        print(to_json(record))
    elif form is Format.CSV:
        show_rows(Rows(tuple(record), [tuple(record.values())]), form)
    else:
        if found.differences:
            heading = f"Run {run}, made by mpdr {found.version}, does not replay"
            section(heading, list(found.differences))
        else:
            with reading(folder) as db:
                cost = money(found.replayed_cost, audit.any_run(db, run).setting("currency"))
            say(f"Run {run} replays to the same decisions, at a cost of {cost}.")
        for line in f"The tolerance is: {found.tolerance}.", *found.remarks:
            say(line)
    raise typer.Exit(FAILED if found.differences else 0)


def _currency(db: Ledger) -> str:
    last = audit.last_to_plan(db)
    return audit.any_run(db, last).setting("currency") if last else ""


def _shortened(text: str, width: int = 60) -> str:
    return text if len(text) <= width else f"{text[: width - 3]}..."
