"""Turns a column of times into hours, by `time_unit`, by a column of units, or by its header."""

import re
from collections.abc import Sequence

import numpy as np

from data_contracts.reading.cells import Column, Floats, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.grid.selection import Selection, column_for, select
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.meanings.lines import MOST_KINDS, Lines
from data_contracts.reading.meanings.scaling import scaled
from data_contracts.reading.report import Report, choices
from data_contracts.reading.usual_headers import BASE_QUANTITY, OF_A_SETUP
from data_contracts.reading.values.durations import DAYS, UNSURE, Units, unit_named, units_in
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import key, plain, says, spaced, words
from mpdr_core.wording import figure, listed

TIME_UNITS = {"hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}

_SAYS_ITS_UNIT = r"[^\d\s\pZ.,:'\x{2019}eE+()-]|:.*:"
_OF_UNITS = words(
    "unit, units, uom, um, measure, meas, basis, einheit, zeiteinheit, unidad, unidade, unité, 단위"
)
_OF_ANY_TIME = _OF_UNITS | words(
    "time, of, code, std, standard, zeit, de, tiempo, tempo, temps, 시간"
)


def hours_for_one(
    matcher: Matcher, item: Column, cells: Column, values: Floats, rows: Mask
) -> Lines:
    """The lines of a list of standard times, whose amounts are the hours for one unit."""
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings
    unread = [sheet.column(at) for at in matcher.free()]
    bases = [column.name for column in unread if says(BASE_QUANTITY, column.name)]
    named = (unit_named(text) for each in filter(_holds_time_units, unread) for text in each.values)
    has_its_own = any(units and units.per for units in (_said_of(cells, sheet), *named))
    if len(bases) == 1 and "per" not in settings.columns and not has_its_own:
        settings = settings.changed(per=bases[0])
    selection = select(sheet, settings, report.aside())
    hours = scaled(
        in_hours(cells, values, rows, unread, selection, report), rows, selection, report
    )
    return Lines(report.table, item, cells, hours, rows, unread, selection)


def in_hours(
    cells: Column,
    values: Floats,
    rows: Mask,
    unread: Sequence[Column],
    selection: Selection,
    report: Report,
    setting: str = "time_unit",
) -> Floats:
    """The `setting` states their unit. A cell like "30 minutes" has been read as hours already."""
    said, is_standard = _said_of(cells, selection.sheet), report.table in ("routings", "items")
    if not is_standard or says(BASE_QUANTITY, selection.settings.columns.get("per", "")):
        said = Units(said.hours, None, said.is_rate and is_standard)
    bare = ~cells.matches(_SAYS_ITS_UNIT) & ~np.isnan(values) & (values != 0)
    unit: Column | Units = said
    if (rows & bare).any():
        unit = _unit(cells, said, rows & bare, unread, selection, report, setting)
    labels = [cells.name, *(unit.values if isinstance(unit, Column) else ())]
    if is_standard and any(re.search(r"(/|\bper) ?m\b", plain(label)) for label in labels):
        text = (
            f'"{cells.name}" was read as the time for one metre. For 1,000 units, write per 1000.'
        )
        report.warn("units", text)
    if isinstance(unit, Column):
        report.note(f'The unit of "{cells.name}" is read from "{unit.name}".')
        named, codes = [unit_named(text) for text in unit.values], unit.codes
        if setting == "setup_unit":  # which is for a lot of any size
            named = [Units(u.hours, None, False) if u and not u.is_rate else None for u in named]
        unknown = np.array([each is None for each in named])[codes]
        report.cells(
            "units", unit, rows & bare & unknown, "which is not hours, minutes or seconds."
        )
        units = [(each or said).completed_by(said) for each in named]
    else:
        units, codes = [unit.completed_by(said)], np.zeros(len(values), dtype=np.int64)
        _tell(cells, units[0], report)
    hours, per, is_rate = np.array([(u.hours or 1, u.per or 1, u.is_rate) for u in units])[codes].T
    times = np.divide(1, values, out=values.copy(), where=bare & (is_rate > 0))
    return np.asarray(np.where(bare, times / (1 / hours), times) / per)


def says_its_unit(cells: Column, unread: Sequence[Column]) -> bool:
    is_said = units_in(cells.name).hours or "공수" in cells.name or cells.mostly(r"\pL|:")
    return bool(is_said or any(map(_holds_time_units, unread)))


def _tell(cells: Column, unit: Units, report: Report) -> None:
    name = next((word for word, hours in TIME_UNITS.items() if hours == unit.hours), "its unit")
    if unit.is_rate:
        report.note(f'"{cells.name}" is a rate, from which the hours for one unit are worked out.')
    elif unit.hours not in (1, None):
        report.note(f'"{cells.name}" is in {name}, and was turned into hours.')
    if unit.per and unit.per != 1:
        report.note(f'"{cells.name}" is the time for {figure(unit.per, 0)} units.')


def _unit(
    cells: Column,
    said: Units,
    rows: Mask,
    unread: Sequence[Column],
    selection: Selection,
    report: Report,
    setting: str,
) -> Column | Units:
    sheet, stated = selection.sheet, getattr(selection.settings, setting)
    is_a_column = stated and any(not is_numeric(sheet.column(at)) for at in sheet.named(stated))
    named = unit_named(stated) if stated and not is_a_column else None
    if stated and not named:
        column = sheet.column(column_for(sheet, setting, stated, report))
        return column.repeated(len(rows) // len(sheet.grid))

    ignored = selection.names(selection.settings.ignore)
    own = _own_units(cells, [c for c in unread if c.name not in ignored], sheet)
    if setting == "setup_unit" and not (own or said.hours):  # that of the run time may be meant
        own = [c for c in unread if c.name not in ignored and _holds_time_units(c)]
    given = [unit_named(text) for column in own for text in column.distinct(rows & ~column.blank)]
    is_told = len(own) == 1 and (setting == "time_unit" or says(OF_A_SETUP, own[0].name))
    if named and is_told and any(u and _differ(u, named.completed_by(said)) for u in given):
        text = f'"{cells.name}" was read in {stated}, though "{own[0].name}" gives another unit.'
        ignoring = {"ignore": (*selection.settings.ignore, own[0].name)}
        report.warn("units", text, offers=[{setting: own[0].name}, ignoring])
    if named or (is_told and not said.hours):
        return named or own[0]
    offers = choices(setting, TIME_UNITS)
    titled = {units_in(caption).hours for caption in sheet.captions} - {None, 1.0}
    is_mixed = cells.matches(r"\pL").any() and (rows & ~cells.matches(":")).any()
    if any(not u or u.hours != said.hours or u.is_rate or (u.per or 1) > 1 for u in given):
        text = f'{listed(c.name for c in own)} may give the unit of "{cells.name}".'
        names = [sheet.name_for(at) for at in range(sheet.width) if sheet.column(at) in own]
        report.error("units", text, offers=choices(setting, names) + offers)
    elif not said.hours and (titled or is_mixed):
        offers.sort(key=lambda offer: TIME_UNITS[str(offer[setting])] not in titled)
        report.error("units", f'the numbers in "{cells.name}" may not be hours.', offers=offers)
    elif report.table == "routings" and not says_its_unit(cells, ()) and not said.hours:
        text = f'nothing says what "{cells.name}" is counted in. It was taken to be hours.'
        report.warn("units", text, offers=offers)
    return said


def _differ(one: Units, other: Units) -> bool:
    return one.completed_by(other) != other or one.is_rate != other.is_rate


def _own_units(cells: Column, unread: Sequence[Column], sheet: Sheet) -> list[Column]:
    """A "Setup unit" is another time's, and so is a bare "Unit" that follows another figure."""
    if not (columns := list(filter(_holds_time_units, unread))):
        return []
    before = {sheet.column(at): sheet.column(at - 1) for at in range(1, sheet.width)}
    whose = {column: _words(column.name) - _OF_ANY_TIME for column in columns}
    named = [c for c in columns if whose[c] and all(word in key(cells.name) for word in whose[c])]
    beside = [column for column in columns if before.get(column) is cells]
    bare = [c for c in columns if not whose[c] and not (c in before and is_numeric(before[c]))]
    return named or [c for c in beside if "setup" not in whose[c]] or bare


def _said_of(cells: Column, sheet: Sheet) -> Units:
    """By its header, and by the row of units under that."""
    below = [sheet.units[at] for at in sheet.named(cells.name)[:1] if sheet.units[at]]
    return units_in(" ".join([cells.name, *(f"({unit})" for unit in below)]))


def _holds_time_units(column: Column) -> bool:
    if len(column.texts) > MOST_KINDS:
        return False
    texts = set(column.values) - {""}
    known = {key(text) for text in texts if unit_named(text) or key(text) in DAYS}
    is_sure = bool(known - UNSURE - DAYS or _words(column.name) & _OF_UNITS)
    return is_sure and 2 * len(known) >= len(texts) > 0 and bool(known - {"m"})


def _words(header: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", spaced(header)))
