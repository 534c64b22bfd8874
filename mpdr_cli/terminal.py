"""Printing. Users' text is never read as markup, and results go alone to standard output."""

import sys
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from mpdr_cli.options import Format
from mpdr_core.wording import figure
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.phrases import printable
from mpdr_report.summary import Summary
from mpdr_report.text_formats import to_json, write_csv


def say(text: str = "", style: str = "") -> None:
    Console().print(Text(printable(text), style), soft_wrap=True)


def complain(text: str, style: str = "") -> None:
    Console(stderr=True).print(Text(printable(text), style), soft_wrap=True)


def warn(*warnings: str) -> None:
    for warning in warnings:
        complain(f"warning: {warning}", "yellow")


def section(heading: str, lines: list[str]) -> None:
    if lines:
        say(f"\n{heading}", "bold yellow" if heading == "Warnings" else "bold")
        for line in lines:
            say(f"  {line}")


def show_rows(rows: Rows, form: Format = Format.TABLE) -> None:
    if form is Format.JSON:
        print(to_json(rows))
    elif form is Format.CSV:
        write_csv(rows, sys.stdout)
    else:
        header, body = _aligned(rows)
        say("\n".join(header), "bold")
        print("\n".join(body))


def _aligned(rows: Rows) -> tuple[list[str], list[str]]:
    """Padded by hand, since rich lays out a long table slower than the ledger answers."""
    depth = max(name.count("\n") for name in rows.columns) + 1
    columns = []
    for index, name in enumerate(rows.columns):
        values = [row[index] for row in rows.rows]
        heading = [*[""] * depth, *printable(name).split("\n")][-depth:]
        cells = [*heading, *(printable(_cell(value)).replace("\n", " ") for value in values)]
        width = max(map(cell_len, cells))
        numeric = any(isinstance(value, int | float | Decimal) for value in values)
        pad = str.rjust if numeric else str.ljust
        # A Korean letter is two cells wide.
        column = [pad(cell, width - cell_len(cell) + len(cell)) for cell in cells]
        columns.append([*column[:depth], "-" * width, *column[depth:]])
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    return lines[:depth], lines[depth:]


def show_summary(summary: Summary) -> None:
    say(summary.title, "bold")
    say()
    for line in summary.notices:
        say(line, "bold red")
    if summary.notices:
        say()
    for line in summary.decision:
        say(line, "bold green")
    for table in summary.tables:
        say()
        show_rows(table)
    for heading, lines in summary.sections:
        section(heading, lines)


def _cell(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return figure(float(f"{value:.4g}"), decimals=8) if abs(value) < 10 else figure(value)
        case datetime():
            return f"{value:%Y-%m-%d %H:%M}"
        case date():
            return f"{value:%Y-%m}" if value.day == 1 else value.isoformat()
    return str(value)
