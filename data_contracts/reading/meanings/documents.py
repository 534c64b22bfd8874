"""Columns that say what kind of line each is, such as an order, its invoice, or a transfer."""

import numpy as np

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.meanings.lines import MOST_KINDS, NO, YES_OR_NO, Doubt, Lines
from data_contracts.reading.report import Offer
from data_contracts.reading.usual_headers import ANY_TYPE, MOVEMENT_TYPE, PLACE, REMARK, STATUS
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import mentions, phrase, says, words
from data_contracts.tables import PRODUCTION, SALES, SHIPMENTS
from mpdr_core.wording import listed

_STAGES = {
    "other": r"purchas|transfer|adjust|adjmt|consum|goods receipt|material receipt|^receipts?$"
    r"|^bill$|scrap|reconcil|estimate|quot(e|ation)|pro.?forma|opening|입고|구매|매입|이동|조정"
    r"|einkauf|zugang|abgang|umlag|verbrauch|wareneingang|compra|traspaso|ajuste|entrada|achat"
    r"|^(nl|nlcc|ub|trf|adj|f5|f8)$",
    "reversed": r"credit|return|refund|cancel|void|revers|unbuild|반품|취소|gutschrift|retour"
    r"|storn|avoir|devolu|^(602|65[1-4]|102|132|lr|g2|s1|cm|cn|crn|crm|cr|rma|ret|rtn|gs|av|nc|sc)$",
    "ordered": r"\border|auftrag|pedido|commande|주문|수주|작업지시|^(or|ta|so)$",
    "made": r"output|production|manufactur|build|생산|produktion|istmeldung|producci|produ..o"
    r"|^(101|131)$",
    "delivered": r"deliver|shipment|fulfil|출고|납품|liefer(ung|schein)|albar.n|livraison"
    r"|^(601|lf|dn|ls|bl)$",
    "billed": r"invoice|\bsale|판매|매출|rechnung|verkauf|factura|fatura|venta|venda|vente|facture"
    r"|^(f1|f2|inv|si|rg|fa|fac|fv)$",
}
"""A line is of the first stage that it matches. The numbers and most codes are SAP's."""
_OWN_STAGES = {
    SALES.name: ("billed", "delivered", "ordered"),
    SHIPMENTS.name: ("delivered", "billed"),
    PRODUCTION.name: ("made", "ordered"),
}
_UNFINISHED = r"draft|quot(e|ation)|estimate|pro.?forma|^planned$|entwurf|angebot|borrador|견적"
_VOID = r"cancel|void|취소|storn"
_TAKEN_BACK = (
    r"^((sales )?returns?|returned|credit( note| memo)?|cancell?ed|void(ed)?|반품|취소|retoure"
    r"|gutschrift|storn(o|iert)|devoluci.n|cancelad[oa]|devolu..o|retour|avoir|annul.e?"
    r"|out_refund|nota de cr.dito|abono|reso)$"
)
_IN = r"^((goods|material|stock) )?(in|receipts?|received|purchases?|입고|zugang|eingang|entrada)$"
_OUT = r"^((goods|material|stock) )?(out|issue[sd]?|sales?|출고|abgang|ausgang|sa[lí]i?da)$"
_RETURNS = phrase(
    words("returns, returned, 반품, retouren, devoluciones, devoluções, retours"),
    words("qty, quantity, units, 수량"),
)
_IS_A_RETURN = phrase(words("is return, return, return flag, is credit note, 반품여부"))
_OF_NO_DOCUMENT = mentions(
    "pay, terms, channel, via, carrier, method, country, currency, zahl, 결제, ship to,"
    "sales rep, salesperson"
)
_MOST_CODES = 12


def is_of_documents(column: Column) -> bool:
    sold = "|".join(_STAGES[stage] for stage in ("billed", "delivered", "reversed"))
    return says(ANY_TYPE, column.name) and bool(column.matches(sold).any())


def is_of_movements(column: Column) -> bool:
    both_ways = column.matches(_IN).any() and column.matches(_OUT).any()
    return says(MOVEMENT_TYPE, column.name) or bool(both_ways)


def of_several_stages(lines: Lines, column: Column) -> Doubt | None:
    """An order and its invoice must not be added, nor receipts netted."""
    selection, rows = lines.selection, lines.rows & ~np.isnan(lines.amounts)
    if selection.keeps_by(column) or (likely := _likely_offers(lines, column, rows)) is None:
        return None
    kinds = column.distinct(rows)
    text = (
        f'"{column.name}" has {listed(kinds, 12)}, and not all of that may be {lines.table}. '
        "Say which to keep; several can be listed."
    )
    offers = likely or selection.keeping_each(column, kinds)
    return Doubt(text, [*offers, selection.keeping(column, kinds[:MOST_KINDS])])


