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
from data_contracts.reading.prices import prices_in, take_price
from data_contracts.reading.report import Report
from data_contracts.reading.result import Reading
from data_contracts.reading.source import Source
from data_contracts.reading.table import read_list
from data_contracts.reading.usual_headers import (
    ITEM_LIST,
    ITEM_NAME,
    OF_A_LOT,
    OF_A_SETUP,
    REMARK,
    column_names,
)
from data_contracts.reading.values.dates import read_dates
from data_contracts.reading.values.numbers import DASH, read_figures
from data_contracts.reading.words import key, says
from data_contracts.settings.files import FileSettings
from data_contracts.tables import ITEM_FIGURES, ITEM_LIMITS, ITEM_MONTHS, ITEM_SETUPS, ITEM_TEXTS
from mpdr_core.wording import listed

_DEFAULTS = FileSettings.model_validate({})
_DTYPES = {
    **dict.fromkeys(ITEM_TEXTS, "object"),
    **dict.fromkeys((*ITEM_MONTHS, *ITEM_FIGURES), "float64"),
    "line": "int64",
}
_MONEY = frozenset(name for name in ITEM_FIGURES if name.endswith(("_cost", "penalty", "margin")))
_DASH_IS_NONE = ("subcontract_cost", "cumulative_units", "like_share", *ITEM_LIMITS, *ITEM_SETUPS)
"""Zero would mean that subcontracting is free, that nothing is learnt yet, or a limit."""
_SHARES = ("service_level", "like_share")
_ONLY_SHOWN = ("price", "description", "supplier")


def read_item_list(
    path: Path,
    settings: FileSettings = _DEFAULTS,
    *,
    shown_as: str | None = None,
    needs_hours: bool = True,
    setups: bool = False,
) -> Reading:
    """Bad input gives findings, never an exception. Setups give none without `setups`."""
    read = partial(read_list, partial(_rows, needs_hours=needs_hours, setups=setups), _DTYPES)
    return with_advice(read, Source(path), settings, Report(ITEM_LIST, shown_as or path.name))


def read_item_answer(
    grid: Grid, shown_as: str, needs_hours: bool = True, setups: bool = False
) -> Reading:
    report = Report(ITEM_LIST, shown_as, unit="row", is_answer=True)
    return read_list(
        partial(_rows, needs_hours=needs_hours, setups=setups),
        _DTYPES,
        Source(grid),
        _DEFAULTS,
        report,
    )


