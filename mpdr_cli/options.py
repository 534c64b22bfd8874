"""The options that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from data_contracts.overrides import parse_override
from mpdr_core.months import parse_month


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def a_month(text: str | None) -> str | None:
    try:
        if text is not None:
            parse_month(text)
    except ValueError as cause:
        raise typer.BadParameter(str(cause)) from None
    return text


def _settings(texts: list[str] | None) -> list[str] | None:
    try:
        for text in texts or ():
            parse_override(text)
    except ValueError as cause:
        raise typer.BadParameter(str(cause)) from None
    return texts


HERE = Path()

Folder = Annotated[Path, typer.Option("-C", metavar="FOLDER", help="The plant's folder.")]
Formatted = Annotated[Format, typer.Option("--format", help="How to print the result.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="SECTION.KEY=VALUE",
        callback=_settings,
        help="A setting for this run only. Repeat it for more.",
    ),
]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="MONTH", callback=a_month, help="Use nothing later than this month."),
]
Dask = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute on the Dask cluster at this address.")
]
RunId = Annotated[
    int | None, typer.Argument(metavar="[RUN]", help="The latest plan, if not given.")
]
