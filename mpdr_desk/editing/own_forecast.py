"""The forecast that is typed at the desk: months across, and a file with a line for each figure."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fastapi import HTTPException

from data_contracts.settings.folder import OWN_FORECAST
from mpdr_core.typed_numbers import refuse_ambiguous
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.tables import Cells, Row, RowChange, cells_of, in_words

FILE = f"inbox/{OWN_FORECAST}"
COLUMNS = ("month", "family", "item", "quantity", "reason", "owner")
MONTH = re.compile(r"\d{4}-\d\d")

Cell = tuple[str, str, str]
"""A month, and a family or else an item."""


def typed_figures(folder: Path) -> dict[Cell, str]:
    return {cell: line.get("quantity", "") for cell, line in _lines(_file(folder)).items()}


def edited(folder: Path, changes: Sequence[RowChange], by: str, why: str) -> Draft:
    """Each figure keeps who gave it, and why. Only that figure must be as it was seen."""
    lines = _lines(file := _file(folder))
    for old, new in ((each.old or {}, each.new or {}) for each in changes):
        item = old.get("item", "")
        family = "" if item else old.get("family", "")
        for month in filter(MONTH.fullmatch, old | new):
            if (text := new.get(month, "").strip()) == old.get(month, ""):
                continue
            now = lines.pop((month, family, item), {}).get("quantity", "")
            where = f"{item or family} in {month}"
            if now not in (old.get(month, ""), text):
                raise HTTPException(409, f"Someone has made {where} {now or 'blank'} meanwhile.")
            if text:
                figures = month, family, item, _number(text, where), why, by
                lines[month, family, item] = dict(zip(COLUMNS, figures, strict=True))
    added = [RowChange(new=line) for line in lines.values()]
    content = replace(file, rows=[]).with_changes(added).written()
    return Draft({FILE: content}, ("forecast",), in_words("Forecast", changes))


def _file(folder: Path) -> Cells:
    if not (found := cells_of(folder, FILE, "forecast", COLUMNS)):
        raise HTTPException(409, f"{FILE} was changed elsewhere, and can no longer be edited here.")
    return found


def _lines(file: Cells) -> dict[Cell, Row]:
    def cell(line: Row) -> Cell:
        month, family, item = (line.get(name, "").removeprefix("'") for name in COLUMNS[:3])
        return month, family, item

    return {cell(line): line for line in file.rows if any(line.values())}


def _number(text: str, where: str) -> str:
    """A spreadsheet pastes its figures as it shows them, and a mark may group thousands."""
    try:
        refuse_ambiguous(text.replace(",", "."))
    except ValueError:
        raise HTTPException(
            400, f'{where}: "{text}" may have a mark for thousands. Leave it out.'
        ) from None
    if not re.fullmatch(r"\d+([.,]\d+)?", text):
        raise HTTPException(400, f'{where}: "{text}" is not a quantity like 1250 or 12.5.')
    return text.replace(",", ".")
