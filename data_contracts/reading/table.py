"""Reads a file, or a query's answer, as one of a plant's tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from data_contracts.findings import InputRefused
from data_contracts.reading.adding_up import add_up
from data_contracts.reading.advice import with_advice
from data_contracts.reading.budget import for_each_figure
from data_contracts.reading.cells import Grid
from data_contracts.reading.forecast import read_forecast
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.columns.family_column import with_families
from data_contracts.reading.layouts.columns.item_column import headings_are_items
from data_contracts.reading.layouts.columns.shapes import find_layout
from data_contracts.reading.layouts.grid.headings import headings_of, with_headings
from data_contracts.reading.layouts.grid.measures import with_measures
from data_contracts.reading.layouts.grid.selection import select, selected
from data_contracts.reading.layouts.lines.roster import count_roster, is_roster
from data_contracts.reading.report import Report
from data_contracts.reading.result import Reading
from data_contracts.reading.source import Source
from data_contracts.reading.usual_headers import ITEM_NAME
from data_contracts.settings.files import HEADINGS, FileSettings
from data_contracts.tables import BUDGET, FORECAST, LEADS, REMARKS, UNTIMED, WORKFORCE, Table
from mpdr_core.months import parse_month

_DEFAULTS = FileSettings.model_validate({})


def read_table(
    path: Path, table: Table, settings: FileSettings = _DEFAULTS, *, shown_as: str | None = None
) -> Reading:
    """The file's figures by month, day and item. Bad input gives findings, never an exception.

    The frame has `month`, `day` (0 if none is given), `item` ("" if none is), the table's figures,
    `line` (the first behind the row) and `lines` (how many). Production has UNTIMED too, if a row
    adds up lines with hours and lines without. Open orders with `ordered_on` have LEADS, and
    a forecast may have REMARKS.
    """
    report = Report(table.name, shown_as or path.name)
    return with_advice(partial(_read, table), Source(path), settings, report)


def read_answer(grid: Grid, table: Table, shown_as: str) -> Reading:
    """The same of a query's records, among which there are no titles or groups to look for."""
    report = Report(table.name, shown_as, unit="row", is_answer=True)
    return _read(table, Source(grid), _DEFAULTS, report)


def read_list(
    rows: Callable[[Matcher], pd.DataFrame],
    dtypes: dict[str, str],
    source: Source,
    settings: FileSettings,
    report: Report,
    *,
    whole: bool = False,
) -> Reading:
    """A list that has no months. `rows` makes its frame, which is given the columns `dtypes`.

    If it takes the sheet `whole`, it must apply `keep` and `drop` itself.
    """
    frame = pd.DataFrame()
    try:
        sheet = source.sheet(settings, report)
        sheet = sheet if whole else selected(sheet, settings, report)
        frame = rows(Matcher(sheet, settings, report))
    except InputRefused as refused:
        report.findings.extend(refused.findings)
    frame = frame.reindex(columns=list(dtypes)).astype(dtypes)
    return Reading(frame, tuple(report.findings), tuple(report.understood))


def _read(table: Table, source: Source, settings: FileSettings, report: Report) -> Reading:
    frame, by_day, roster = pd.DataFrame(), False, False
    try:
        matcher = Matcher(source.sheet(settings, report), settings, report)
        if roster := table.name == WORKFORCE.name and is_roster(matcher):
            people = Matcher(selected(matcher.sheet, settings, report), settings, report)
            frame = count_roster(people, by_crew=bool(table.crews))
        elif table == BUDGET:
            frame, by_day = _budget(matcher)
        elif table == FORECAST:
            frame, by_day = read_forecast(matcher, partial(_figures, table=table))
        else:
            frame, by_day = _figures(matcher, table)
    except InputRefused as refused:
        report.findings.extend(refused.findings)
    frame = _complete(frame, table)
    if settings.since:
        report.note(f"Months before {settings.since} are passed over.")
        frame = frame[frame["month"] >= parse_month(settings.since)].reset_index(drop=True)
    findings, understood = tuple(report.findings), tuple(report.understood)
    also = report.aspects, report.families, report.units
    return Reading(frame, findings, understood, by_day, roster, *also)


def _budget(matcher: Matcher) -> tuple[pd.DataFrame, bool]:
    frames, by_day = [], False
    for each in for_each_figure(matcher):
        frame, by_day = _figures(with_families(each), replace(BUDGET, figures=("quantity",)))
        if scale := each.settings.money_scale:
            frame["revenue"] = scale * frame.pop("quantity")
        frames.append(frame)
    return pd.concat(frames, ignore_index=True), by_day


def _figures(matcher: Matcher, table: Table) -> tuple[pd.DataFrame, bool]:
    sheet, settings, report = matcher.sheet, matcher.settings, matcher.report
    if table.has_items and not report.is_answer and headings_are_items(matcher):
        sheet = with_headings(sheet, headings_of(sheet), report)
        settings = settings.changed(item=HEADINGS)
    elif table.has_items and not report.is_answer:
        labels = matcher.candidates("item") or matcher.candidates("item", ITEM_NAME) or [0]
        sheet = with_measures(sheet, labels[0])
    if table.crews:  # one crew may well be as large as two others
        settings = settings.changed(not_totals=(*settings.not_totals, *table.crews))
    matcher = Matcher(sheet, settings, report)
    if matcher.mapped.get("item") == HEADINGS and not sheet.named(HEADINGS):
        del matcher.mapped["item"]  # these headings have figures, and are found as totals
    selection = select(sheet, settings, report)
    return add_up(find_layout(matcher, table), selection, table, report)


def _complete(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    dtypes = {"month": "int64", "day": "int64", "item": "object"}
    dtypes |= dict.fromkeys(table.figures, "float64") | {"line": "int64", "lines": "int64"}
    dtypes |= {name: "float64" for name in (UNTIMED, *LEADS) if name in frame}
    dtypes |= {name: "object" for name in REMARKS if name in frame}
    return frame.reindex(columns=list(dtypes)).astype(dtypes)
