"""The item list's prices. They shape no plan, so nothing that is wrong with them refuses one."""

import re
from dataclasses import replace

import numpy as np

from data_contracts.reading.cells import Column, Floats, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.values.numbers import read_figures
from data_contracts.reading.words import key, phrase, words
from mpdr_core.wording import listed

_PRICE_UNIT = phrase(
    words("price unit, pricing unit, price per, per, preiseinheit, peinh, pe, 가격단위")
)
_COUNT = re.compile(
    r"(?i)(?:per|pro|je|x|/)? ?(\d[\d.,' ]*?) ?(?:ea|each|pcs?|pieces?|units?|stk?|stück|개)?\.?"
)
_SEVERAL = re.compile(
    r"(?i)\b(?!1 [a-z]+$)\d|\d\d|\bdo?z|dutzend|hund[re]|thousand|tausend|\b(tsd|k|mille|gross)\b"
)


def take_price(matcher: Matcher) -> None:
    sheet, found = matcher.sheet, matcher.candidates("price")
    found = matcher.prefer(found, lambda at: key(sheet.headers[at]) == "price")
    if len(found) > 1:
        text = (
            f"{listed(sheet.headers[at] for at in found)} could each be the price; none was read."
        )
        matcher.report.warn("columns", text, offers=matcher.offers("price", found))
    else:
        matcher.take("price", found)


def prices_in(matcher: Matcher, cells: Column, rows: Mask, others: dict[str, Column]) -> Floats:
    """For one unit. A 0 is no price, as systems write it. `others` may show the decimal mark."""
    sheet, trial = matcher.sheet, matcher.report.aside()
    columns = others | {"price": cells}
    if units := matcher.candidates("price unit", _PRICE_UNIT):
        per = sheet.column(units[0])
        columns["per"] = per.as_names(_count)
    figures = read_figures(
        columns, matcher.settings.decimal, sheet.grid.separator, trial, priced=frozenset(columns)
    )
    prices = figures["price"].values
    for name in figures.keys() - others.keys() | {"price"}:
        figures[name].report_faults(rows, trial)
    trial.cells("number", cells, rows & (prices < 0), "but a price cannot be negative.")
    matcher.report.findings += [
        replace(each, severity="warning", detail=f"{each.detail} Such a price is left out.")
        for each in trial.findings
    ]
    if (unit := figures.get("per")) and not (unit.values <= 1).all():
        matcher.report.note(f'The prices are divided by "{unit.column.name}".')
        prices = prices / np.maximum(unit.values, 1)
    return np.where(prices > 0, prices, np.nan)


def _count(text: str) -> str:
    """100 for "100 PC", and 1 for "EA". "25 kg bag" stays as it is, and so is a fault."""
    if found := _COUNT.fullmatch(text):
        return found[1]
    return text if _SEVERAL.search(text) else "1"
