"""Columns that say how much one of the figure is: a box of 24, or the time for 100 pieces."""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.meanings.lines import MOST_KINDS, Doubt, Lines
from data_contracts.reading.report import Offer
from data_contracts.reading.usual_headers import BASE_QUANTITY, IN_STOCK_UNITS, UNIT_OF_MEASURE
from data_contracts.reading.values.durations import units_in
from data_contracts.reading.values.numbers import is_numeric, tentative_values
from data_contracts.reading.words import MONEY, any_of, key, mentions, says, words
from mpdr_core.wording import listed

_PIECES = words(
    "pc, pcs, pce, piece, pieces, ea, each, no, nos, unit, units, st, stk, stck, stück, ud, uds,"
    "un, und, unid, unidad, unidades, unidade, pz, pza, pieza, peça, unité, unités, u, 개"
)
_PACKS = re.compile(
    any_of(
        words(
            "box, bx, case, cs, carton, ctn, pack, pk, pkg, pallet, pal, plt, dozen, dz, doz,"
            "crate, bag, drum, karton, kar, ktn, kiste, palette, packung, caja, cj, caixa, cx,"
            "paquete, pacote, docena, dúzia, boîte, caisse, colis, 박스, 상자, 팩"
        )
    )
    + r"(?:e?s|n)?(?:of|a|zu|de|x)?\d*"
)
_FACTOR = mentions(
    "conversion, conv factor, uom factor, unit factor, qty per unit of measure, qty per uom,"
    "umrechnung, conversão, 환산"
)
_PACK_SIZE = mentions(
    "pack size, case size, case pack, pack qty, per case, per box, per pack, per carton,"
    "per pallet, je karton, pro karton, vpe, por caja, por caixa, par carton, colisage, 입수"
)
_DIVISOR = mentions("denom, nenner, umvkn, umren, 분모")
_CURRENCY_RATE = mentions("rate, currency, kurs, exchange, 환율")
_LOT = mentions("lot size, batch size, batch qty, qty, quantity, losgr, menge, lote, 수량, 로트")
_PERCENTAGE = mentions("%, percent, efficiency, utili, yield, rate, grad, 효율, 율")


def in_other_units(lines: Lines, column: Column) -> Doubt | None:
    """Boxes must not be added to pieces, nor taken for them."""
    if lines.settings.columns.keys() & {"times", "per"} or says(IN_STOCK_UNITS, lines.figure.name):
        return None
    ignoring, rows = lines.selection.ignoring(column), lines.counted
    if _holds_units(column) and (items := lines.mixed(_units(column), rows & ~column.blank)):
        text = (
            f'"{column.name}" changes within {listed(items)}, between '
            f"{listed(column.distinct(rows & ~column.blank))}, and those do not add up. Export "
            "them in one unit, or with a column of how many pieces each unit is."
        )
        return Doubt(text, [*_conversions(lines, column), *ignoring], check="units")
    is_factor = says(_FACTOR, column.name) and not says(_CURRENCY_RATE, column.name)
    is_factor = is_factor or (says(_PACK_SIZE, column.name) and _counts_packs(lines))
    if is_factor and len(_other_than_one(lines, column)):
        text = f'"{column.name}" may say how many pieces one of "{lines.figure.name}" is.'
        return Doubt(text, [{"times": column.name}, *ignoring], check="units")
    return None


def for_several_units(lines: Lines, column: Column) -> Doubt | None:
    """A routing's time may be that of a lot. Round hundreds say so in any language."""
    if "per" in lines.settings.columns or not len(sizes := _other_than_one(lines, column)):
        return None
    is_round = np.isin(sizes, (10, 100, 1_000, 10_000)).all() and sizes.max() > 10
    is_guess = is_round or says(_LOT, column.name)
    is_guess &= not any(says(kind, column.name) for kind in (_PERCENTAGE, MONEY))
    if says(BASE_QUANTITY, column.name) or (is_guess and not units_in(lines.figure.name).per):
        text = f'"{lines.figure.name}" may be the time for as many units as "{column.name}" says.'
        return Doubt(text, [{"per": column.name}, *lines.selection.ignoring(column)], check="units")
    return None


def _holds_units(column: Column) -> bool:
    if len(column.texts) > MOST_KINDS:
        return False
    keys = {key(text) for text in column.values} - {""}
    packs = {each for each in keys if _PACKS.fullmatch(each)}
    is_evident = bool(packs and keys & _PIECES) and 2 * len(packs | keys & _PIECES) > len(keys)
    return is_evident or says(UNIT_OF_MEASURE, column.name)


def _units(column: Column) -> Integers:
    """A number for each row's unit. "Nos" and "PCS" are one."""
    keys = ["pc" if key(text) in _PIECES else key(text).removesuffix("s") for text in column.values]
    return np.asarray(pd.factorize(np.array(keys))[0][column.codes])


def _counts_packs(lines: Lines) -> bool:
    texts = re.split(r"\W+", lines.figure.name)
    texts += [text for column in lines.unread if _is_unit(column) for text in column.values]
    return any(_PACKS.fullmatch(key(text)) for text in texts)


def _is_unit(column: Column) -> bool:
    return says(UNIT_OF_MEASURE, column.name) and len(column.texts) <= MOST_KINDS


def _other_than_one(lines: Lines, column: Column) -> Floats:
    if not is_numeric(column):
        return np.array([])
    values = tentative_values(column, lines.settings.decimal or ".")
    values = np.where(np.isnan(values), tentative_values(column, ","), values)[lines.counted]
    return np.asarray(values[(values > 0) & (values != 1)])


def _conversions(lines: Lines, unit: Column) -> list[Offer]:
    """The columns that change with an item's unit and with nothing else, whatever their names."""
    rows: Mask = lines.counted
    groups = pd.DataFrame({"item": lines.item.codes[rows], "unit": _units(unit)[rows]})
    found = [
        column
        for column in lines.open_columns()
        if is_numeric(column)
        and not says(MONEY, column.name)
        and lines.mixed(column.codes, rows)
        and (
            says(_FACTOR, column.name)
            or len(groups.assign(size=column.codes[rows]).drop_duplicates())
            == len(groups.drop_duplicates())
        )
    ]
    found.sort(key=lambda c: not (says(_FACTOR, c.name) or c.matches(r"^1([.,]0+)?$").any()))
    divisor = next((c.name for c in lines.open_columns() if says(_DIVISOR, c.name)), None)
    per = {"per": divisor} if divisor else {}
    return [{"times": c.name, **per} for c in found if c.name != divisor] or [per] * bool(per)
