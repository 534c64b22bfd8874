"""Turns a figure as it is written into the table's own: `less`, `times` and `per`."""

import numpy as np

from data_contracts.reading.cells import Column, Floats, Mask
from data_contracts.reading.layouts.grid.selection import Selection, column_for
from data_contracts.reading.meanings.units import not_in_packs
from data_contracts.reading.report import Report
from data_contracts.reading.values.numbers import Figures, read_figures
from data_contracts.tables import BOOKS

_DONE = {"less": "reduced", "times": "multiplied", "per": "divided"}


def scaled(values: Floats, rows: Mask, selection: Selection, report: Report) -> Floats:
    """(figure - less) * times / per. The `rows` are those whose faults matter."""
    sheet, settings = selection.sheet, selection.settings
    if not len(values):
        return values
    months = len(values) // len(sheet.grid)

    def read(key: str, at: int) -> Figures:
        column = sheet.column(at).repeated(months)
        by = read_figures({key: column}, settings.decimal, sheet.grid.separator, report)[key]
        by.report_faults(rows, report)
        report.note(f'The figures are {_DONE[key]} by "{column.name}".')
        return by

    if name := settings.columns.get("less"):
        if months > 1:
            raise report.refusal("columns", "`less` needs a row for each month, not a column.")
        several = sheet.named(name) if " + " in name else []
        for at in several or [column_for(sheet, "less", name, report)]:
            values = _less(values, np.nan_to_num(read("less", at).values), report)
    if name := settings.columns.get("times"):
        by = read("times", column_for(sheet, "times", name, report))
        used = rows & ~np.isnan(values) & ~by.faulty
        loose = not_in_packs(selection, by.column, used, report)
        values = values * _as_factors(
            by.column, np.where(loose, 1, by.values), used & ~loose, report
        )
    if name := settings.columns.get("per"):
        by = read("per", column_for(sheet, "per", name, report))
        used = rows & ~np.isnan(values) & ~by.faulty
        values = values / _as_factors(by.column, np.where(used, by.values, 1), used, report)
    return values


def _less(values: Floats, less: Floats, report: Report) -> Floats:
    """A column may show all that it takes off with a minus sign. A blank order is not known."""
    less = less if (less > 0).any() else -less
    is_zero = np.isnan(values) & (less != 0) & (report.table not in BOOKS)
    return np.asarray(np.where(is_zero, 0, values) - less)


def _as_factors(column: Column, values: Floats, rows: Mask, report: Report) -> Floats:
    """Many systems write a blank or 0 where there is nothing to convert."""
    report.cells("number", column, rows & (values < 0), "but a factor cannot be negative.")
    if (unsaid := rows & (column.blank | (values == 0))).any():
        where = report.lines(column.lines[unsaid])
        report.warn("units", f'"{column.name}" is blank or 0 on {where}, and was taken to be 1.')
    return np.where(values > 0, values, 1.0)
