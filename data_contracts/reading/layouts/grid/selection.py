"""The rows that `keep`, `drop` and `subtract` choose."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import ANY_TYPE, MOVEMENT_TYPE, PLACE, STATUS
from data_contracts.reading.words import says
from data_contracts.settings.files import FileSettings
from mpdr_core.wording import counted, did_you_mean, listed

KINDS = "the kinds in "
"""Leads the aspect that lists, in JSON, the kinds of line that `keep` or `drop` does not name."""
_MOST_OFFERED, _MOST_KINDS = 8, 200


@dataclass(frozen=True, eq=False)
class Selection:
    """For each row of the sheet, whether it is `wanted`, `dropped` by name, or `subtracted`."""

    sheet: Sheet
    settings: FileSettings
    wanted: Mask
    dropped: Mask
    subtracted: Mask

    def is_by(self, column: Column) -> bool:
        return column.name in self.names((*self.settings.keep, *self.settings.drop))

    def keeps_by(self, column: Column) -> bool:
        return column.name in self.names(self.settings.keep)

    def names(self, given: Iterable[str]) -> set[str]:
        """The names of the columns that settings mean by these."""
        return {self.sheet.column(at).name for name in given for at in self.sheet.named(name)}

    def ignoring(self, column: Column) -> list[Offer]:
        """None for what is only a part of a column, like the unit in "40 Nos"."""
        is_whole = len(self.sheet.named(column.name)) == 1
        return [{"ignore": (*self.settings.ignore, column.name)}] * is_whole

    def keeping(self, column: Column, texts: Iterable[str]) -> Offer:
        return {"keep": self.settings.keep | {column.name: tuple(texts)}}

    def keeping_each(self, column: Column, texts: Iterable[str]) -> list[Offer]:
        return [self.keeping(column, [text]) for text in list(texts)[:_MOST_OFFERED]]

    def dropping(self, column: Column, texts: Iterable[str]) -> Offer:
        drop = self.settings.drop
        return {"drop": drop | {column.name: (*drop.get(column.name, ()), *texts)}}

    def subtracting(self, column: Column, texts: Iterable[str]) -> Offer:
        subtract = self.settings.subtract
        return {"subtract": subtract | {column.name: (*subtract.get(column.name, ()), *texts)}}


def select(sheet: Sheet, settings: FileSettings, report: Report, quoting: bool = True) -> Selection:
    """Without `quoting`, no cell is repeated in what is said."""
    wanted, dropped = np.ones(len(sheet.grid), dtype=bool), np.zeros(len(sheet.grid), dtype=bool)
    for name in settings.ignore:
        column_for(sheet, "ignore", name, report)
    for key, rules in ("keep", settings.keep), ("drop", settings.drop):
        for name, texts in rules.items():
            column = sheet.column(column_for(sheet, key, name, report))
            passed = column.among(texts) ^ (key == "keep")
            wanted &= ~passed
            dropped |= passed & (key == "drop")
            has_kinds = any(says(kind, column.name) for kind in (ANY_TYPE, MOVEMENT_TYPE, STATUS))
            has_kinds |= key == "keep" and report.table == "stock" and says(PLACE, column.name)
            if quoting and has_kinds:
                unnamed = column.distinct(~column.among(texts) & ~column.blank)[:_MOST_KINDS]
                report.aspects[KINDS + f'"{column.name}"'] = json.dumps(sorted(unnamed))
            which = f" where it is {listed(column.distinct(passed), 12)}" if quoting else ""
            if passed.any():
                report.note(f'Left out by "{column.name}": {counted(passed.sum(), "row")}{which}.')
            if len(wanted) and not wanted.any():
                raise report.refusal(
                    "rows", f'`{key}` leaves no row. Check "{column.name}"{which}.'
                )
    subtracted = np.zeros_like(wanted)
    for name, texts in settings.subtract.items():
        subtracted |= sheet.column(column_for(sheet, "subtract", name, report)).among(texts)
    if subtracted.any():
        report.note(f"Subtracted: {report.lines(sheet.grid.lines[subtracted])}.")
    return Selection(sheet, settings, wanted, dropped, subtracted)


def selected(sheet: Sheet, settings: FileSettings, report: Report) -> Sheet:
    """Only the wanted rows, of a list that has no totals to check, and may be about people."""
    wanted = select(sheet, settings, report, quoting=False).wanted
    return replace(sheet, grid=sheet.grid.without(~wanted))


def column_for(sheet: Sheet, key: str, name: str, report: Report) -> int:
    """The one column that a setting names."""
    if len(found := sheet.named(name)) == 1:
        return found[0]
    headers = list(filter(None, sheet.headers))
    problem = (
        f'{len(found)} columns are named "{name}". In `{key}`, say "column {found[0] + 1}" or '
        "another position."
        if found
        else f'there is no column "{name}", which `{key}` names. The columns are '
        f"{listed(headers, 30)}.{did_you_mean(name, headers)}"
    )
    raise report.refusal("columns", problem, sheet.header_line or None)
