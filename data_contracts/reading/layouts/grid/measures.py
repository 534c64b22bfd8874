"""Labels that name two things at once: "Jan (Qty)" over a column, "Mowers / Plan" beside a row."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from data_contracts.reading.layouts.grid.header import month_headers
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.usual_headers import ANY_FIGURE
from data_contracts.reading.values.date_spellings import parse_date
from data_contracts.reading.words import TOTAL, any_of, key, mentions, says, words

MEASURE = "measure"
"""The name of the column that is split off the items' labels."""

_KINDS = {
    "plan": "plan, planned, budget, target, 계획, 예산, 목표, soll, geplant, presupuesto, plano,"
    "planung, planejado, planificado, prévu, mps, pdp",
    "forecast": "forecast, fcst, 예측, prognose, pronóstico, previsión, previsão, prévision",
    "stock": "stock, stocks, inventory, on hand, available, saldo, 재고, bestand, lager,"
    "existencias, inventario, estoque",
    "production": "production, output, supply, receipts, 생산, produktion, producción, produção",
    "orders": "orders, backlog, bookings, 수주, aufträge, pedidos, commandes",
    "sales": "sales, sold, shipments, shipped, demand, actual, actuals, 판매, 출하, 실적, absatz,"
    "verkauf, ist, ventas, vendas, ventes",
    "money": "revenue, 매출액, umsatz",
}
_QUALIFIERS = words(
    "opening, closing, ending, beginning, end, projected, safety, net, open, qty, units, of, days,"
    "master, customer, fin, mois, 기초, 기말, 량, s, anfangs, de, final, inicial"
)
_WORD = any_of(words(",".join(_KINDS.values())))
_A_MEASURE = re.compile(
    f"{any_of(_QUALIFIERS)}{{0,3}}{_WORD}(?:{_WORD}|{any_of(_QUALIFIERS)}){{0,3}}"
)
_OF_KIND = {kind: mentions(text) for kind, text in _KINDS.items()}
_BETWEEN = re.compile(r"[\s_/|:(\[\u2013-]+")
_LONGEST_LABEL, _MOST_LABELS, _MOST_MEASURES = 120, 100_000, 12


def kind_of_measure(label: str) -> str | None:
    """A "Production Plan" is a plan, and "Closing Inventory" is stock."""
    if len(label) > _LONGEST_LABEL or not says(_A_MEASURE, label):
        return None
    return next(kind for kind, pattern in _OF_KIND.items() if says(pattern, label))


def with_levels(sheet: Sheet) -> Sheet:
    """One row of headers like "Jan (Qty)", as if it were a row of months over one of measures."""

    def is_month(text: str) -> bool:
        is_coded = len(text) == len("202501") and parse_date(text, "ymd")
        return bool(month_headers([text]) or is_coded) or says(TOTAL, text)

    def is_label(text: str) -> bool:
        return says(ANY_FIGURE, text) or key(text) == "amt" or bool(kind_of_measure(text))

    if sheet.levels or sum(map(is_label, sheet.headers)) < 2:
        return sheet
    pairs = [_split(header, is_month, is_label) or ("", header) for header in sheet.headers]
    upper, lower = (list(row) for row in zip(*pairs, strict=True))
    has_months = len(month_headers(sorted(set(upper)))) > 1
    return replace(sheet, levels=(upper, lower)) if has_months else sheet


def with_measures(sheet: Sheet, at: int) -> Sheet:
    """If some item of that column has rows of several measures, with those in a column apart.

    A measure that stands alone belongs to the item above it.
    """
    labels = sheet.column(at)
    if sheet.named(MEASURE) or len(labels.texts) > _MOST_LABELS:
        return sheet
    ends = [key(text) for text in labels.values]
    if not any(re.search(_WORD, end) for end in ends):
        return sheet
    recurring = labels.distinct(pd.Series(labels.codes).duplicated().to_numpy() & ~labels.blank)
    is_block = len(recurring) <= _MOST_MEASURES and any(map(kind_of_measure, recurring))
    is_block &= bool(month_headers(sheet.headers))

    def parts(text: str) -> tuple[str | None, str]:
        if kind_of_measure(text) or (is_block and text in recurring):
            return None, text
        return _split(text, bool, lambda part: bool(kind_of_measure(part))) or (text, "")

    rows = pd.DataFrame([parts(text) for text in labels.values], columns=["item", MEASURE])
    rows["kind"] = [kind_of_measure(text) or text or None for text in rows[MEASURE]]
    rows = rows.iloc[labels.codes].assign(item=lambda frame: frame["item"].ffill())
    several = rows.groupby("item")["kind"].transform("nunique") > 1
    if 2 * np.count_nonzero(several) <= np.count_nonzero(~labels.blank):
        return sheet
    items = pa.chunked_array([pa.array(rows["item"].fillna(""), pa.string())])
    return sheet.with_cells(at, items).with_column(MEASURE, pa.array(rows[MEASURE], pa.string()))


def _split(
    text: str, is_one: Callable[[str], bool], is_other: Callable[[str], bool]
) -> tuple[str, str] | None:
    """The two parts, in whichever order they are written."""
    cuts = list(_BETWEEN.finditer(text)) if len(text) <= _LONGEST_LABEL else []
    halves = [(text[: cut.start()], text[cut.end() :].rstrip(")]")) for cut in cuts]
    pairs = [*halves, *((second, first) for first, second in halves)]
    fitting = [(one, other) for one, other in pairs if is_one(one) and is_other(other)]
    return max(
        fitting, key=lambda pair: (bool(re.search(r"\d$", pair[0])), len(pair[1])), default=None
    )
