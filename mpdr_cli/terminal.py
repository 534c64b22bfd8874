"""Printing. Users' text is never read as markup, and results go alone to standard output."""

import sys
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mpdr_cli.options import Format
from mpdr_core.wording import figure
from mpdr_ledger.audit import Rows
from mpdr_report.phrases import printable
from mpdr_report.summary import Summary
from mpdr_report.text_formats import to_json, write_csv


def say(text: str = "", style: str = "") -> None:
    Console().print(Text(printable(text), style), soft_wrap=True)


def complain(text: str, style: str = "") -> None:
    Console(stderr=True).print(Text(printable(text), style), soft_wrap=True)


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
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index, name in enumerate(rows.columns):
            numeric = any(isinstance(row[index], int | float | Decimal) for row in rows.rows)
            table.add_column(
                Text(printable(name)), justify="right" if numeric else "left", overflow="fold"
            )
        for row in rows.rows:
            table.add_row(*(Text(printable(_cell(value))) for value in row))
        # A pipe has no width, so nothing in it is folded.
        Console(width=None if sys.stdout.isatty() else 10_000).print(table)


def show_summary(summary: Summary) -> None:
    say(summary.title, "bold")
    say()
    for line in summary.decision:
        say(line, "bold green")
    for table in summary.next_month, summary.outline:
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
            return f"{value:.4g}" if 0 < abs(value) < 10 else figure(value)
        case datetime():
            return f"{value:%Y-%m-%d %H:%M}"
        case date():
            return f"{value:%Y-%m}" if value.day == 1 else value.isoformat()
    return str(value)
