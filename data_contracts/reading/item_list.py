"""Reads the item list: a row for each item, with its standards and costs."""

from difflib import get_close_matches
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from data_contracts.reading.advice import with_advice
from data_contracts.reading.cells import Column, Floats, Grid, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.meanings.times import hours_for_one
from data_contracts.reading.report import Report
from data_contracts.reading.result import Reading
from data_contracts.reading.source import Source
from data_contracts.reading.table import read_list
from data_contracts.reading.usual_headers import ITEM_LIST, ITEM_NAME, REMARK, column_names
from data_contracts.reading.values.dates import read_dates
from data_contracts.reading.values.numbers import DASH, read_figures
from data_contracts.reading.words import key, says
from data_contracts.settings.files import FileSettings
from data_contracts.tables import ITEM_FIGURES, ITEM_LIMITS, ITEM_MONTHS, ITEM_TEXTS
from mpdr_core.wording import listed

_DEFAULTS = FileSettings.model_validate({})
_DTYPES = {
    **dict.fromkeys(ITEM_TEXTS, "object"),
    **dict.fromkeys((*ITEM_MONTHS, *ITEM_FIGURES), "float64"),
    "line": "int64",
}
_MONEY = frozenset(name for name in ITEM_FIGURES if name.endswith(("_cost", "penalty", "margin")))
_DASH_IS_NONE = ("subcontract_cost", "cumulative_units", *ITEM_LIMITS)
"""Zero would mean that subcontracting is free, that nothing is learnt yet, or a limit."""


def read_item_list(
    path: Path,
    settings: FileSettings = _DEFAULTS,
    *,
    shown_as: str | None = None,
    needs_hours: bool = True,
) -> Reading:
    """The items, one row a line. Bad input gives findings, never an exception."""
    read = partial(read_list, partial(_rows, needs_hours=needs_hours), _DTYPES)
    return with_advice(read, Source(path), settings, Report(ITEM_LIST, shown_as or path.name))


def read_item_answer(grid: Grid, shown_as: str, needs_hours: bool = True) -> Reading:
    report = Report(ITEM_LIST, shown_as, unit="row", is_answer=True)
    return read_list(
        partial(_rows, needs_hours=needs_hours), _DTYPES, Source(grid), _DEFAULTS, report
    )


def _rows(matcher: Matcher, needs_hours: bool) -> pd.DataFrame:
    report, grid, settings = matcher.report, matcher.sheet.grid, matcher.settings
    columns = _take_columns(matcher, needs_hours)
    item = columns["item"].as_names()
    report.check_names(item, ~item.blank)
    percent = np.zeros(len(grid), dtype=bool)
    if level := columns.get("service_level"):
        percent = level.matches("%$")
        columns["service_level"] = level.as_names(lambda text: text.rstrip("% "))
    figures = read_figures(
        {name: column for name, column in columns.items() if name in ITEM_FIGURES},
        settings.decimal,
        grid.separator,
        report,
        priced=_MONEY,
    )
    frame = pd.DataFrame({name: figure.values for name, figure in figures.items()})
    for name in figures.keys() & _DASH_IS_NONE:
        frame.loc[columns[name].matches(DASH), name] = np.nan

    if level:
        frame.loc[percent, "service_level"] /= 100
    frame = frame.reindex(range(len(grid)))
    totals = _totals(item, frame.reindex(columns=["hours_per_unit"]).to_numpy()[:, 0])
    totals = (totals | item.among(settings.totals)) & ~item.among(settings.not_totals)
    report.left_out("totals", grid.lines[totals])
    meant = ~totals & ~np.all([column.blank for column in columns.values()], axis=0)
    report.cells("item", item, meant & item.blank, "and every row with a figure needs an item.")
    readable = meant & ~item.blank
    for name, figure in figures.items():
        figure.report_faults(meant, report)
        if name in ITEM_LIMITS and (figure.faulty & meant).any():
            report.error(
                "columns", f'"{figure.column.name}" was taken for {name}.', offers=[{name: ""}]
            )
        readable &= ~figure.faulty & ~figure.undecided
    if cells := columns.get("hours_per_unit"):
        written = figures["hours_per_unit"].values
        frame["hours_per_unit"] = hours_for_one(matcher, item, cells, written, meant).amounts
    for name in (name for name in ITEM_MONTHS if name in columns):
        dates = read_dates(columns[name], settings.date_format, report)
        given = ~columns[name].blank & ~columns[name].matches(f"{DASH}|9999")
        dates.report_faults(meant & given, report)
        readable &= dates.known | ~given
        frame[name] = np.where(dates.known, dates.month, np.nan)

    frame["item"] = np.array(item.values, dtype=object)[item.codes]
    for name in "like", "family":
        texts = columns.get(name, Column.constant(name, "", grid.lines)).as_names()
        names = np.array(texts.values, dtype=object)[texts.codes]
        frame[name] = np.where(texts.matches(DASH), "", names)
    return frame.assign(line=grid.lines).loc[readable].reset_index(drop=True)


def _take_columns(matcher: Matcher, needs_hours: bool) -> dict[str, Column]:
    sheet, report = matcher.sheet, matcher.report
    matcher.take_item()
    for name in column_names(ITEM_LIST):
        if name == "family":  # of "Category" and "Product group", neither is worth a refusal
            found = matcher.candidates(name)
            found = matcher.prefer(found, lambda at: key(sheet.headers[at]) == "family")
            matcher.take(name, found[:1])
        elif name != "item":
            matcher.take(name)

    ours = {key(name): name for name in column_names(ITEM_LIST)}
    unread = [sheet.column(at).name for at in matcher.free()]
    for header in unread:
        if says(REMARK, header) or says(ITEM_NAME, header):
            continue
        near = get_close_matches(key(header)[:60], ours, n=1, cutoff=0.75)
        near = near or [name for name in ours if len(name) > 4 and name in key(header)]
        if not near or (name := ours[near[0]]) in matcher.mapped:
            continue
        if name not in (*matcher.taken, *ITEM_LIMITS, "family"):
            report.error(
                "columns",
                f'"{header}" is not a column of the item list. Did you mean "{name}"?',
                sheet.header_line or None,
                [{name: header}, {name: ""}],
            )
        elif name != "item":
            report.warn(
                "columns",
                f'"{header}" was not read, though it is named much like "{name}".',
                offers=[] if name in matcher.taken else [{name: header}, {name: ""}],
            )
    if unread:
        report.note(f"Not read: {listed(unread, 8)}.")

    if "item" not in matcher.taken:
        matcher.missing("item")
    if "hours_per_unit" not in matcher.taken and needs_hours:
        matcher.missing("hours_per_unit", " Or give one for all under [items.defaults].")
    matcher.settle()
    return {name: sheet.column(at) for name, at in matcher.taken.items()}


def _totals(item: Column, hours: Floats) -> Mask:
    """Rows named "Total", and a last row without a name that adds up the hours."""
    totals = item.says_total()
    if len(hours) > 2 and item.blank[-1]:
        totals[-1] = np.isclose(hours[-1], np.nansum(hours[:-1]))
    return totals & ~totals.all()
