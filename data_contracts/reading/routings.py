"""Reads the routings: a row for each item and the crew or machine that works on it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from data_contracts.findings import InputRefused
from data_contracts.reading.advice import with_advice
from data_contracts.reading.cells import Floats, Grid, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.grid.selection import select
from data_contracts.reading.meanings.asking import ask
from data_contracts.reading.meanings.routing_versions import newest
from data_contracts.reading.meanings.times import (
    TIME_UNITS,
    hours_for_one,
    in_hours,
    says_its_unit,
)
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.result import Reading
from data_contracts.reading.source import Source
from data_contracts.reading.table import read_list
from data_contracts.reading.usual_headers import OF_A_SETUP
from data_contracts.reading.values.numbers import read_figures
from data_contracts.settings.files import FileSettings
from data_contracts.tables import ROUTING_COLUMNS, ROUTING_MEANINGS

_TYPES = {
    "item": "object",
    "resource": "object",
    "hours": "float64",
    "setup_hours": "float64",
    "line": "int64",
}


def read_routings(
    path: Path, settings: FileSettings, *, shown_as: str | None = None, setups: bool = False
) -> Reading:
    """Bad input gives findings, never an exception. Setup times give none without `setups`."""
    report = Report("routings", shown_as or path.name)
    return with_advice(
        partial(read_list, partial(_rows, setups=setups), _TYPES), Source(path), settings, report
    )


def read_routing_answer(grid: Grid, shown_as: str, setups: bool = False) -> Reading:
    report = Report("routings", shown_as, unit="row", is_answer=True)
    return read_list(partial(_rows, setups=setups), _TYPES, Source(grid), FileSettings(), report)


def _rows(matcher: Matcher, setups: bool) -> pd.DataFrame:
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings
    matcher.take_item()
    for name in ROUTING_COLUMNS:
        if name not in matcher.taken and (name == "item" or matcher.take(name) is None):
            matcher.missing(name, first=_with_units(matcher) if name == "hours" else None)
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
    lines = hours_for_one(matcher, names["item"], cells, hours.values, meant)
    if settings.overlap == "newest":
        lines = replace(lines, rows=newest(lines, resource, report))
    ask(lines, ROUTING_MEANINGS, report)
    if settings.overlap != "add":
        codes = pd.DataFrame({at: sheet.column(at).codes for at in sheet.others()})
        report.each(
            "repeats",
            item.lines,
            lines.rows & codes.duplicated().to_numpy(),
            lambda _: "it repeats an earlier one, and their hours were added.",
            "warning",
            [{"overlap": "add"}],
        )
    texts = {name: np.array(each.values, dtype=object)[each.codes] for name, each in names.items()}
    frame = pd.DataFrame(texts | {"hours": lines.amounts, "line": item.lines})
    if setups:
        frame["setup_hours"] = _setup_hours(matcher, lines.rows)
    else:  # only so that the plant can be told of them
        with suppress(InputRefused):
            quietly = Matcher(sheet, settings, report.aside(), dict(matcher.taken))
            frame["setup_hours"] = _setup_hours(quietly, lines.rows)
    return frame[lines.rows & ~item.blank & ~resource.blank & (lines.amounts >= 0)]


def _setup_hours(matcher: Matcher, rows: Mask) -> Floats:
    """For a lot of any size, so no base quantity divides them."""
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings
    at = matcher.take("setup_hours")
    matcher.settle()
    matcher.doubt("setup_hours", OF_A_SETUP)
    if at is None:
        return np.full(len(rows), np.nan)
    cells, unread = sheet.column(at), [*map(sheet.column, sheet.others([*matcher.taken.values()]))]
    times = read_figures({"setup_hours": cells}, settings.decimal, sheet.grid.separator, report)[
        "setup_hours"
    ]
    times.report_faults(rows, report)
    report.cells("number", cells, rows & (times.values < 0), "but hours cannot be negative.")
    selection = select(sheet, settings, report.aside())
    return in_hours(cells, times.values, rows, unread, selection, report, "setup_unit")


def _with_units(matcher: Matcher) -> list[Offer]:
    """The columns that may be the hours. One that says no unit is offered in each."""
    sheet, offers = matcher.sheet, list[Offer]()
    unread = [sheet.column(at) for at in matcher.free()]
    for offer in matcher.offers("hours"):
        cells = sheet.column(sheet.named(str(offer["hours"]))[0])
        is_said = matcher.settings.time_unit or says_its_unit(cells, unread)
        offers += [offer] if is_said else [{**offer, "time_unit": unit} for unit in TIME_UNITS]
    return offers
