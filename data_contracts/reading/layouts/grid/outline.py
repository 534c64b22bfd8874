"""A pivot table that has years, months and items one under another, in its column of row labels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.report import Report
from data_contracts.reading.values.date_spellings import (
    ORDERS,
    month_number,
    parse_date,
    year_number,
)
from data_contracts.reading.words import QUARTER, TOTAL, TOTAL_WORD, phrase, says, words

_ROW_LABELS = phrase(
    words(
        "row labels, 행 레이블, zeilenbeschriftungen, etiquetas de fila, rótulos de linha,"
        "étiquettes de lignes"
    )
)


def unfolded(sheet: Sheet, report: Report) -> Sheet:
    """With a column for each level, and only the rows of the innermost, and the grand total."""
    if not sheet.headers or not says(_ROW_LABELS, sheet.headers[0]):
        return sheet
    labels = sheet.column(0)
    texts = pd.Series(np.array(labels.values, dtype=object)[labels.codes])
    levels = np.array([_level(text) for text in labels.values], dtype=object)[labels.codes]
    is_total = labels.matches(TOTAL_WORD) | (levels == "total")
    nested = list(dict.fromkeys(levels[~is_total]))
    if "month" not in nested:
        return sheet
    kept = (levels == nested[-1]) & ~is_total | (levels == "total")
    report.left_out("the rows that head or add up others", sheet.grid.lines[~kept])
    for name in sorted({"month", "year", "item"} & set(nested), key=lambda name: name != "month"):
        above = texts.where((levels == name) & ~is_total).ffill().fillna("")
        cells = pa.array(above.mask(is_total, texts if name == "month" else ""), pa.string())
        if name == "month":
            sheet = sheet.with_cells(0, pa.chunked_array([cells]))
            sheet = replace(sheet, headers=[name, *sheet.headers[1:]])
        else:
            sheet = sheet.with_column(name, cells)
    return replace(sheet, grid=sheet.grid.without(~kept))


def _level(label: str) -> str:
    if says(TOTAL, label):
        return "total"
    if year_number(label):
        return "year"
    if says(QUARTER, label):
        return "quarter"
    is_date = month_number(label) or any(parse_date(label, order) for order in ORDERS)
    return "month" if is_date and not label.isdecimal() else "item"
