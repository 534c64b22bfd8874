"""`mpdr backtest`."""

import tempfile
from typing import Annotated

import typer

from data_contracts.settings.folder import plant_folder
from data_contracts.settings.overrides import variants_of
from mpdr_cli.options import HERE, AsOf, Dask, Folder, Format, Formatted, Overrides, checked_by
from mpdr_cli.planning import LIBRARIES
from mpdr_cli.terminal import complain, say, section, show_rows, warn
from mpdr_report.text_formats import to_json


def backtest(
    months: Annotated[int, typer.Option(min=1, max=120, help="How many months to replay.")] = 36,
    vary: Annotated[
        str | None,
        typer.Option(
            metavar="SECTION.KEY=A,B",
            callback=checked_by(variants_of),
            help="Compare a setting's values.",
        ),
    ] = None,
    folder: Folder = HERE,
    as_of: AsOf = None,
    overrides: Overrides = None,
    dask: Dask = None,
    form: Formatted = Format.TABLE,
) -> None:
    """Replay history, and compare the rule's cost with that of other policies."""
    from deployments import prefect_server

    folder = plant_folder(folder)
    # Prefect's state is thrown away, so that a long backtest never holds up the plant's runs.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        prefect_server(scratch, preload=LIBRARIES[:2]),
    ):
        import flows
        from deployments.pools import task_runner

        side_by_side = flows.backtest.with_options(task_runner=task_runner(dask, months // 4))
        result = side_by_side(folder, months, as_of, overrides, vary)

    from mpdr_report import backtest_tables as tables
    from mpdr_report.files import write_backtest_page

    if form is Format.JSON:
        print(to_json(tables.as_data(result)))
    elif form is Format.CSV:
        show_rows(tables.flat(result), form)
    else:
        say(tables.title(result), "bold")
        for line in tables.verdict(result):
            say(line)
        say()
        show_rows(tables.service(result))
        say(f"\nCost by component ({result.currency})" if result.currency else "")
        show_rows(tables.components(result))
        if (variants := tables.variants(result)).rows:
            say()
            show_rows(variants)
        section("The forecast", tables.forecast_accuracy(result))
        section("Assumed", list(result.notes))
    try:
        complain(f"\nReport: {write_backtest_page(folder, result)}")
    except OSError as cause:
        warn(f"the report could not be written ({cause}).")
