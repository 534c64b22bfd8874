"""The commands that come before a first plan: `demo`, `init`, `read` and `check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from data_contracts.findings import Finding, InputRefused, refuse_errors
from data_contracts.settings.folder import FILE, plant_folder
from data_contracts.tables import LISTS, TABLES
from mpdr_cli.options import HERE, AsOf, Folder, Format, Formatted, Overrides
from mpdr_cli.planning import run, show_outcome
from mpdr_cli.reading_options import Given, file_settings, with_options, with_reading_options
from mpdr_cli.terminal import complain, say, section, show_rows, warn
from mpdr_core.months import label
from mpdr_core.wording import argument, counted
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.stored_plan import Check
from mpdr_report.files import DATA_DOCS, write_data_docs


def demo(
    where: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="mpdr-demo, if not given.")
    ] = None,
    folder: Annotated[Path | None, typer.Option("-C", metavar="FOLDER", hidden=True)] = None,
    overrides: Overrides = None,
    form: Formatted = Format.TABLE,
) -> None:
    """Make a simulated truck plant, and plan it through a few months."""
    from mpdr_cli.demo import NAME, live_through

    folder = where or folder or Path("mpdr-demo")
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        complain(f"Making a truck plant with three years of simulated history in {folder}.")
        show_outcome(folder.resolve(), live_through(folder, overrides), form)
    elif (folder / FILE).is_file() and NAME.encode() in (folder / FILE).read_bytes():
        run([folder], overrides=overrides, form=form)
    else:
        raise typer.BadParameter(f"{folder} is in use; name a new or empty folder")
    desk = f"{_program()} desk -C {argument(str(folder))}"
    (say if form is Format.TABLE else complain)(f"\nTo open the planner's desk: {desk}", "bold")


def _program() -> str:
    """`make demo` and `uv run` put it on the path for one command alone."""
    script = Path(sys.argv[0]).absolute()
    is_local = script.stem == "mpdr" and script.parent.parent == Path.cwd() / ".venv"
    return str(script.relative_to(Path.cwd())) if is_local else "mpdr"


@with_reading_options
def init(
    where: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="The new plant's folder.")
    ] = None,
    sales: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A sales export to start from.")
    ] = None,
    folder: Folder = HERE,
    *,
    given: Given,
) -> None:
    """Start a plant: commented settings, the item list, and templates."""
    from data_contracts.settings.files import FileSettings
    from mpdr_cli.starter import start_plant

    folder = where or folder
    if (folder / FILE).exists():
        raise typer.BadParameter(f"{folder} is a plant already; nothing was changed")
    steps = start_plant(folder, sales, file_settings("sales", FileSettings(), given))
    say(f"Started a plant in {folder}.", "bold")
    section("Next", [f"{number}. {step}" for number, step in enumerate(steps, 1)])


@with_reading_options
def read(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)],
    table: Annotated[str, typer.Option(help=f"One of {', '.join((*TABLES, *LISTS))}.")] = "sales",
    folder: Folder = HERE,
    form: Formatted = Format.TABLE,
    *,
    given: Given,
) -> None:
    """Show a file as it is understood, by month and item. It needs no plant."""
    from data_contracts.preview import preview
    from data_contracts.settings.plant_toml import InputSettings, reading_settings

    if table not in (*TABLES, *LISTS):
        raise typer.BadParameter(f"--table must be one of {', '.join((*TABLES, *LISTS))}")
    known = reading_settings(folder) if (folder / FILE).exists() else InputSettings()
    own = file_settings(table, known.for_file(table, file.name, file), given)
    seen = preview(file, table, own, known.crew_names, known.plans_setups)
    refuse_errors(map(with_options, seen.findings))
    show_rows(Rows(tuple(seen.frame), list(seen.frame.itertuples(index=False, name=None))), form)
    note = say if form is Format.TABLE else complain
    for line in "", *seen.understood:
        note(line)
    warn(*(with_options(finding).detail for finding in seen.findings))


def check(
    folder: Folder = HERE,
    as_of: AsOf = None,
    overrides: Overrides = None,
    form: Formatted = Format.TABLE,
    data_docs: Annotated[
        bool, typer.Option("--data-docs", help=f"Write every result to {DATA_DOCS.as_posix()}.")
    ] = False,
) -> None:
    """Validate the inbox and any databases, and store nothing."""
    from data_contracts.checks.checkpoints import Checkpoints
    from data_contracts.checks.validation import validate
    from data_contracts.checks.workload import workload
    from data_contracts.intake import read_plant
    from data_contracts.sources.databases import ANSWERED
    from mpdr_core.estimates import estimate
    from mpdr_core.months import parse_month
    from mpdr_ledger.planning.recall import holdings, with_earlier_runs

    folder, checkpoints = plant_folder(folder), Checkpoints()

    def show(findings: tuple[Finding, ...]) -> None:
        if form is not Format.TABLE:
            rows = [(f.table, f.check, f.severity, f.passed, f.detail) for f in findings]
            show_rows(Rows(Check._fields, rows), form)
        if data_docs:
            write_data_docs(folder, checkpoints.data_docs(findings))
            complain(f"Data Docs: {folder / DATA_DOCS}")

    try:
        intake = read_plant(folder, overrides or (), holdings(folder))
        last = parse_month(as_of) if as_of else None
        accepted = validate(intake, intake.today, last, checkpoints=checkpoints)
    except InputRefused as refusal:
        show(refusal.findings)
        raise
    situation = with_earlier_runs(folder, accepted, intake.overrides)
    findings = workload(situation, estimate(situation.plant, situation.actuals)), *accepted.findings
    show(findings)
    if form is Format.TABLE:
        passed = sum(finding.passed for finding in findings)
        say(
            f"The input can be planned on: {counted(len(accepted.plant.items), 'item')}, as of "
            f"{label(accepted.actuals.as_of)}; {counted(passed, 'check')} passed."
        )
        section("Databases", [f.detail for f in findings if f.check == ANSWERED])
        section("Warnings", [f.detail for f in findings if not f.passed])
