"""The keys of ``[files.TABLE]`` as options of `read` and `init`, and advice in terms of them."""

import csv
import functools
import inspect
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from data_contracts.findings import Finding
from mpdr_core.wording import argument

if TYPE_CHECKING:
    from data_contracts.settings.files import FileSettings

Given = Mapping[str, Any]


def _option(kind: Any, help_text: str, *names: str, metavar: str | None = None) -> Any:
    return Annotated[kind | None, typer.Option(*names, help=help_text, metavar=metavar)]


OPTIONS = {
    "columns": _option(
        list[str],
        'Name a column, like item=SKU or "item=column 2".',
        "--column",
        metavar="OURS=THEIRS",
    ),
    "sheet": _option(str, "The workbook's sheet."),
    "encoding": _option(str, "Like cp949 or cp1252."),
    "date_format": _option(str, "Like %d/%m/%Y, or %V.%G for weeks."),
    "decimal": _option(str, 'The decimal mark: "." or ",".'),
    "header_row": _option(int, "The header's line; 0 if there is none."),
    "keep": _option(list[str], "Only such rows count.", metavar="COLUMN=A,B"),
    "drop": _option(list[str], "Such rows do not count.", metavar="COLUMN=A,B"),
    "subtract": _option(list[str], "Such rows count as negative.", metavar="COLUMN=A,B"),
    "fill_down": _option(list[str], "A blank cell repeats the one above.", metavar="COLUMN"),
    "negate": _option(bool, "Whether quantities have the opposite sign."),
    "dated": _option(str, "The month or year that the table lacks, or name, or title."),
    "since": _option(str, "Earlier rows are passed over.", metavar="MONTH"),
    "totals": _option(list[str], "A row that is a total.", metavar="LABEL"),
    "not_totals": _option(list[str], "A row that only looks like a total.", metavar="LABEL"),
    "ignore": _option(list[str], "It says nothing of the figures.", metavar="COLUMN"),
    "time_unit": _option(str, "hours, minutes, seconds, or the column that holds the unit."),
    "setup_unit": _option(str, "The same for the routings' setup times."),
    "lead_unit": _option(str, "Of materials' lead times: days, working days, weeks or months."),
    "scrap_in": _option(str, "Whether a bill's scrap and yield are in percent or fractions."),
    "quantities_per": _option(str, "In an indented bill: parent, or top item."),
    "time_zone": _option(str, "The plant's, like Europe/Berlin, for time stamps in UTC."),
    "dates_mark": _option(str, "The start or the end of a week or period, or only that day."),
    "year_starts": _option(int, "The month of a fiscal year's first period.", metavar="1..12"),
    "year_named": _option(str, "Whether a fiscal year is named for its start or its end."),
    "budget_in": _option(str, "What a budget is in: money, thousands, millions or units."),
    "overlap": _option(str, "What repeated rows do: refuse, add or newest."),
    "pattern": _option(str, "The names of such files, like MB51*."),
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows the options in place of the command's `given`, which gets those that were used."""
    signature = inspect.signature(command)
    own = [each for each in signature.parameters.values() if each.name != "given"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in OPTIONS.items()
    ]

    @functools.wraps(command)
    def with_given(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in OPTIONS}
        command(**arguments, given={k: v for k, v in given.items() if v not in (None, [])})

    with_given.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
    with_given.__annotations__ = {each.name: each.annotation for each in own + added}
    return with_given


def file_settings(table: str, own: "FileSettings", given: Given) -> "FileSettings":
    """The plant's `own` settings for the file, with the command line's on top."""
    from pydantic import ValidationError

    from data_contracts.reading.usual_headers import column_keys

    settings = {name: value for name, value in given.items() if name != "columns"}
    for ours, theirs in _pairs("--column", "OURS=THEIRS", given.get("columns", ())):
        if ours not in column_keys(table):
            names = ", ".join(column_keys(table))
            raise typer.BadParameter(f'--column: "{ours}" is none of ours, which are {names}.')
        settings[ours] = theirs
    for key in {"keep", "drop", "subtract"} & given.keys():
        rules: dict[str, list[str]] = {}
        for column, texts in _pairs(f"--{key}", "COLUMN=A,B", given[key]):
            rules.setdefault(column, []).extend(next(csv.reader([texts])) or [""])
        settings[key] = getattr(own, key) | rules
    try:
        return own.changed(**settings)
    except ValidationError as invalid:
        problem = invalid.errors()[0]
        message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        raise typer.BadParameter(f"{_flag(str(problem['loc'][0]))}: {message}.") from None


def with_options(finding: Finding) -> Finding:
    """For `read` and `init`, which need no plant.toml: the options that stand for its advice."""
    if not finding.advice:
        return finding
    ways = (" ".join(map(argument, as_options(way.settings))) for way in finding.advice)
    lines = [finding.detail, "  On this command, that is:", *(f"    {way}" for way in ways)]
    return replace(finding, detail="\n".join(lines))


def as_options(settings: Mapping[str, Any]) -> Iterator[str]:
    for key, value in settings.items():
        if key not in OPTIONS:
            yield from ("--column", f"{key}={value}")
        elif isinstance(value, bool):
            yield _flag(key if value else f"no_{key}")
        elif isinstance(value, Mapping):
            for column, texts in value.items():
                csv.writer(line := io.StringIO(), lineterminator="").writerow(texts)
                yield from (_flag(key), f"{column}={line.getvalue() if any(texts) else ''}")
        else:
            for each in value if isinstance(value, tuple) else [value]:
                yield from (_flag(key), str(each))


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _pairs(option: str, form: str, texts: Sequence[str]) -> Iterator[tuple[str, str]]:
    for text in texts:
        name, equals, value = text.partition("=")
        if not (name and equals):
            raise typer.BadParameter(f'{option} takes {form}, not "{text}".')
        yield name, value
