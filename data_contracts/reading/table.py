"""Reads a file as one of the inbox's tables."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from data_contracts.findings import InputRefused
from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.formats.file_types import open_grid
from data_contracts.reading.layouts.column_matching import Matcher
from data_contracts.reading.layouts.entries import Entries
from data_contracts.reading.layouts.header import HeaderScore, Sheet, find_sheet
from data_contracts.reading.layouts.layout import Layout
from data_contracts.reading.layouts.mixed_series import other_series, warn_of_unlike_rows
from data_contracts.reading.layouts.repeats import unexplained_repeats
from data_contracts.reading.layouts.roster import count_roster, is_roster
from data_contracts.reading.layouts.shapes import find_layout
from data_contracts.reading.layouts.totals import (
    keyless_totals,
    subtotals,
    total_items,
    unlabelled_subtotals,
)
from data_contracts.reading.report import Report
from data_contracts.reading.result import Reading
from data_contracts.reading.values.numbers import Figures, read_figures
from data_contracts.reading.words import MONEY, says
from data_contracts.settings.files import FileSettings
from data_contracts.tables import UNTIMED, WORKFORCE, Table

_DEFAULTS = FileSettings.model_validate({})


def read_table(
    path: Path, table: Table, settings: FileSettings = _DEFAULTS, *, shown_as: str | None = None
) -> Reading:
    """The file's figures by month, day and item. Bad input gives findings, never an exception.

    The frame has `month`, `day` (0 if none is given), `item` ("" if none is), the table's figures,
    `line` (the first behind the row) and `lines` (how many). Production has UNTIMED too, if a row
    adds up lines with hours and lines without.
    """
    report = Report(table.name, shown_as or path.name)
    score = HeaderScore(table.name, settings.columns)
    frame, by_day, roster = pd.DataFrame(), False, False
    try:
        sheet = find_sheet(open_grid(path, settings, score, report), score, report)
        matcher = Matcher(sheet, settings.columns, report)
        roster = table == WORKFORCE and is_roster(matcher)
        if roster:
            frame = count_roster(matcher, settings.date_format)
        else:
            layout = find_layout(matcher, table, settings.date_format)
            frame, by_day = _add_up(sheet, layout, table, settings, report)
    except InputRefused as refused:
        report.findings.extend(refused.findings)
    return Reading(
        _complete(frame, table), tuple(report.findings), tuple(report.understood), by_day, roster
    )


def _complete(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    dtypes = {"month": "int64", "day": "int64", "item": "object"}
    dtypes |= dict.fromkeys(table.figures, "float64") | {"line": "int64", "lines": "int64"}
    dtypes |= {UNTIMED: "float64"} if UNTIMED in frame else {}
    return frame.reindex(columns=list(dtypes)).astype(dtypes)


def _add_up(
    sheet: Sheet, layout: Layout, table: Table, settings: FileSettings, report: Report
) -> tuple[pd.DataFrame, bool]:
    prices = [column for column in layout.others if says(MONEY, column.name)]
    figures = read_figures(
        layout.figures, settings.decimal, sheet.grid.separator, report, prices=prices
    )
    item = layout.item or Column.constant("item", "", next(iter(layout.figures.values())).lines)
    values = np.column_stack([figure.values for figure in figures.values()])
    entries = Entries(layout.dates, item.as_names(), tuple(figures), values, layout.others)
    report.doubt_spelling(entries.item)

    kept, headings = _readable(entries, list(figures.values()), layout, report)
    if table.by_item and layout.item is None and "item" not in settings.columns:
        _refuse_item_headings(entries, headings, report)
    totals = total_items(entries, kept, report)
    adding = settings.overlap == "add"
    kept &= ~other_series(entries, kept & ~totals, report, adding=adding)
    totals |= subtotals(entries, kept & ~totals, report, adding=adding)
    if not adding:
        totals |= unlabelled_subtotals(entries, kept & ~totals, report)
    report.left_out("totals", entries.lines[totals])
    kept &= ~totals
    if table.by_item:
        warn_of_unlike_rows(entries, kept, report)
    else:
        _warn_of_partial_sums(entries, kept, layout, report)

    by_day = layout.dates.by_day(kept)
    apart = np.zeros_like(kept)
    if not adding:
        tabular = layout.spread or ((sheet.sectioned or bool(headings.any())) and not by_day)
        apart = unexplained_repeats(entries, kept, table, report, by_day=by_day, tabular=tabular)
    return _summed(entries, kept, apart), by_day


def _readable(
    entries: Entries, figures: list[Figures], layout: Layout, report: Report
) -> tuple[Mask, Mask]:
    """The entries that can be read, and the headings between them. The rest are reported."""
    dates, has_items = entries.dates, layout.item is not None
    blank = np.all([figure.column.blank for figure in figures], axis=0)
    unnamed = entries.item.blank & has_items
    totals = keyless_totals(entries, has_items) & ~blank
    like_date = np.any([source.matches(r"^\d") for source in dates.sources], axis=0)
    remarks = blank & ((~dates.known & ~like_date) | (dates.known & unnamed))
    if layout.spread:
        remarks |= ~np.isin(entries.lines, entries.lines[~blank])
    report.left_out("totals", entries.lines[totals])
    report.left_out("rows without figures", entries.lines[remarks])

    meant = ~totals & ~remarks
    dates.report_faults(meant, report)
    report.cells(
        "item", entries.item, meant & unnamed, "and every row with a figure needs an item."
    )
    for figure in figures:
        figure.report_faults(meant, report)
    unread = np.any([figure.faulty | figure.undecided for figure in figures], axis=0)
    lines = entries.lines[meant]
    between = (entries.lines > lines.min(initial=2**62)) & (entries.lines < lines.max(initial=0))
    headings = remarks & between & ~dates.known
    for source in dates.sources:
        headings &= ~source.matches(r"^(page|seite|p.gina) \d|^\W*$")
    return meant & dates.known & ~unnamed & ~unread, headings


def _refuse_item_headings(entries: Entries, headings: Mask, report: Report) -> None:
    if headings.any():
        report.error(
            "item",
            "this looks like the heading of another item. Put the items in a column, "
            f"or if the file is all one item set {report.setting('item', '')}.",
            int(entries.lines[headings.argmax()]),
        )


def _warn_of_partial_sums(entries: Entries, kept: Mask, layout: Layout, report: Report) -> None:
    """A department's blank headcount would otherwise pass for nobody."""
    if not entries.others or layout.spread:
        return
    for name in sorted(layout.figures.keys() & {"headcount", "hours_worked"}):
        column = layout.figures[name]
        partial = kept & column.blank & np.isin(entries.key, entries.key[kept & ~column.blank])
        report.each("blank", entries.lines, partial, _others_alone(name, column), "warning")


