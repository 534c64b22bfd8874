"""Turns a column of times into hours, by `time_unit`, by a column of units, or by its header."""

from collections.abc import Sequence

import numpy as np

from data_contracts.reading.cells import Column, Floats, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.grid.selection import Selection, column_for, select
from data_contracts.reading.meanings.lines import MOST_KINDS, Lines
from data_contracts.reading.meanings.scaling import scaled
from data_contracts.reading.report import Report, choices
from data_contracts.reading.usual_headers import BASE_QUANTITY
from data_contracts.reading.values.durations import DAYS, HOURS_IN, UNSURE, Units, units_in
from data_contracts.reading.words import key, mentions, says
from mpdr_core.wording import figure, listed

TIME_UNITS = {"hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}

_SAYS_ITS_UNIT = r"[^\d\s.,:'eE+()-]|:.*:"
_OF_UNITS = mentions("unit, uom, meas, einheit, unidad, unité, 단위")
_OF_ANOTHER_TIME = mentions("setup, set up, wait, queue, move, lead, rüst, prepara, 준비")


def hours_for_one(
    matcher: Matcher, item: Column, cells: Column, values: Floats, rows: Mask
) -> Lines:
    """The lines of a list of standard times, whose amounts are the hours for one unit."""
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings
    unread = [sheet.column(at) for at in matcher.free()]
    said = _said_of(cells, select(sheet, settings, report.aside()))
    bases = [column.name for column in unread if says(BASE_QUANTITY, column.name)]
    if len(bases) == 1 and "per" not in settings.columns and not said.per:
        settings = settings.changed(per=bases[0])
    selection = select(sheet, settings, report.aside())
    if said.is_rate:
        report.note(f'"{cells.name}" is a rate, from which the time for one unit is worked out.')
        values = np.divide(1, values, out=values.copy(), where=values > 0)
    elif said.per and said.per != 1 and "per" not in settings.columns:
        report.note(f'"{cells.name}" is the time for {figure(said.per, 0)} units.')
        values = values / said.per
    hours = in_hours(cells, values, rows, unread, selection, report)
    hours = scaled(hours, rows, selection, report)
    return Lines(report.table, item, cells, hours, rows, unread, selection)


def in_hours(
    cells: Column,
    values: Floats,
    rows: Mask,
    unread: Sequence[Column],
    selection: Selection,
    report: Report,
) -> Floats:
    """A cell like "30 minutes" or 0:30:00 has been read as hours already."""
    bare = ~cells.matches(_SAYS_ITS_UNIT) & ~np.isnan(values) & (values != 0)
    if not (rows := rows & bare).any():
        return values
    unit = _unit(cells, rows, unread, selection, report)
    if isinstance(unit, Column):
        report.note(f'The unit of "{cells.name}" is read from "{unit.name}".')
        hours = np.array([HOURS_IN.get(key(text), np.nan) for text in unit.values])[unit.codes]
        problem = "which is not hours, minutes or seconds."
        report.cells("units", unit, rows & np.isnan(hours), problem)
        return np.where(bare, values * hours, values)
    if unit != 1:
        name = next((word for word, hours in TIME_UNITS.items() if hours == unit), "another unit")
        report.note(f'"{cells.name}" is in {name}, and was turned into hours.')
    return np.where(bare, values / (1 / unit), values)


def says_its_unit(cells: Column, unread: Sequence[Column]) -> bool:
    is_said = units_in(cells.name).hours or "공수" in cells.name or cells.mostly(r"\pL|:")
    return bool(is_said or any(map(_holds_time_units, unread)))


def _unit(
    cells: Column, rows: Mask, unread: Sequence[Column], selection: Selection, report: Report
) -> Column | float:
    sheet, stated = selection.sheet, selection.settings.time_unit
    if stated and key(stated) in HOURS_IN:
        return HOURS_IN[key(stated)]
    if stated:
        column = sheet.column(column_for(sheet, "time_unit", stated, report))
        return column.repeated(len(rows) // len(sheet.grid))

    said, ignored = _said_of(cells, selection).hours, selection.names(selection.settings.ignore)
    columns = [c for c in unread if _holds_time_units(c) and c.name not in ignored]
    own = [c for c in columns if key(cells.name) in key(c.name)]
    columns = [c for c in columns if not says(_OF_ANOTHER_TIME, c.name)]
    places = {sheet.column(at): at for at in range(sheet.width)} if columns else {}
    own = own or [c for c in columns if places.get(c, 0) - 1 == places.get(cells)] or columns
    differing = [c for c in own if {HOURS_IN.get(key(t)) for t in c.distinct(rows)} != {said}]
    if len(own) == 1 and not said:
        return own[0]
    offers = choices("time_unit", TIME_UNITS)
    titled = {units_in(caption).hours for caption in sheet.captions} - {None, 1.0}
    if differing:
        text = f'{listed(c.name for c in differing)} may give the unit of "{cells.name}".'
        names = [sheet.name_for(places[c]) if c in places else c.name for c in own]
        report.error("units", text, offers=choices("time_unit", names) + offers)
    elif not said and (
        titled or (cells.matches(r"\pL").any() and (rows & ~cells.matches(":")).any())
    ):
        offers.sort(key=lambda offer: TIME_UNITS[str(offer["time_unit"])] not in titled)
        report.error("units", f'the numbers in "{cells.name}" may not be hours.', offers=offers)
    elif not said and report.table == "routings" and not says_its_unit(cells, ()):
        text = f'nothing says what "{cells.name}" is counted in. It was taken to be hours.'
        report.warn("units", text, offers=offers)
    return said or 1.0


def _said_of(cells: Column, selection: Selection) -> Units:
    """By its header, and by the row of units under that."""
    sheet = selection.sheet
    below = [sheet.units[at] for at in sheet.named(cells.name)[:1] if sheet.units[at]]
    return units_in(" ".join([cells.name, *(f"({unit})" for unit in below)]))


def _holds_time_units(column: Column) -> bool:
    if len(column.texts) > MOST_KINDS:
        return False
    keys = {key(text) for text in column.values} - {""}
    known = keys & (HOURS_IN.keys() | DAYS)
    is_sure = bool(known - UNSURE - DAYS) or says(_OF_UNITS, column.name)
    return is_sure and 2 * len(known) >= len(keys) > 0 and bool(known - {"m"})