def not_taken_off(lines: Lines, column: Column) -> Doubt | None:
    """Returns in a column of their own, or on lines whose quantity has no minus sign.

    A status is only warned of: an order that came back was still demand.
    """
    selection = lines.selection
    if says(_RETURNS, column.name) and column.matches("[1-9]").any():
        text = f'"{column.name}" was not taken off the quantities.'
        return Doubt(text, [{"less": column.name}, *selection.ignoring(column)], False, "series")
    if len(column.texts) > MOST_KINDS:
        return None
    is_flag = says(_IS_A_RETURN, column.name) and bool(column.matches(YES_OR_NO).all())
    is_typed = is_flag or _is_typed(column)
    back = _reversals(column, lines.table) if is_typed else column.matches(_TAKEN_BACK)
    back = ~column.matches(NO) if is_flag else back
    is_turned = (lines.amounts < 0).sum() > (lines.amounts > 0).sum()
    if is_turned or not (back := back & lines.rows & (lines.amounts > 0)).any():
        return None
    texts = column.distinct(back)
    text = (
        f'"{column.name}" has {listed(texts)} beside quantities that are positive, '
        "so they count as more, not less."
    )
    offers = [selection.subtracting(column, texts), selection.dropping(column, texts)]
    if column.matches(_VOID)[back].all():
        offers.reverse()
    is_answered = selection.is_by(column) or bool(lines.settings.subtract)
    refuses = not is_answered and (is_typed or _may_be_of_documents(column))
    return Doubt(text, [*offers, *selection.ignoring(column)], refuses, "series")


def _stages(column: Column) -> Integers:
    """Each row's place among the stages, or -1."""
    found = {name: column.matches(each) for name, each in _STAGES.items()}
    # RE is a German invoice, and a return in SAP.
    is_sap = column.matches("^(f[12]|or|ta)$").any()
    found["reversed" if is_sap else "billed"] |= column.matches("^re$")
    return np.select(list(found.values()), range(len(_STAGES)), -1)


def _may_be_of_documents(column: Column) -> bool:
    return not any(says(kind, column.name) for kind in (PLACE, REMARK, STATUS, _OF_NO_DOCUMENT))


def _is_typed(column: Column) -> bool:
    """By its header; or by its values, if two in three are documents and not all of one stage."""
    if says(MOVEMENT_TYPE, column.name):
        return True
    if not _may_be_of_documents(column) or len(column.texts) > _MOST_CODES or is_numeric(column):
        return False
    stages, filled = _stages(column), ~column.blank
    known = len(column.distinct(filled & (stages >= 0)))
    return len(set(np.unique(stages)) - {-1}) > 1 and 3 * known >= 2 * len(column.distinct(filled))


def _reversals(column: Column, table: str) -> Mask:
    found: Mask = _stages(column) == list(_STAGES).index("reversed")
    if is_numeric(column):
        return found & column.matches("^1" if table == PRODUCTION.name else "^6")
    return found


def _likely_offers(lines: Lines, column: Column, rows: Mask) -> list[Offer] | None:
    """None if the column leaves no doubt. Else an offer for each stage, with its reversals."""
    selection = lines.selection
    if says(STATUS, column.name):
        unfinished = rows & column.matches(_UNFINISHED)
        void = column.distinct(unfinished | rows & column.matches(_VOID))
        return [selection.dropping(column, void)] if unfinished.any() else None
    if not ((typed := _is_typed(column)) or says(ANY_TYPE, column.name)):
        return None
    typed &= says(MOVEMENT_TYPE, column.name) or not says(ANY_TYPE, column.name)
    stages = _stages(column)
    found = {name: rows & (stages == at) for at, name in enumerate(_STAGES)}
    reversals = found.pop("reversed") & _reversals(column, lines.table)
    present = [name for name in found if found[name].any()]
    own = [name for name in _OWN_STAGES[lines.table] if name in present]
    is_coded = is_numeric(column) or (stages[rows] < 0).any()
    is_unclear = len(own) < len(present) or (is_coded and len(column.distinct(rows)) > 1)
    is_unclear &= not selection.is_by(column)
    if not (own and len(present) > 1) and not (typed and is_unclear):
        return None

    def keeping(stage: Mask) -> Offer:
        unsigned = column.distinct(reversals & (lines.amounts * lines.amounts[stage].sum() > 0))
        has_signs = (lines.amounts[reversals] * lines.amounts[stage].sum() < 0).any()
        less = selection.subtracting(column, unsigned) if unsigned and not has_signs else {}
        return {**selection.keeping(column, column.distinct(stage | reversals)), **less}

    return [keeping(found[name]) for name in own]
