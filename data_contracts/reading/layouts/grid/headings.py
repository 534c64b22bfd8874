"""Labels that are written once for many rows: group headings, and blanks that mean "the same"."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.layouts.grid.selection import column_for
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import ANY_TYPE, PLACE, STATUS, usual_header
from data_contracts.reading.values.dates import looks_like_dates
from data_contracts.reading.values.numbers import holds_number, is_numeric
from data_contracts.reading.words import FOOTER, TOTAL, plain, says
from data_contracts.settings.files import HEADINGS


def headings_of(sheet: Sheet) -> dict[int, str]:
    """The text of each row that has little in it, and no figure, by its position."""
    columns = [sheet.column(at) for at in sheet.others()]
    if not columns or not len(sheet.grid):
        return {}
    filled = np.sum([~column.blank for column in columns], axis=0)
    numbers = np.sum([holds_number(column) for column in columns[1:] if is_numeric(column)], axis=0)
    sparse = (filled == 1) | ((2 * filled < filled.max()) & (numbers == 0))
    for column in columns:
        if looks_like_dates(column) and not column.blank[~sparse].all():
            sparse &= ~column.matches(r"^\d{1,4}[-/.]\d")  # a date whose figure is blank
    texts = {at: _heading([c.text(at) for c in columns]) for at in np.flatnonzero(sparse).tolist()}
    return {at: text for at, text in texts.items() if text}


def with_headings(sheet: Sheet, headings: dict[int, str], report: Report) -> Sheet:
    """With a column of the heading that each row stands under, in place of the headings' rows."""
    is_heading = np.isin(np.arange(len(sheet.grid)), list(headings))
    cells = pa.array(["", *headings.values()]).take(np.cumsum(is_heading))
    report.note(f"Headings: {report.lines(sheet.grid.lines[is_heading])}.")
    sheet = sheet.with_column(HEADINGS, cells)
    return replace(sheet, grid=sheet.grid.without(is_heading))


def filled_down(sheet: Sheet, names: tuple[str, ...], report: Report) -> Sheet:
    """Labels that are blank along with these follow them. Totals belong to no row above."""
    positions = [column_for(sheet, "fill_down", name, report) for name in names]
    if not positions or not len(sheet.grid):
        return sheet
    rest = [sheet.column(at) for at in sheet.others(positions)]
    labels = [c for c in rest if not is_numeric(c) and not looks_like_dates(c)]
    totals = np.any([sheet.column(at).says_total() for at in sheet.others()], axis=0)
    given = ~np.all([sheet.column(at).blank for at in positions], axis=0)
    if usual := [column for column in labels if not column.blank[given & ~totals].any()]:
        totals |= ~given & np.all([column.blank for column in usual], axis=0)
    continued, everywhere = ~given & ~totals, np.arange(len(totals))
    for at in sheet.others():
        column = sheet.column(at)
        if at in positions:
            rows = np.where(column.blank & ~totals, _last_where(~column.blank), everywhere)
        elif continued.any() and column.blank[continued].all() and not _is_a_figure(column):
            # The rest of an order's head.
            rows = np.where(continued, _last_where(given), everywhere)
        else:
            continue
        sheet = sheet.with_cells(at, sheet.grid.cells.column(at).take(rows))
    return sheet


def is_written_once(column: Column, others: list[Column]) -> bool:
    """Whether no label stands right under itself, or another column has just the same blanks."""
    again = (column.codes[1:] == column.codes[:-1]) & ~column.blank[1:]
    together = any(np.array_equal(other.blank, column.blank) for other in others)
    return bool(column.blank.mean() > 0.1 and (together or not again.any()))


def _is_a_figure(column: Column) -> bool:
    coded = any(says(kind, column.name) for kind in (PLACE, ANY_TYPE, STATUS))
    return is_numeric(column) and not coded


def _last_where(found: Mask) -> Integers:
    return np.maximum.accumulate(np.where(found, np.arange(len(found)), 0))


def _heading(cells: list[str]) -> str:
    """``P-100`` of ``Item: P-100``. Empty for a footer or a total."""
    parts = [part.strip() for cell in cells if cell for part in cell.split(":", 1)]
    if len(parts) > 1 and says(usual_header("", "item"), parts[0]):
        return next(filter(None, parts[1:]), "")
    text = next(filter(None, cells), "")
    is_total = says(TOTAL, text) or re.match("total ", text, re.IGNORECASE)
    return "" if is_total or FOOTER.match(plain(text)) else text
