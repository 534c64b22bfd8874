"""Reads the material list: a row for each thing that is bought, with how it is supplied."""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import choices
from data_contracts.reading.usual_headers import PERIODS
from data_contracts.reading.values.numbers import DASH, read_figures
from data_contracts.reading.words import UNITS, any_of, key, mentions, phrase, says, words
from data_contracts.tables import MATERIAL_FIGURES, MATERIAL_TEXTS
from mpdr_core.wording import listed

TYPES = dict.fromkeys((*MATERIAL_TEXTS, "unit"), "object")
TYPES |= dict.fromkeys(MATERIAL_FIGURES, "float64") | {"line": "int64"}
IN_A_MONTH = {"days": 30, "working days": 21, "weeks": 30 / 7, "months": 1}
LONGEST_LEAD = 36
_WORDS = r"[^\d.,]+$"
_PRICE_UNIT = phrase(words("price unit, price per, per, preiseinheit, peinh, 가격단위"))
_OF_PIECES = re.compile(r"^(per|/) ?| ?(pcs?|pieces|ea|each|units|stk?|stück)\.?$", re.IGNORECASE)
_MAY_BE = {
    "lead_months": mentions("lead, lieferzeit, plazo, prazo, délai, 리드, 납기"),
    "max_supply": mentions("max, capacity, limit"),
    "order_multiple": mentions("multiple, pack, moq, min order, minimum order, lot size, round"),
}


def material_rows(matcher: Matcher) -> pd.DataFrame:
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings
    for name in "material", *MATERIAL_FIGURES:
        matcher.take(name)
    for name in "description", "supplier", "unit":  # two of these are no refusal
        matcher.take(name, matcher.candidates(name)[:1])
    if "material" not in matcher.taken:
        matcher.missing("material")
    matcher.settle()
    for name, pattern in _MAY_BE.items():
        matcher.doubt(name, pattern)
    if not ({"lead_months"} & {*matcher.taken, *matcher.mapped}):
        text = "no column is known to be the lead time, so every material is taken to come at once."
        report.warn("columns", text, offers=[*matcher.offers("lead_months"), {"lead_months": ""}])
    per = _price_units(matcher)
    if unread := [sheet.column(at).name for at in matcher.free()]:
        report.note(f"Not read: {listed(unread, 8)}.")

    columns = {name: sheet.column(at) for name, at in matcher.taken.items()}
    code, rows = columns["material"].as_names(), ~np.all([x.blank for x in columns.values()], 0)
    rows &= ~code.says_total()
    report.check_names(code, rows)
    report.cells("item", code, rows & code.blank, "and every row needs a material.")
    numbers = {name: columns[name] for name in MATERIAL_FIGURES if name in columns}
    numbers |= per
    if lead := numbers.get("lead_months"):
        numbers["lead_months"] = lead.as_names(lambda x: re.sub(_WORDS, "", x) if _period(x) else x)
    figures = read_figures(
        numbers, settings.decimal, sheet.grid.separator, report, priced=frozenset(["unit_cost"])
    )
    frame = pd.DataFrame({"line": sheet.grid.lines})
    for name, each in figures.items():
        each.report_faults(rows, report)
        report.cells("number", each.column, rows & (each.values < 0), "but it cannot be negative.")
        frame[name] = np.where(each.column.matches(DASH), np.nan, each.values)
    if per:
        frame["unit_cost"] /= frame["per"].where(frame["per"] > 0, 1)
    if lead:
        frame["lead_months"] = _in_months(matcher, lead, frame["lead_months"].to_numpy(), rows)
    if "max_supply" in frame and (none := rows & (frame["max_supply"] == 0)).any():
        where = report.lines(sheet.grid.lines[none])
        text = f'"{columns["max_supply"].name}" is 0 on {where}, so no more of that can be ordered.'
        report.warn("number", f"{text} Leave it blank where there is no limit.")
    for name in (*MATERIAL_TEXTS, "unit"):
        texts = columns.get(name, Column.constant(name, "", sheet.grid.lines)).as_names()
        frame[name] = np.array(texts.values, dtype=object)[texts.codes]
    frame = frame[rows & ~code.blank]
    names = frame["material"].to_numpy()
    report.each(
        "repeats",
        frame["line"].to_numpy(),
        frame.duplicated("material").to_numpy(),
        lambda at: f'"{names[at]}" is listed twice. Keep the row of the supplier that you use.',
    )
    return frame


def _price_units(matcher: Matcher) -> dict[str, Column]:
    """For how many units a cost is, if a column says that plainly: "100", "100 pcs" or "each"."""

    def bare(text: str) -> str:
        return "" if key(text) in UNITS - {"m"} else _OF_PIECES.sub("", text)

    found = matcher.candidates("per", _PRICE_UNIT) if "unit_cost" in matcher.taken else []
    columns = {at: matcher.sheet.column(at).as_names(bare) for at in found}
    matcher.passed.update(found)
    for column in (each for each in columns.values() if not each.blank.all()):
        if (column.blank | column.matches(r"^\d[^\pL]*$")).all():
            return {"per": column}
        text = f'"{column.name}" was not understood, so each cost was taken to be for one unit.'
        offer = {"ignore": (*matcher.settings.ignore, column.name)}
        matcher.report.warn("units", text, offers=[offer])
    return {}


def _in_months(matcher: Matcher, cells: Column, values: Floats, rows: Mask) -> Floats:
    """By the unit in each cell, in the settings or the header, or else in a column of its units."""
    report, stated, headed = matcher.report, matcher.settings.lead_unit, _period(cells.name)
    if stated and headed not in ("", stated):
        report.warn("units", f'"{cells.name}" was taken to be in {stated}, as the settings say.')
    usual, after = stated or headed, matcher.taken["lead_months"] + 1
    its_own = [
        matcher.sheet.column(at)
        for at in matcher.free()
        if at == after or says(_MAY_BE["lead_months"], matcher.sheet.headers[at])
    ]
    beside = [x for x in its_own if _are_periods(x.distinct(~x.blank))]
    for column in beside if usual else ():
        if set(map(_period, column.distinct(rows & ~column.blank))) != {usual}:
            text = f'"{cells.name}" was taken to be in {usual}, whatever "{column.name}" says.'
            report.warn("units", text, offers=[{"ignore": (*matcher.settings.ignore, column.name)}])
    units = np.full(len(values), IN_A_MONTH.get(usual or "", np.nan))
    for column in *beside[: not usual], cells:
        own = np.array([IN_A_MONTH.get(_period(x), np.nan) for x in column.values])[column.codes]
        units = np.where(np.isnan(own), units, own)
    if (rows & np.isnan(units) & (values > 0)).any():
        text = f'nothing says what "{cells.name}" is counted in.'
        report.error("units", text, offers=choices("lead_unit", IN_A_MONTH))
    months = np.where(values == 0, 0, values / units)
    problem = f"which is over {LONGEST_LEAD} months."
    report.cells(
        "units", cells, rows & (months > LONGEST_LEAD), problem, choices("lead_unit", IN_A_MONTH)
    )
    return np.asarray(months)


def _are_periods(texts: list[str]) -> bool:
    return bool(texts) and all(any(key(x) in each for each in PERIODS.values()) for x in texts)


def _period(text: str) -> str:
    """That which a header or a cell ends in. A single letter must stand apart, or after a digit."""
    for name, spellings in PERIODS.items():
        found = re.search(f"{any_of(spellings)}$", key(text))
        if found and (len(found[0]) > 2 or re.search(rf"(?i)(?<![a-z]){found[0]}\W*$", text)):
            return name
    return ""
