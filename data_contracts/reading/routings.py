"""Reads the routings: a row for each item and the crew or machine that works on it."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from data_contracts.reading.advice import with_advice
from data_contracts.reading.cells import Grid
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import Report
from data_contracts.reading.result import Reading
from data_contracts.reading.table import read_list
from data_contracts.reading.values.numbers import read_figures
from data_contracts.settings.files import FileSettings
from data_contracts.tables import ROUTING_COLUMNS

_TYPES = {"item": "object", "resource": "object", "hours": "float64", "line": "int64"}


def read_routings(path: Path, settings: FileSettings, *, shown_as: str | None = None) -> Reading:
    """Bad input gives findings, never an exception."""
    report = Report("routings", shown_as or path.name)
    return with_advice(partial(read_list, path, _rows, _TYPES), settings, report, path)


def read_routing_answer(grid: Grid, shown_as: str) -> Reading:
    report = Report("routings", shown_as, unit="row", is_answer=True)
    return read_list(grid, _rows, _TYPES, FileSettings(), report)


def _rows(matcher: Matcher) -> pd.DataFrame:
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings
    matcher.take_item()
    for name in ROUTING_COLUMNS:
        if name not in matcher.taken and (name == "item" or matcher.take(name) is None):
            matcher.missing(name)
    matcher.settle()
    item, resource, cells = (sheet.column(matcher.taken[name]) for name in ROUTING_COLUMNS)
    names = {"item": item.as_names(), "resource": resource.as_names()}
    hours = read_figures({"hours": cells}, settings.decimal, sheet.grid.separator, report)["hours"]

    meant = ~(item.blank & resource.blank)
    report.check_names(names["item"], meant)
    for column in item, resource, cells:
        report.cells("item", column, meant & column.blank, "and every routing needs all three.")
    hours.report_faults(meant, report)
    report.cells("number", cells, meant & (hours.values < 0), "but hours cannot be negative.")
    if settings.overlap != "add":
        lines = pd.DataFrame({at: sheet.column(at).codes for at in sheet.others()})
        report.each(
            "repeats",
            item.lines,
            meant & lines.duplicated().to_numpy(),
            lambda _: "it repeats an earlier one, and their hours were added.",
            "warning",
            [{"overlap": "add"}],
        )
    texts = {name: np.array(each.values, dtype=object)[each.codes] for name, each in names.items()}
    frame = pd.DataFrame(texts | {"hours": hours.values, "line": item.lines})
    return frame[meant & ~item.blank & ~resource.blank & (hours.values >= 0)]
