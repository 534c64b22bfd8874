"""Columns that mark a routing as old, a draft, or one of several ways to make an item."""

import re
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.meanings.lines import MOST_KINDS, NO, YES_OR_NO, Doubt, Lines
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import OPERATION, REMARK, STATUS
from data_contracts.reading.values.dates import looks_like_dates, read_dates
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import key, mentions, phrase, plain, says, words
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
    "valid to, valid until, effective to, end date, ending date, expir, gültig bis, hasta, 종료일,"
    "eff end, effective end, to date, date to"
)
_VERSION = mentions(
    "version, revision, alternat, variant, group counter, grp counter, valid from, effective from,"
    "effective date, starting date, stlal,"
    "plangruppenzähler, gültig ab, versão, revisão, 버전, 차수"
)
_ROUTING = phrase(
    words("bom, routing, route, rev, alt, ver, arbeitsplan, ruta, roteiro, gamme"),
    words("no, id, code, name, number, nr, type, alt"),
)
_NOT_FOR_EACH = (
    r"^((by|co).?product|substitut|(per )?(lot|batch|order)$|fixed|(kuppel|neben)produkt|부산물)"
)
_IS_NOT_FOR_EACH = phrase(
    words("fixed, fix, feste, substitute, by product, co product, 대체품, 부산물"),
    words("is, qty, quantity, menge, flag, item, part, 여부"),
)
_A_SETUP = r"^(set.?up|changeover|r(ü|ue)sten|준비|셋업)$"
_PLANT = phrase(words("plant, site, werk, planta, 공장"), words("code, no"))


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
    text = f'"{column.name}" has {listed(bad, 12)}, and such {_kind(lines)} may not be in force.'
    return Doubt(text, [*offers, *selection.ignoring(column)])


def of_another_kind(lines: Lines, column: Column) -> Doubt | None:
    """A substitute, a by-product or a quantity for a whole lot is not used for each unit."""
    is_of_bill, selection = lines.table == "bom", lines.selection
    if selection.keeps_by(column) or says(REMARK, column.name) or len(column.texts) > MOST_KINDS:
        return None
    marked = column.matches(_NOT_FOR_EACH if is_of_bill else _A_SETUP)
    if is_of_bill and says(_IS_NOT_FOR_EACH, column.name):
        marked = ~column.matches(NO)
    if not (kinds := column.distinct(lines.rows & marked)):
        return None
    text = f'"{column.name}" has {listed(kinds)}, and such lines may not count for each unit.'
    offers = [selection.dropping(column, kinds), *selection.ignoring(column)]
    return Doubt(text, offers, refuses=is_of_bill)


def one_of_several(lines: Lines, column: Column) -> Doubt | None:
    """No answer is offered that would leave an item without a routing."""
    if not (_is_version(column) or says(_PLANT, column.name)):
        return None
    items, work = lines.mixed(column.codes, lines.rows), _operations(lines)
    is_of_operations = looks_like_dates(column) or key(column.name).startswith("op")
    if not items:
        return None
    if is_of_operations and work and not _is_done_twice(lines, work):
        if lines.settings.overlap == "newest":
            return None
        text = f'"{column.name}" changes within {listed(items)}, and all operations were added up.'
        return Doubt(text, lines.selection.ignoring(column), refuses=False)
    everything = len(np.unique(lines.item.codes[lines.rows]))
    offers: list[Offer] = [{"overlap": "newest"}] if _has_an_order(column) else []
    kinds = [] if looks_like_dates(column) else column.distinct(lines.rows)[:MOST_KINDS]
    offers += lines.selection.keeping_each(
        column,
        (
            kind
            for kind in kinds
            if len(np.unique(lines.item.codes[lines.rows & column.among([kind])])) == everything
        ),
    )
    text = (
        f'"{column.name}" changes within {listed(items)}, so several {_kind(lines)} would '
        "be added up. Export only the one in use, or say which it is."
    )
    return Doubt(text, [*offers, *lines.selection.ignoring(column)])


def newest(lines: Lines, resource: Column, report: Report) -> Mask:
    """The rows of each item's highest version, or of each operation's latest date that has come."""
    columns = sorted(
        filter(_has_an_order, lines.open_columns()),
        key=lambda c: (not says(_VERSION, c.name), looks_like_dates(c)),
    )
    if not columns:
        report.warn("kinds", "the newest routings are asked for, but no column gives a version.")
        return lines.rows
    column, groups = columns[0], [lines.item.codes]
    if looks_like_dates(column):
        days, today = _days(lines, column)
        rank = np.where(days <= today, days, -days)
        groups += _operations(lines) or [resource.codes]
    else:
        versions = (re.sub(r"(?<!\d)\.|[^\w.]", "", plain(text)) for text in column.values)
        padded = [re.sub(r"\d+|[a-z]+", lambda n: n[0].rjust(20), t) for t in versions]
        rank = np.unique(padded, return_inverse=True)[1][column.codes]
        for start in (c for c in columns if looks_like_dates(c) and not says(_VALID_TO, c.name)):
            days, today = _days(lines, start)
            begins = pd.Series(days).groupby([*groups, column.codes]).transform("min")
            rank = np.where(begins <= today, rank, -1 - rank)
    highest = pd.Series(rank).where(lines.rows).groupby(groups).transform("max").to_numpy()
    report.left_out("other versions", column.lines[lines.rows & (rank != highest)])
    return np.asarray(lines.rows & (rank == highest))


def _kind(lines: Lines) -> str:
    return "bills" if lines.table == "bom" else "routings"


def _has_an_order(column: Column) -> bool:
    """Version 10 follows 9. An alternative is no later than another."""
    return _is_version(column) and not re.search("alt|variant|type", key(column.name))


def _operations(lines: Lines) -> list[Integers]:
    return [column.codes for column in lines.unread if says(OPERATION, column.name)]


def _is_done_twice(lines: Lines, operations: list[Integers]) -> bool:
    work = pd.DataFrame(dict(enumerate([lines.item.codes, *operations])))
    return bool(work[lines.rows].duplicated().any())


def _days(lines: Lines, column: Column) -> tuple[Integers, int]:
    """Its dates and today's, as numbers in the order of time. 0 where there is none."""
    dates, today = read_dates(column, lines.settings.date_format, Report("", "")), date.today()
    return dates.stamp * dates.known, month_of(today) * 32 + today.day


def _is_version(column: Column) -> bool:
    return says(_VERSION, column.name) or says(_ROUTING, column.name)


def _marked(lines: Lines, column: Column) -> Mask:
    if says(_VALID_TO, column.name):
        ends, today = _days(lines, column)
        return np.asarray((ends > 0) & (ends < today))
    if says(_IN_FORCE, column.name):
        return column.matches(NO)
    is_alternative = _is_version(column) and column.matches(YES_OR_NO).all()
    if says(_SET_ASIDE, column.name) or (is_alternative and not is_numeric(column)):
        return ~column.matches(NO)
    return column.matches(_NOT_IN_FORCE) & (len(column.texts) <= MOST_KINDS)
