"""The rows that `keep` and `drop` choose."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.sheet import Sheet
from data_contracts.reading.report import Offer, Report
from data_contracts.settings.files import FileSettings
from mpdr_core.wording import counted, did_you_mean, listed

_MOST_OFFERED = 8


@dataclass(frozen=True, eq=False)
class Selection:
    """For each row of the sheet, whether it is `wanted`, and whether it was `dropped` by name."""

    sheet: Sheet
    settings: FileSettings
    wanted: Mask
    dropped: Mask

    def is_by(self, column: Column) -> bool:
        names = (*self.settings.keep, *self.settings.drop)
        return any(self.sheet.column(self.sheet.named(n)[0]).name == column.name for n in names)

    def keeping(self, column: Column, texts: Iterable[str]) -> list[Offer]:
        """An offer for each of the texts."""
        texts = list(texts)[:_MOST_OFFERED]
        return [{"keep": self.settings.keep | {column.name: (text,)}} for text in texts]

    def dropping(self, column: Column, texts: Iterable[str]) -> Offer:
        drop = self.settings.drop
        return {"drop": drop | {column.name: (*drop.get(column.name, ()), *texts)}}


def select(sheet: Sheet, settings: FileSettings, report: Report, quoting: bool = True) -> Selection:
    """Without `quoting`, no cell is repeated in what is said."""
    wanted, dropped = np.ones(len(sheet.grid), dtype=bool), np.zeros(len(sheet.grid), dtype=bool)
    for key, rules in ("keep", settings.keep), ("drop", settings.drop):
        for name, texts in rules.items():
            column = sheet.column(column_for(sheet, key, name, report))
            passed = column.among(texts) ^ (key == "keep")
            wanted &= ~passed
            dropped |= passed & (key == "drop")
            which = f" where it is {listed(column.distinct(passed), 12)}" if quoting else ""
            if passed.any():
                report.note(f'Left out by "{column.name}": {counted(passed.sum(), "row")}{which}.')
            if len(wanted) and not wanted.any():
                raise report.refusal(
                    "rows", f'`{key}` leaves no row. Check "{column.name}"{which}.'
                )
    return Selection(sheet, settings, wanted, dropped)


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
