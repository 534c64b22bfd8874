"""A table of the plant as cells of text. Its file keeps its columns, separator and other rows."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from fastapi import HTTPException
from pydantic import BaseModel

from data_contracts.findings import InputRefused
from data_contracts.reading.formats.encoding import as_utf8
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import Report
from data_contracts.reading.source import Source
from data_contracts.reading.usual_headers import column_names
from data_contracts.settings.plant_toml import reading_settings
from data_contracts.sources.inbox import list_files
from data_contracts.tables import LISTS, TABLES
from mpdr_core.wording import counted
from mpdr_desk.editing.decimal_marks import refuse_doubtful_marks
from mpdr_desk.editing.edits import Draft
from mpdr_report.text_formats import FORMULA_STARTS

MOST_SAID = 20
Row = dict[str, str]


class Kind(NamedTuple):
    title: str
    columns: tuple[str, ...]
    note: str


KINDS = {
    "items": Kind(
        "Item list",
        ("item", "description", "family", "hours_per_unit", "holding_cost"),
        "A blank cell takes the figure of a typical item.",
    ),
    "routings": Kind(
        "Routings",
        ("item", "resource", "hours"),
        "A unit's hours on each machine and further crew.",
    ),
    "calendar": Kind(
        "Working days",
        ("month", "working_days"),
        "Only for months, like 2027-08, that differ from the calendar's.",
    ),
    "workforce": Kind(
        "Headcount",
        ("month", "headcount"),
        "At the end of each month, like 2027-08. The last month that has sales is enough to start.",
    ),
    "bom": Kind("Bill of materials", ("item", "component", "quantity"), "What a unit takes."),
    "materials": Kind(
        "Materials", ("material", "supplier", "lead_months"), "What is bought, and from whom."
    ),
}


class RowChange(BaseModel):
    """With no `old` it is added, and with no `new` it is removed. Blank cells may be left out."""

    old: Row | None = None
    new: Row | None = None

    @property
    def typed(self) -> Row:
        return {key: x for key, x in (self.new or {}).items() if x != (self.old or {}).get(key)}


@dataclass(frozen=True)
class Cells:
    """`name` is the file's path within the plant."""

    name: str
    headers: list[str]
    rows: list[Row]
    separator: str = ","
    encoding: str = "utf-8-sig"
    ending: str = "\n"

    def with_changes(self, changes: Sequence[RowChange]) -> "Cells":
        """A row must still be as it was seen, so that nobody overwrites another's work."""
        rows: list[Row | None] = list(self.rows)
        places = defaultdict(list)
        for at, row in enumerate(self.rows):
            places[_filled(row)].append(at)
        for change in changes:
            new = change.new and {key: _harmless(text) for key, text in change.new.items()}
            new = new if new and _filled(new) else None
            if change.old is None:
                rows.append(new)
            elif found := places[_filled(change.old)]:
                rows[found.pop(0)] = new
            else:
                raise HTTPException(
                    409,
                    f'Someone has changed the row of "{_named(change.old)}" meanwhile, so nothing '
                    "was saved. Open the table again in another tab to see how.",
                )
        others = {_filled(row) for row in rows[: len(self.rows)] if row}
        if twice := [x for x in rows[len(self.rows) :] if x and _filled(x) in others]:
            raise HTTPException(409, f'That row of "{_named(twice[0])}" is there already.')
        kept = [row for row in rows if row is not None]
        headers = dict.fromkeys([*self.headers, *(key for x in kept for key in x if x[key])])
        return replace(self, headers=list(headers), rows=kept)

    def written(self) -> bytes:
        writer = csv.writer(
            text := io.StringIO(), delimiter=self.separator, lineterminator=self.ending
        )
        writer.writerows([self.headers, *([x.get(h, "") for h in self.headers] for x in self.rows)])
        try:
            return text.getvalue().encode(self.encoding)
        except UnicodeEncodeError as cause:
            letter = cause.object[cause.start]
            raise HTTPException(400, f'{self.name} cannot hold the letter "{letter}".') from None


def file_of(folder: Path, table: str) -> str:
    if table not in LISTS:
        return f"inbox/{table}.csv"
    found = [path for kind, path in list_files(folder, reading_settings(folder)) if kind == table]
    return found[0].name if found else f"{table}.csv"


def cells_of(folder: Path, name: str, table: str, columns: Sequence[str]) -> Cells | None:
    """None unless it is plain text under one row of distinct headers."""
    if not (path := folder / name).exists():
        return Cells(name, list(columns), [])
    layout = reading_settings(folder).for_file(table, path.name, path)
    try:
        sheet = Source(path).sheet(layout, Report(table, name))
        text = as_utf8(data := path.read_bytes(), layout.encoding, Report(table, name)).decode()
    except InputRefused:
        return None
    if not (separator := sheet.grid.separator) or sheet.header_line != 1 or layout.fill_down:
        return None
    headers, *lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    if len(set(headers)) < len(headers) or any(len(line) > len(headers) for line in lines):
        return None
    rows = [dict(zip(headers, line, strict=False)) for line in lines]
    ending = "\r\n" if b"\r" in data else "\n"
    return Cells(name, headers, rows, separator, layout.encoding or "utf-8-sig", ending)


def item_column(folder: Path, cells: Cells) -> str:
    """Of the item list, by the reader's own choice."""
    path, report = folder / cells.name, Report("items", cells.name)
    layout = reading_settings(folder).for_file("items", path.name, path)
    return cells.headers[
        Matcher(Source(path).sheet(layout, report), layout, report).take_item() or 0
    ]


def further_columns(table: str, cells: Cells) -> list[str]:
    known = (*TABLES[table].figures, "crew") if table == "workforce" else column_names(table)
    return [name for name in known if name not in (*cells.headers, "year", "day")]


def edited(folder: Path, table: str, changes: Sequence[RowChange]) -> Draft:
    if not (cells := cells_of(folder, file_of(folder, table), table, KINDS[table].columns)):
        raise HTTPException(409, "Someone has replaced that file meanwhile. Load the page again.")
    after, typed = cells.with_changes(changes), [each.typed for each in changes]
    content = after.written()
    refuse_doubtful_marks(folder, cells.name, table, content, after.rows, typed)
    return Draft({cells.name: content}, (table,), in_words(KINDS[table].title, changes))


def in_words(title: str, changes: Sequence[RowChange]) -> list[str]:
    def said(old: Row | None, new: Row | None) -> str:
        if not (old and new):
            return f"{_named(old or new or {})} is {'removed' if old else 'added'}"
        moved = (
            f"{key.replace('_', ' ')} from {old.get(key) or 'blank'} to {new.get(key) or 'blank'}"
            for key in old | new
            if old.get(key, "") != new.get(key, "")
        )
        return f"{_named(old)}: {', '.join(moved)}"

    real = [x for x in changes if _filled(x.old or {}) != _filled(x.new or {})]
    lines = [f"{title}, {said(each.old, each.new)}." for each in real[:MOST_SAID]]
    return lines + [f"And {counted(len(real) - MOST_SAID, 'more row')}."] * (len(real) > MOST_SAID)


def _filled(row: Row) -> frozenset[tuple[str, str]]:
    return frozenset((key, text) for key, text in row.items() if text)


def _named(row: Row) -> str:
    return next(filter(None, row.values()), "")


def _harmless(text: str) -> str:
    """A spreadsheet must not run it. Reading takes the apostrophe off again."""
    is_formula = text.startswith(FORMULA_STARTS) and not re.fullmatch(r"[-+]?[\d.,]*", text)
    return f"'{text}" if is_formula else text
