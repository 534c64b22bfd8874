"""Summaries and tables as Markdown, in which users' text stays text."""

import re

from mpdr_core.wording import figure
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.phrases import printable
from mpdr_report.summary import Summary


def summary_markdown(summary: Summary) -> str:
    blocks = [
        f"# {_text(summary.title)}",
        *(f"> {_text(line)}" for line in summary.notices),
        *(f"**{_text(line)}**" for line in summary.decision),
        *map(table_markdown, summary.tables),
    ]
    for heading, lines in summary.sections:
        blocks += [f"## {heading}", "\n".join(f"- {_text(line)}" for line in lines)]
    return "\n\n".join(blocks)


def table_markdown(table: Rows) -> str:
    lines = [
        [*map(_text, table.columns)],
        ["---"] * len(table.columns),
        *([*map(_cell, row)] for row in table.rows),
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _cell(value: str | float | None) -> str:
    return _text(value) if isinstance(value, str) else "" if value is None else figure(value)


def _text(text: str) -> str:
    """Marks become character references, which no renderer takes for markup or a link."""
    plain = printable(text).replace("\n", " ")
    return re.sub(r"[\\`*_\[\]<>&|#~@$]|:(?=//)", lambda mark: f"&#{ord(mark[0])};", plain)