def _others_alone(name: str, column: Column) -> Callable[[int], str]:
    return lambda at: f"{column.quoted(at)}, so that month's {name} is the other rows' alone."


def _summed(entries: Entries, kept: Mask, apart: Mask) -> pd.DataFrame:
    rows = np.flatnonzero(kept)
    group = pd.factorize(np.where(apart[rows], -(2**62) + rows, entries.key[rows]))[0]
    first = np.zeros(group.max(initial=-1) + 1, dtype=np.int64)
    first[group[::-1]] = rows[::-1]
    values = pd.DataFrame(entries.values[rows], columns=entries.figures)
    frame = values.groupby(group).sum(min_count=1)
    if {"quantity", "hours"} <= set(values):
        lacking = values["quantity"].where(values["hours"].fillna(0) == 0).groupby(group).sum()
        if (mixed := (lacking != 0) & (frame["hours"].fillna(0) != 0)).any():
            frame[UNTIMED] = lacking.where(mixed)
    frame = frame.assign(
        month=entries.dates.month[first],
        day=entries.dates.day[first],
        item=np.array(entries.item.values, dtype=object)[entries.item.codes[first]],
        line=entries.lines[first],
        lines=np.bincount(group),
    )
    alphabetical = np.argsort(np.argsort(np.array(entries.item.values, dtype=object)))
    order = entries.stamp[first] * len(alphabetical) + alphabetical[entries.item.codes[first]]
    return frame.take(np.argsort(order, kind="stable")).reset_index(drop=True)