def _rows(matcher: Matcher, needs_hours: bool, setups: bool) -> pd.DataFrame:
    report, grid, settings = matcher.report, matcher.sheet.grid, matcher.settings
    unplanned = () if setups else ITEM_SETUPS
    columns = _take_columns(matcher, needs_hours, unplanned)
    if setups:
        _doubt_setups(matcher)
    item = columns["item"].as_names()
    report.check_names(item, ~item.blank)
    percents = {name: columns[name].matches("%$") for name in columns.keys() & _SHARES}
    for name in percents:
        columns[name] = columns[name].as_names(lambda text: text.rstrip("% "))
    shown = {name: columns.pop(name) for name in (*_ONLY_SHOWN, *unplanned) if name in columns}
    numbers = {name: column for name, column in columns.items() if name in ITEM_FIGURES}
    figures = read_figures(numbers, settings.decimal, grid.separator, report, priced=_MONEY)
    frame = pd.DataFrame({name: figure.values for name, figure in figures.items()})
    for name in figures.keys() & _DASH_IS_NONE:
        frame.loc[columns[name].matches(DASH), name] = np.nan

    for name, is_percent in percents.items():
        frame.loc[is_percent, name] /= 100
    frame = frame.reindex(range(len(grid)))
    totals = _totals(item, frame.reindex(columns=["hours_per_unit"]).to_numpy()[:, 0])
    totals = (totals | item.among(settings.totals)) & ~item.among(settings.not_totals)
    report.left_out("totals", grid.lines[totals])
    meant = ~totals & ~np.all([column.blank for column in columns.values()], axis=0)
    report.cells("item", item, meant & item.blank, "and every row with a figure needs an item.")
    readable = meant & ~item.blank
    for name, figure in figures.items():
        figure.report_faults(meant, report)
        if name in (*ITEM_LIMITS, *ITEM_SETUPS) and (figure.faulty & meant).any():
            report.error(
                "columns", f'"{figure.column.name}" was taken for {name}.', offers=[{name: ""}]
            )
        readable &= ~figure.faulty & ~figure.undecided
    if cells := columns.get("hours_per_unit"):
        written = figures["hours_per_unit"].values
        frame["hours_per_unit"] = hours_for_one(matcher, item, cells, written, meant).amounts
    told = {name: shown[name] for name in unplanned if name in shown}  # only to warn of them
    for name, figure in read_figures(
        told, settings.decimal, grid.separator, report.aside(), priced=_MONEY
    ).items():
        frame[name] = np.where(figure.values >= 0, figure.values, np.nan)
    if "price" in shown:
        frame["price"] = prices_in(matcher, shown["price"], meant, numbers)
    for name in (name for name in ITEM_MONTHS if name in columns):
        dates = read_dates(columns[name], settings.date_format, report)
        given = ~columns[name].blank & ~columns[name].matches(f"{DASH}|9999")
        dates.report_faults(meant & given, report)
        readable &= dates.known | ~given
        frame[name] = np.where(dates.known, dates.month, np.nan)

    frame["item"] = np.array(item.values, dtype=object)[item.codes]
    for name in "like", "replaces", "family", "description", "supplier":
        texts = (columns | shown).get(name, Column.constant(name, "", grid.lines)).as_names()
        names = np.array(texts.values, dtype=object)[texts.codes]
        frame[name] = np.where(texts.matches(DASH), "", names)
    return frame.assign(line=grid.lines).loc[readable].reset_index(drop=True)


def _take_columns(
    matcher: Matcher, needs_hours: bool, unplanned: tuple[str, ...]
) -> dict[str, Column]:
    sheet, report = matcher.sheet, matcher.report
    matcher.take_item()
    for name in column_names(ITEM_LIST):
        if name in ("family", "description", "supplier", *unplanned):  # two are no refusal
            found = matcher.candidates(name)
            found.sort(key=[*sheet.named(name), *found].index)
            matcher.take(name, found[:1])
        elif name == "price":
            take_price(matcher)
        elif name != "item":
            matcher.take(name)

    ours = {key(name): name for name in column_names(ITEM_LIST) if name not in _ONLY_SHOWN}
    if "price" not in matcher.taken and not matcher.candidates("price"):
        ours["price"] = "price"
    unread = [sheet.column(at).name for at in matcher.free()]
    for header in unread:
        if says(REMARK, header) or says(ITEM_NAME, header):
            continue
        near = get_close_matches(key(header)[:60], ours, n=1, cutoff=0.75)
        near = near or [name for name in ours if len(name) > 4 and name in key(header)]
        if not near or (name := ours[near[0]]) in matcher.mapped:
            continue
        if name not in (*matcher.taken, *ITEM_LIMITS, *ITEM_SETUPS, "family", "price", "replaces"):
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


def _doubt_setups(matcher: Matcher) -> None:
    if timed := matcher.candidates("setup_hours"):
        names = listed(matcher.sheet.column(at).name for at in timed)
        matcher.report.warn("columns", f"{names} was not read: setup times go in the routings.")
        matcher.passed.update(timed)
    matcher.doubt("setup_cost", OF_A_SETUP)
    matcher.doubt("min_lot", OF_A_LOT)


def _totals(item: Column, hours: Floats) -> Mask:
    """Rows named "Total", and a last row without a name that adds up the hours."""
    totals = item.says_total()
    if len(hours) > 2 and item.blank[-1]:
        totals[-1] = np.isclose(hours[-1], np.nansum(hours[:-1]))
    return totals & ~totals.all()
