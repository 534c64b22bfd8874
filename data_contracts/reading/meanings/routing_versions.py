"""Columns that mark a routing as old, a draft, or one of several ways to make an item."""

import re
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.meanings.lines import MOST_KINDS, NO, Doubt, Lines
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import REMARK, STATUS
from data_contracts.reading.values.dates import looks_like_dates, read_dates
from data_contracts.reading.words import mentions, phrase, says, words
from mpdr_core.months import month_of
from mpdr_core.wording import listed

_NOT_IN_FORCE = (
    r"^(histori[cs]|draft|ina[ck]ti[vf]|obsolet|expired|superseded|archiv|cancell?ed|deleted|old$"
    r"|closed|under development|alternat(e|i[vf][eao]?)$|entwurf|veraltet|gesperrt|borrador"
    r"|rascunho|inativ|brouillon|폐기|미사용|초안|대체$)"
)
_IN_FORCE = phrase(
    words("active, default, primary, current, valid, preferred, aktiv, gültig, activo, 사용"),
    words("is, flag, routing, bom, 여부"),
)
_SET_ASIDE = mentions("deleted, deletion, inactive, obsolete, archived, lösch, 삭제")
_VALID_TO = mentions(
    "valid to, valid until, effective to, end date, ending date, expir, gültig bis, hasta, 종료일"
)
_VERSION = mentions(
    "version, revision, alternat, variant, group counter, grp counter, valid from, effective,"
    "plangruppenzähler, gültig ab, versão, revisão, 버전, 차수"
)
_ROUTING = phrase(
    words("bom, routing, route, rev, alt, ver, arbeitsplan, ruta, roteiro, gamme"),
    words("no, id, code, name, number, nr"),
)


def not_in_force(lines: Lines, column: Column) -> Doubt | None:
    selection, rows = lines.selection, lines.rows
    if selection.keeps_by(column) or says(REMARK, column.name):
        return None
    kinds, bad = column.distinct(rows), column.distinct(rows & _marked(lines, column))
    if 0 < len(bad) < len(kinds):
        good = [kind for kind in kinds if kind not in bad]
        offers = [selection.dropping(column, bad)]
        offers += [selection.keeping(column, good)] * (not looks_like_dates(column))
    elif says(STATUS, column.name) and lines.mixed(column.codes, rows):
        bad, offers = kinds, selection.keeping_each(column, kinds)
    else:
        return None
    text = f'"{column.name}" has {listed(bad, 12)}, and such routings may not be in force.'
    return Doubt(text, [*offers, *selection.ignoring(column)])


def one_of_several(lines: Lines, column: Column) -> Doubt | None:
    """No answer is offered that would leave an item without a routing."""
    if not (_is_version(column) and (items := lines.mixed(column.codes, lines.rows))):
        return None
    everything = len(np.unique(lines.item.codes[lines.rows]))
    offers: list[Offer] = [] if looks_like_dates(column) else [{"overlap": "newest"}]
    offers += lines.selection.keeping_each(
        column,
        (
            kind
            for kind in column.distinct(lines.rows)[:MOST_KINDS]
            if len(np.unique(lines.item.codes[lines.rows & column.among([kind])])) == everything
        ),
    )
    text = (
        f'"{column.name}" changes within {listed(items)}, so the hours of several routings would '
        "be added up. Export only the one in use, or say which it is."
    )
    return Doubt(text, [*offers, *lines.selection.ignoring(column)])


def newest(lines: Lines) -> Mask:
    """The rows of each item's highest version. Version 10 comes after version 9."""
    rows = lines.rows
    for column in lines.open_columns():
        if _is_version(column) and not looks_like_dates(column):
            padded = [re.sub(r"\d+", lambda n: n[0].zfill(12), text) for text in column.values]
            rank = np.where(rows, np.unique(padded, return_inverse=True)[1][column.codes], -1)
            rows = rows & (rank == pd.Series(rank).groupby(lines.item.codes).transform("max"))
    return np.asarray(rows)


def _is_version(column: Column) -> bool:
    return says(_VERSION, column.name) or says(_ROUTING, column.name)


def _marked(lines: Lines, column: Column) -> Mask:
    if says(_VALID_TO, column.name):
        ends, today = read_dates(column, lines.settings.date_format, Report("", "")), date.today()
        is_past = ends.month * 32 + ends.day < month_of(today) * 32 + today.day
        return np.asarray(ends.known & is_past)
    if says(_IN_FORCE, column.name):
        return column.matches(NO)
    if says(_SET_ASIDE, column.name):
        return ~column.matches(NO)
    return column.matches(_NOT_IN_FORCE) & (len(column.texts) <= MOST_KINDS)
