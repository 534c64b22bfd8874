"""Turns a figure as it is written into the table's own: `less`, `times` and `per`."""

import numpy as np

from data_contracts.reading.cells import Column, Floats, Mask
from data_contracts.reading.layouts.grid.selection import Selection, column_for
from data_contracts.reading.report import Report
from data_contracts.reading.values.numbers import read_figures

_DONE = {"less": "reduced", "times": "multiplied", "per": "divided"}


def scaled(values: Floats, rows: Mask, selection: Selection, report: Report) -> Floats:
    """(figure - less) * times / per. The `rows` are those whose faults matter."""
    sheet, settings = selection.sheet, selection.settings
    columns = {
        key: sheet.column(column_for(sheet, key, name, report))
        for key in _DONE
        if (name := settings.columns.get(key))
    }
    if not columns or not len(values):
        return values
    months = len(values) // len(sheet.grid)
    if "less" in columns and months > 1:
        raise report.refusal("columns", "`less` needs a row for each month, not a column.")
    columns = {key: column.repeated(months) for key, column in columns.items()}
    rows = rows & ~np.isnan(values)
    by = {"less": np.zeros(1), "times": np.ones(1), "per": np.ones(1)}
    for key, figures in read_figures(
        columns, settings.decimal, sheet.grid.separator, report
    ).items():
        figures.report_faults(rows, report)
        report.note(f'The figures are {_DONE[key]} by "{figures.column.name}".')
        by[key] = np.nan_to_num(figures.values)
        if key != "less":
            by[key] = _as_factors(figures.column, figures.values, rows & ~figures.faulty, report)
    return np.asarray((values - by["less"]) * by["times"] / by["per"])


def _as_factors(column: Column, values: Floats, rows: Mask, report: Report) -> Floats:
    """Many systems write a blank or 0 where there is nothing to convert."""
    report.cells("number", column, rows & (values < 0), "but a factor cannot be negative.")
    if (unsaid := rows & (column.blank | (values == 0))).any():
        where = report.lines(column.lines[unsaid])
        report.warn("units", f'"{column.name}" is blank or 0 on {where}, and was taken to be 1.')
    return np.where(values > 0, values, 1.0)
