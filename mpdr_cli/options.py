"""The options that commands share."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from data_contracts.settings.overrides import parse_override
from mpdr_core.months import parse_month


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def checked_by(parse: Callable[[str], object]) -> Callable[[Any], Any]:
    """An option's callback: a value that `parse` rejects is wrong usage."""

    def check(given: Any) -> Any:
        try:
            for text in [given] if isinstance(given, str) else given or ():
                parse(text)
        except ValueError as cause:
            raise typer.BadParameter(str(cause)) from None
        return given

    return check


a_month = checked_by(parse_month)

HERE = Path()

Folder = Annotated[Path, typer.Option("-C", metavar="FOLDER", help="The plant's folder.")]
Formatted = Annotated[Format, typer.Option("--format", help="How to print the result.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="SECTION.KEY=VALUE",
        callback=checked_by(parse_override),
        help="A setting for this run only. Repeat it for more.",
    ),
]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="MONTH", callback=a_month, help="Use nothing later than this month."),
]
DryRun = Annotated[
    bool,
    typer.Option("--dry-run", help="Show the plan beside the one in force, and store nothing."),
]
Dask = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute on the Dask cluster at this address.")
]
RunId = Annotated[
    int | None, typer.Argument(metavar="[RUN]", help="The latest plan, if not given.")
]
RunNumber = Annotated[int, typer.Argument(metavar="RUN")]
