"""`mpdr run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.findings import InputRefused
from data_contracts.settings.folder import plant_folder
from mpdr_cli.effects import by_month, effect_as_data, show_what_if
from mpdr_cli.failures import DONE, explain
from mpdr_cli.mending import mend_now
from mpdr_cli.options import HERE, AsOf, Dask, DryRun, Format, Formatted, Overrides
from mpdr_cli.showing import run_as_data, show_run, warn_of_notices
from mpdr_cli.terminal import complain, say, show_rows, warn
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.stored_plan import flat_plan
from mpdr_ledger.storage.connection import reading
from mpdr_report.text_formats import to_json

if TYPE_CHECKING:
    from flows import Outcome, PlantOutcome

LIBRARIES = ("flows", "data_contracts.checks.validation", "statsforecast.models")
"""Loaded while the server starts."""


def run(
    folders: Annotated[
        list[Path] | None, typer.Argument(metavar="[FOLDER]...", help="Several plants at once.")
    ] = None,
    named: Annotated[
        list[Path] | None, typer.Option("-C", metavar="FOLDER", help="The plant's folder.")
    ] = None,
    as_of: AsOf = None,
    overrides: Overrides = None,
    force: Annotated[
        bool, typer.Option("--force", help="Store a run even if nothing changed.")
    ] = False,
    reason: Annotated[str, typer.Option(help="Why it is run, for the record.")] = "",
    dry_run: DryRun = False,
    dask: Dask = None,
    form: Formatted = Format.TABLE,
    corrects: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="It corrects its last version, of which nothing stays."),
    ] = None,
    follows: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="It follows its last version, whose other dates stay."),
    ] = None,
) -> None:
    """Take in the inbox, plan the months ahead, and store the run."""
    from deployments import prefect_server
    from tasks.last_inputs import unchanged_since

    plants = list(dict.fromkeys(p.resolve() for p in [*(named or ()), *(folders or ())] or [HERE]))
    if corrects or follows:
        _keep_words(plants, corrects or [], follows or [])
    if len(plants) == 1 and not dask:
        plant_folder(plants[0])
        if not (force or dry_run) and (same := unchanged_since(plants[0], as_of, overrides or ())):
            mend_now(plants[0])
            _show_plan(plants[0], *same, form, is_new=False)
            return
        with prefect_server(plants[0], preload=LIBRARIES):
            from flows import monthly_replan

            outcome = monthly_replan(plants[0], as_of, overrides, force, reason, dry_run=dry_run)
        show_outcome(plants[0], outcome, form)
        return

    with prefect_server(_first_plant(plants), preload=["flows"]):
        from deployments.pools import task_runner
        from flows import replan_plants

        side_by_side = replan_plants.with_options(task_runner=task_runner(dask, len(plants)))
        results = side_by_side(plants, as_of, overrides, force, reason, dry_run)
    raise typer.Exit(_show_plants(results, form))


def _keep_words(plants: list[Path], corrects: list[str], follows: list[str]) -> None:
    from tasks.arriving import give_word

    if len(plants) > 1 or set(corrects) & set(follows):
        raise typer.BadParameter("each file either --corrects or --follows, in one plant")
    for name in *corrects, *follows:
        give_word(plant_folder(plants[0]), name, corrects=name in corrects)


def show_outcome(folder: Path, outcome: "Outcome", form: Format) -> None:
    if outcome.run_id is None:
        show_what_if(outcome, form)
    else:
        _show_plan(folder, outcome.run_id, outcome.warnings, form, is_new=outcome.stored)


def _show_plan(
    folder: Path, run_id: int, warnings: tuple[str, ...], form: Format, *, is_new: bool
) -> None:
    note = say if form is Format.TABLE else complain
    if not is_new:
        note(f"Nothing has changed since run {run_id}, so no new run was stored.\n")
    show_run(folder, run_id, form)
    warn(*warnings)
    if (page := folder / "reports" / f"run-{run_id}.html").exists():
        note(f"\nReport: {page}")


def _first_plant(plants: list[Path]) -> Path:
    for plant in plants[:-1]:
        try:
            return plant_folder(plant)
        except InputRefused:
            continue
    return plant_folder(plants[-1])


def _show_plants(results: list["PlantOutcome"], form: Format) -> int:
    """The exit status is that of the first plant that failed."""
    status, data, tables = DONE, [], []
    for result in results:
        folder = str(result.folder)
        if result.outcome is None:
            assert result.error is not None
            complain(f"\n{folder}", "bold")
            failed = explain(result.error)
            status = status or failed
            data.append({"folder": folder, "error": str(result.error)})
        elif form is Format.TABLE:
            say(f"\n{folder}", "bold reverse")
            show_outcome(result.folder, result.outcome, form)
        elif effect := result.outcome.effect:
            data.append({"folder": folder} | effect_as_data(result.outcome))
            tables.append((folder, by_month(effect)))
        else:
            warn_of_notices(result.folder, result.outcome.run_id)
            if form is Format.JSON:
                data.append({"folder": folder} | run_as_data(result.folder, result.outcome.run_id))
                continue
            with reading(result.folder) as db:
                tables.append((folder, flat_plan(db, result.outcome.run_id or 0)))
    if form is Format.JSON:
        print(to_json(data))
    elif tables:
        rows = [(folder, *row) for folder, table in tables for row in table.rows]
        show_rows(Rows(("folder", *tables[0][1].columns), rows), form)
    return status
