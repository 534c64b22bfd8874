"""Columns that say what kind of line each is, such as an order, its invoice, or a transfer."""

import numpy as np

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import ANY_TYPE, MOVEMENT_TYPE, STATUS
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import says
from data_contracts.tables import FORECAST, OPEN_ORDERS, PRODUCTION, SALES, Table
from mpdr_core.wording import listed

_STAGES = {
    "other": r"purchas|transfer|adjust|adjmt|consum|goods receipt|material receipt|^receipts?$"
    r"|^bill$|scrap|reconcil|estimate|quot(e|ation)|pro.?forma|opening|입고|구매|매입|이동|조정"
    r"|einkauf|zugang|abgang|umlag|verbrauch|wareneingang|compra|traspaso|ajuste|entrada|achat",
    "reversed": r"credit|return|refund|cancel|void|revers|unbuild|반품|취소|gutschrift|retour"
    r"|storn|avoir|devolu|^(602|65[1-4]|102|132)$",
    "ordered": r"\border|auftrag|pedido|commande|주문|수주|작업지시",
    "made": r"output|production|manufactur|build|생산|produktion|istmeldung|producci|produ..o"
    r"|^(101|131)$",
    "delivered": r"deliver|shipment|fulfil|출고|납품|liefer(ung|schein)|albar.n|livraison|^601$",
    "billed": r"invoice|\bsale|판매|매출|rechnung|verkauf|factura|fatura|venta|venda|vente|facture",
}
"""A line is of the first stage that it matches. The numbers are SAP's movement types."""
_OWN_STAGES = {
    SALES.name: ("billed", "delivered", "ordered"),
    PRODUCTION.name: ("made", "ordered"),
}
_UNFINISHED = r"draft|quot(e|ation)|estimate|pro.?forma|^planned$|entwurf|angebot|borrador|견적"
_TAKEN_BACK = (
    r"^((sales )?returns?|returned|credit( note| memo)?|cancell?ed|void(ed)?|반품|취소|retoure"
    r"|gutschrift|storn(o|iert)|devoluci.n|cancelad[oa]|devolu..o|retour|avoir|annul.e?)$"
)
_IN = r"^((goods|material|stock) )?(in|receipts?|received|purchases?|입고|zugang|eingang|entrada)$"
_OUT = r"^((goods|material|stock) )?(out|issue[sd]?|sales?|출고|abgang|ausgang|sa[lí]i?da)$"
_MOST_KINDS = 60


def is_of_documents(column: Column) -> bool:
    sold = "|".join(_STAGES[stage] for stage in ("billed", "delivered", "reversed"))
    return says(ANY_TYPE, column.name) and bool(column.matches(sold).any())


def is_of_movements(column: Column) -> bool:
    both_ways = column.matches(_IN).any() and column.matches(_OUT).any()
    return says(MOVEMENT_TYPE, column.name) or bool(both_ways)


def ask_about_kinds(entries: Entries, kept: Mask, table: Table, report: Report) -> bool:
    """An order and its invoice must not be added, nor receipts netted. True if it has asked."""
    rows = kept & entries.filled
    for column in entries.others if table.name in _OWN_STAGES else ():
        if entries.selection.is_by(column):
            continue
        if (likely := _likely_offers(entries, column, rows, table)) is not None:
            kinds = column.distinct(rows)
            offers = likely or entries.selection.keeping_each(column, kinds)
            report.error(
                "kinds",
                f'"{column.name}" has {listed(kinds, 12)}, and not all of that may be '
                f"{table.name}. Say which to keep; several can be listed.",
                offers=[*offers, entries.selection.keeping(column, kinds[:_MOST_KINDS])],
            )
            return True
    return False


def ask_about_sign(entries: Entries, kept: Mask, table: Table, report: Report) -> None:
    negate = entries.selection.settings.negate
    amounts = entries.amounts[kept]
    below, above = int((amounts < 0).sum()), int((amounts > 0).sum())
    is_flow = table in (SALES, PRODUCTION, FORECAST, OPEN_ORDERS)
    if is_flow and negate is not False and below > max(above, 1):
        problem = "once `negate` has turned their sign" if negate else "as in a ledger of stock"
        report.error(
            "sign",
            f"{below:,} of its {below + above:,} quantities are negative, {problem}. "
            "If they really are, as in a list of returns, `negate` must be false.",
            offers=[{"negate": not negate}],
        )


def warn_of_unsigned_returns(entries: Entries, kept: Mask, report: Report) -> None:
    for column in entries.others:
        if len(column.texts) > _MOST_KINDS:
            continue
        typed = says(MOVEMENT_TYPE, column.name)
        back = column.matches(_STAGES["reversed"] if typed else _TAKEN_BACK)
        if (back := back & kept & (entries.amounts > 0)).any():
            texts, settings = tuple(column.distinct(back)), entries.selection.settings
            earlier = settings.subtract.get(column.name, ())
            report.warn(
                "series",
                f"{column.quoted(int(back.argmax()))} on {report.lines(entries.lines[back])}, but "
                "the quantities are positive and were counted. If they should not be, leave them "
                "out or subtract them.",
                offers=[
                    entries.selection.dropping(column, texts),
                    {"subtract": settings.subtract | {column.name: earlier + texts}},
                ],
            )


def _likely_offers(
    entries: Entries, column: Column, rows: Mask, table: Table
) -> list[Offer] | None:
    """None if the column leaves no doubt. Else an offer for each stage, with its reversals."""
    if says(STATUS, column.name):
        unfinished = rows & column.matches(_UNFINISHED)
        void = column.distinct(unfinished | rows & column.matches("cancel|void|취소|storn"))
        return [entries.selection.dropping(column, void)] if unfinished.any() else None
    typed = says(MOVEMENT_TYPE, column.name)
    if not (typed or says(ANY_TYPE, column.name)):
        return None
    stages = np.select(
        [column.matches(words) for words in _STAGES.values()], range(len(_STAGES)), -1
    )
    found = {name: rows & (stages == at) for at, name in enumerate(_STAGES)}
    reversals = found.pop("reversed")
    if is_numeric(column):
        reversals &= column.matches("^6" if table == SALES else "^1")
    present = [name for name in found if found[name].any()]
    own = [name for name in _OWN_STAGES[table.name] if name in present]
    is_coded = is_numeric(column) or (stages[rows] < 0).any()
    is_unclear = len(own) < len(present) or (is_coded and len(column.distinct(rows)) > 1)
    if not (own and len(present) > 1) and not (typed and is_unclear):
        return None
    return [entries.selection.keeping(column, column.distinct(found[n] | reversals)) for n in own]
