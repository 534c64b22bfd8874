"""Columns that say how much one of the figure is: a box of 24, or the time for 100 pieces."""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.grid.selection import Selection
from data_contracts.reading.meanings.lines import MOST_KINDS, Doubt, Lines
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import (
    ANY_QUANTITY,
    BASE_QUANTITY,
    IN_STOCK_UNITS,
    NUMBERING,
    PLACE,
    UNIT_OF_MEASURE,
)
from data_contracts.reading.values.durations import units_in
from data_contracts.reading.values.numbers import is_numeric, tentative_values
from data_contracts.reading.words import MONEY, UNITS, any_of, key, mentions, phrase, says, words
from mpdr_core.wording import listed

_PIECES = words(
    "pc, pcs, pce, piece, pieces, ea, each, no, nos, unit, units, st, stk, stck, stück, ud, uds,"
    "un, und, unid, unidad, unidades, unidade, pz, pza, pieza, peça, unité, unités, u, 개, 낱개"
)
_SHORT = {
    word: short
    for short, spellings in {
        "kg": "kilo, kilogram, kilogramm, kilogramme, kgm",
        "g": "gr, gram, gramm, gramme, grm",
        "t": "to, ton, tonne, tne",
        "m": "meter, metre, mtr",
        "l": "lt, ltr, liter, litre",
    }.items()
    for word in words(spellings)
}
_PACKS = re.compile(
    any_of(
        words(
            "box, bx, case, cs, carton, ctn, pack, pk, ct, pkg, pallet, pal, plt, dozen, dz, doz,"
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
_BARE_FACTOR = phrase(words("factor, faktor, fator, facteur, coefficient"))
_ANY_UNIT = phrase(
    words("unit, einheit, unidad, unidade, unité, su, me, um, 단위"), words("sales, 판매")
)
"""It can also head a part of the company."""
_PACK_SIZE = mentions(
    "pack size, case size, case pack, pack qty, per case, per box, per pack, per carton,"
    "per pallet, je karton, pro karton, vpe, por caja, por caixa, par carton, colisage, 입수"
)
_OF_THE_ITEM = mentions("base, basis, stock, 기본")
_DIVISOR = mentions("denom, nenner, umvkn, umren, 분모")
_CURRENCY_RATE = mentions("rate, currency, kurs, exchange, 환율")
_LOT = phrase(
    words("lot, batch, qty, quantity, losgröße, menge, lote, 수량, 로트"),
    words("size, bom, standard, std, costing, padrão, tamaño, de, del, 크기"),
)
_OF_A_LOT = mentions("batch, lot, charge")
_NO_SIZE = mentions("%, percent, efficiency, utili, yield, rate, grad, cost, price, wage, 효율, 율")


def in_other_units(lines: Lines, column: Column) -> Doubt | None:
    """Boxes must not be added to pieces, nor taken for them."""
    is_converted = any(map(lines.settings.columns.get, ("times", "per")))
    if is_converted or says(IN_STOCK_UNITS, lines.figure.name):
        return None
    ignoring, rows = lines.selection.ignoring(column), lines.counted
    if _holds_units(column) and (items := lines.mixed(_units(column), rows & ~column.blank)):
        text = (
            f'"{column.name}" changes within {listed(items)}, between '
            f"{listed(column.distinct(rows & ~column.blank))}, and those do not add up. Export "
            "them in one unit, or with a column of how many pieces each unit is."
        )
        ways = _conversions(lines, column)
        return Doubt(text, _ranked(lines, ways, ignoring), check="units")
    is_factor = says(_FACTOR, column.name) and not says(_CURRENCY_RATE, column.name)
    is_factor |= says(_BARE_FACTOR, column.name) and bool(lines.mixed(column.codes, rows))
    is_factor = is_factor or (says(_PACK_SIZE, column.name) and _counts_packs(lines))
    if is_factor and "times" not in lines.settings.columns and len(_other_than_one(lines, column)):
        text = f'"{column.name}" may say how many pieces one of "{lines.figure.name}" is.'
        return Doubt(text, _ranked(lines, [{"times": column.name}], ignoring), check="units")
    return None


def for_several_units(lines: Lines, column: Column) -> Doubt | None:
    """A routing's time may be that of a lot. Round hundreds say so in any language."""
    if "per" in lines.settings.columns or not len(sizes := _other_than_one(lines, column)):
        return None
    is_round = np.isin(sizes, (10, 100, 1_000, 10_000)).all() and sizes.max() > 10
    is_guess = is_round and not any(says(k, column.name) for k in (_NO_SIZE, PLACE, NUMBERING))
    is_guess |= says(_LOT, column.name) and (
        says(_OF_A_LOT, lines.figure.name) or not says(PLACE, column.name)
    )
    said = units_in(lines.figure.name).per
    if says(BASE_QUANTITY, column.name) or (is_guess and not said):
        what = "the quantity" if lines.table == "bom" else "the time"
        text = f'"{lines.figure.name}" may be {what} for as many units as "{column.name}" says.'
        offers = [{"per": column.name}, *lines.selection.ignoring(column)]
        return Doubt(text, offers[::-1] if said == 1 else offers, check="units")
    return None


def not_in_packs(selection: Selection, factor: Column, rows: Mask, report: Report) -> Mask:
    """The rows that a pack size must not multiply. A factor that may be one is warned of."""
    sheet = selection.sheet
    units = list(filter(_holds_units, map(sheet.column, sheet.others())))
    units = [column for column in units if not says(_OF_THE_ITEM, column.name)]
    figures = [name for name in sheet.headers if says(ANY_QUANTITY, name)]
    named = selection.settings.columns.get("quantity")
    figures = [named] if named else [name for name in figures if name != factor.name]
    if not units or (figures and all(map(_names_a_pack, figures))):
        return np.zeros_like(rows)
    unit = max(units, key=lambda column: any(map(_names_a_pack, column.values)))
    unit, is_pack_size = unit.repeated(len(rows) // len(sheet.grid)), says(_PACK_SIZE, factor.name)
    pieces = np.array([key(text) in _PIECES for text in unit.values])[unit.codes]
    packs = np.array([_names_a_pack(text) for text in unit.values])[unit.codes]
    unsure = ~packs & ~pieces if is_pack_size else pieces & packs.any()
    if (unsure := unsure & rows & ~factor.matches(r"^([01]([.,]0+)?)?$")).any():
        report.warn(
            "units",
            f'quantities in {listed(unit.distinct(unsure))} were multiplied by "{factor.name}" '
            f"too, on {report.lines(unit.lines[unsure])}. It should be 1 for single pieces.",
        )
    return np.asarray(pieces & is_pack_size)


def _ranked(lines: Lines, ways: list[Offer], ignoring: list[Offer]) -> list[Offer]:
    """Quantities that are all multiples of their factor have likely been converted already."""
    for column in (c for c in lines.unread if ways and c.name == ways[0].get("times")):
        sizes = tentative_values(column, lines.settings.decimal or ".")
        packed = lines.counted & (sizes > 1)
        if packed.any() and not (lines.amounts[packed] % sizes[packed]).any():
            return [*ignoring, *ways]
    return [*ways, *ignoring]


def _holds_units(column: Column) -> bool:
    if len(column.texts) > MOST_KINDS:
        return False
    keys = {key(text) for text in column.values} - {""}
    packs = {each for each in keys if _PACKS.fullmatch(each)}
    is_evident = bool(packs and keys & _PIECES) and 2 * len(packs | keys & _PIECES) > len(keys)
    is_plausible = bool(packs or keys & (_PIECES | UNITS)) or not says(_ANY_UNIT, column.name)
    return is_evident or (says(UNIT_OF_MEASURE, column.name) and is_plausible)


def unit_key(text: str) -> str:
    """The same for "Nos" and "PCS"."""
    word = key(text).removesuffix("s")
    return "pc" if key(text) in _PIECES else _SHORT.get(word, word)


def of_each_item(lines: Lines) -> dict[str, tuple[str, int]]:
    """The unit that a file states for an item's figures, with its line. None if converted."""
    columns = [column for column in lines.open_columns() if _holds_units(column)]
    columns = [c for c in columns if not says(_OF_THE_ITEM, c.name)] or columns
    is_converted = any(map(lines.settings.columns.get, ("times", "per")))
    if len(columns) != 1 or is_converted or says(IN_STOCK_UNITS, lines.figure.name):
        return {}
    rows = np.flatnonzero(lines.counted & ~(unit := columns[0]).blank)
    rows = rows[np.unique(lines.item.codes[rows], return_index=True)[1]]
    item = lines.item
    return {item.values[item.codes[x]]: (unit.values[unit.codes[x]], unit.lines[x]) for x in rows}


def _units(column: Column) -> Integers:
    """A number for each row's unit."""
    keys = [unit_key(text) for text in column.values]
    return np.asarray(pd.factorize(np.array(keys))[0][column.codes])


def _counts_packs(lines: Lines) -> bool:
    units = (text for column in lines.unread if _is_unit(column) for text in column.values)
    return any(map(_names_a_pack, [lines.figure.name, *units]))


def _names_a_pack(text: str) -> bool:
    return any(_PACKS.fullmatch(key(word)) for word in re.split(r"\W+", text))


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

    def is_named(column: Column) -> bool:
        return any(says(kind, column.name) for kind in (_FACTOR, _BARE_FACTOR, _PACK_SIZE))

    def is_by_unit(column: Column) -> bool:
        sizes = groups.assign(size=column.codes[rows]).drop_duplicates()
        is_factor = bool(column.matches(r"^1([.,]0+)?$").any() and lines.mixed(column.codes, rows))
        is_factor &= not says(MONEY, column.name)
        return is_factor and len(sizes) == len(groups.drop_duplicates())

    found = [
        column
        for column in lines.open_columns()
        if is_numeric(column) and (is_named(column) or is_by_unit(column))
    ]
    found.sort(key=lambda c: not is_named(c))
    divisor = next((c.name for c in lines.open_columns() if says(_DIVISOR, c.name)), None)
    per = {"per": divisor} if divisor else {}
    return [{"times": c.name, **per} for c in found if c.name != divisor] or [per] * bool(per)
