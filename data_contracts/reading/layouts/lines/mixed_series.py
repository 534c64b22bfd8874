"""Notices a column that marks rows as different things: actual and budget, units and revenue."""

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.grid.measures import MEASURE, kind_of_measure
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import PLACE, UNLIKE_TABLES, usual_header
from data_contracts.reading.words import MONEY, SALES_OR_MONEY, mentions, phrase, says, words
from data_contracts.tables import TABLES
from mpdr_core.wording import listed

_MOST_SERIES = 12
_EDITIONS = words("v, rev, original, revised, sales, qty, units, 1, 2, 3, 4, fy") | {
    str(year) for year in (*range(2000, 2060), *range(20, 60))
}
_ACTUAL = phrase(
    words("actual, actuals, act, 실적, ist, real, realizado, réel, réalisé"), _EDITIONS
)
_FORECAST = phrase(
    words("forecast, fcst, 예측, prognose, pronóstico, previsão, prévision"), _EDITIONS
)
_INTENDED = phrase(
    words(
        "budget, plan, planned, target, prior year, last year, variance, 계획, 예산, 목표, 전년,"
        "soll, vorjahr, presupuesto, objetivo, orçamento, orçado, meta, objectif"
    ),
    _EDITIONS,
)
_OF_PARTS = mentions(
    "channel, country, market, line, kanal, land, canal, país, pays, 채널, 국가, 라인"
)
_VERSION = phrase(
    words("version, scenario, measure, metric, key figure, 버전, szenario, kennzahl, escenario"),
    words("forecast, plan, name, id, no"),
)


def other_series(entries: Entries, among: Mask, report: Report, *, adding: bool) -> Mask:
    """The rows of any series but the table's own. It is an error if that cannot be told."""
    foreign, selection = np.zeros_like(among), entries.selection
    ignored = selection.names(selection.settings.ignore)
    is_wide = len(among) > len(selection.wanted)
    for column in (each for each in entries.others if each.name not in ignored):
        versioned = says(_VERSION, column.name)
        if len(column.texts) > _MOST_SERIES and not versioned:
            continue
        rows = among & ~foreign
        labels = {int(code): column.values[code] for code in np.unique(column.codes[rows])}
        own = _own_series(labels, report.table)
        known = [code for code in labels if code not in own and names_a_series(labels[code])]
        unlike = versioned or (known and len(own + known) > 1)
        kinds = {kind_of_measure(label) for label in labels.values()} - {None}
        is_place = says(PLACE, column.name)
        is_block = is_wide and not (is_place or says(_OF_PARTS, column.name))
        is_block = is_block and _is_under_each(entries, column, rows)
        unlike = unlike or (len(kinds) + is_block > 1 and not is_place)
        if len(own) == 1 and known and len(known) + 1 == len(labels) and column.name != MEASURE:
            foreign |= rows & (column.codes != own[0])
            report.warn(
                "series",
                f'only the rows where "{column.name}" is "{labels[own[0]]}" were read, '
                f"and not {listed(labels[code] for code in known)}.",
            )
        elif (unlike or is_block) and _mixes(entries, column, rows):
            mine = kind_of_measure(report.table)
            likeliest = sorted(labels.values(), key=lambda label: kind_of_measure(label) != mine)
            keeping = selection.keeping_each(column, likeliest)
            ignoring = selection.ignoring(column) * (column.name != MEASURE)
            (report.error if unlike and not adding else report.warn)(
                "series",
                f'"{column.name}" gives the same month as {listed(labels.values())}, which would '
                "be added together. Keep one of them, unless they do add up.",
                offers=[*keeping, *ignoring] if unlike else [*ignoring, *keeping],
            )
    return foreign


def names_a_series(label: str) -> bool:
    """Whether the label says what kind of figure it heads, as "Budget" and "Revenue" do."""
    kinds = [_ACTUAL, _FORECAST, _INTENDED, MONEY, SALES_OR_MONEY]
    kinds += [usual_header(table.name, "quantity") for table in UNLIKE_TABLES]
    return any(says(kind, label) for kind in kinds)


def _own_series(labels: dict[int, str], table_name: str) -> list[int]:
    """Beside "Units", "Sales" is money; beside "Stock", it is what a sales table wants."""
    if table_name == "budget":  # whose rows may as well be of units as of revenue
        return []
    kinds = [_FORECAST if table_name == "forecast" else _ACTUAL]
    if TABLES[table_name].has_items:
        kinds.append(usual_header(table_name, "quantity"))
    own = [code for code, label in labels.items() if any(says(kind, label) for kind in kinds)]
    if table_name == "sales" and not own:
        return [code for code, label in labels.items() if says(SALES_OR_MONEY, label)]
    return own


def _is_under_each(entries: Entries, column: Column, rows: Mask) -> bool:
    """Whether several items each have the same three rows or more, as in a planning sheet."""
    pairs = pd.DataFrame({"item": entries.item.codes[rows], "label": column.codes[rows]})
    items, labels = pairs.nunique()
    return bool(items > 1 and labels > 2 and len(pairs.drop_duplicates()) == items * labels)


def _mixes(entries: Entries, column: Column, rows: Mask) -> bool:
    rows = rows & entries.filled
    return bool((pd.Series(column.codes[rows]).groupby(entries.key[rows]).nunique() > 1).any())
