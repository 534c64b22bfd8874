"""Columns that mark an order line as partly or wholly done, called off, or no order at all."""

import re

import numpy as np

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.grid.selection import Selection
from data_contracts.reading.meanings.lines import MOST_KINDS, NO, YES_OR_NO, Doubt, Lines
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import (
    ANY_QUANTITY,
    ANY_TYPE,
    GONE_OUT,
    MOVEMENT_TYPE,
    STATUS,
    STILL_OPEN,
)
from data_contracts.reading.values.dates import looks_like_dates
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import MONEY, any_of, mentions, says, words
from mpdr_core.wording import listed

_CALLED_OFF = mentions("cancel, reject, void, deleted, 취소, storn, absage")
_DELIVERY = mentions(
    "delivery, shipment, ship qty, gel menge, liefer, entrega, livraison, 납품, 출하"
)
_RECEIVED = mentions(
    "received, rcvd, recd, receipt q, gr q, 입고, eingegangen, wareneingang, we menge, recibid,"
    "recebid, reçu"
)
_NEW_DATE = mentions("confirm, revised, promis, resched, bestätigt, ab termin, 변경, 확정")
_NO_QUANTITY = mentions("%, percent, days, tage, dias, 일수")
_BILLED = mentions("invoic, fatur, factur")
_OF_A_STEP = mentions("credit, production, pay, approv, pick, 생산, 승인")
_SNAPSHOT = mentions("snapshot, as of, extract, export, report date, stichtag, 기준일")
_IS_OPEN = re.compile("(is)?open(line|order|release)?")
_TYPE = re.compile(any_of(words("type, order type, line type, auftragsart, 수주구분")))
_NO_ORDER = (
    r"cancel|void|reject|draft|quot|^rfq|return|storn|angebot|retour|취소|견적|반품"
    r"|credit( ?note| ?memo|$)|^lost$|^(re|km|wk|cq|qt)$"
)
_BLANKET = (
    r"^(sales |pedido |contrato |commande |contrat |accord.)?(blanket|frame(work)?|rahmen|marco"
    r"|cadre|(quantity |mengen)?[ck]ontra[ck]t|scheduling agreement|lieferplan|포괄|총괄)"
    r" ?(sales )?(order|agreement|contract|auftrag|vertrag|주문|수주|계약)?$"
)
_DONE = (
    r"^(fully )?(closed|complete|delivered|shipped|fulfilled|invoiced|done|erledigt)"
    r"|^(d[ei]spatched|finished|geliefert|entregad|entregue|fac?turad|livr.e?$)"
    r"|^(출고|출하|납품|배송) ?완료"
)
_CLOSED = (
    r"^(short.)?(closed|complete|erledigt|geschlossen|cerrad|encerrad|sold.e?$|완료)|(^|[^미])마감"
)
_PLAINLY_OPEN = (
    r"^(open|released|confirmed|approved|new|pending|backorder|to deliver|partial|partly|offen"
    r"|freigegeben|teil|parcial|abiert|sales order$|order$|standard|call.?off|abruf"
    r"|미납|진행|확정|$)"
)


def counts_deliveries(column: Column) -> bool:
    is_named = says(GONE_OUT, column.name) or says(_RECEIVED, column.name)
    is_named |= says(_DELIVERY, column.name) and says(ANY_QUANTITY, column.name)
    is_named &= not any(says(kind, column.name) for kind in (STILL_OPEN, MONEY, _NO_QUANTITY))
    return is_named and is_numeric(column) and not looks_like_dates(column)


def partly_delivered(lines: Lines, column: Column) -> Doubt | None:
    """Once the quantity is named by a setting, this is only a warning."""
    quantity, named = lines.figure.name, lines.settings.columns
    is_settled = "less" in named and not (named["less"] and counts_cancelled(column))
    if is_settled or says(STILL_OPEN, quantity) or lines.selection.is_by(column):
        return None
    if counts_deliveries(column) or counts_cancelled(column):
        ways = _ways_to_take_off(lines)
    elif _counts_the_rest(column) and "quantity" not in named:
        ways = [{"quantity": column.name}]
    else:
        return None
    if not (lines.counted & ~column.matches(NO)).any():
        return None
    text = f'"{column.name}" shows that a part of "{quantity}" may have gone out already.'
    as_it_is = lines.selection.ignoring(column) if "less" in named else [{"less": ""}]
    return Doubt(text, [*ways, *as_it_is], "quantity" not in named, "columns")


def not_open(lines: Lines, column: Column) -> Doubt | None:
    """Orders that have gone out, or were called off, would be built all the same.

    A `drop` settles the statuses that are unknown to us, but not a later "Cancelled".
    """
    selection, rows = lines.selection, lines.rows & (lines.amounts > 0)
    counts = (counts_deliveries, _counts_the_rest, counts_cancelled)
    if selection.keeps_by(column) or any(each(column) for each in counts):
        return None
    is_net = says(STILL_OPEN, lines.figure.name) or bool(lines.settings.columns.get("less"))
    is_done = _in_doubt(column, rows, is_net)
    if lines.table == "receipts" and says(_RECEIVED, column.name) and not is_net:
        is_done = is_done | ~column.matches(NO)  # a customer's order is "received" when it is new
    kinds, done = column.distinct(rows), column.distinct(rows & is_done)
    may_be_done = _is_status(column) and len(kinds) > 1 and not (is_net or selection.is_by(column))
    unknown = column.distinct(rows & ~column.matches(_PLAINLY_OPEN)) if may_be_done else []
    if not (doubtful := list(dict.fromkeys([*done, *unknown]))):
        return None
    text = f'"{column.name}" has {listed(doubtful)}, and such lines may be no open orders.'
    ways = _ways_to_choose(selection, column, done, kinds) if done else []
    everything = [selection.keeping(column, kinds)]
    some = _ways_to_choose(selection, column, doubtful, kinds)
    are_codes = max(map(len, doubtful)) <= 2  # "C" is likelier to be done than "Picked" is
    return Doubt(text, ways + (some + everything if are_codes else everything + some))


def with_a_new_date(lines: Lines, column: Column) -> Doubt | None:
    if "month" in lines.settings.columns or not (
        says(_NEW_DATE, column.name) and looks_like_dates(column)
    ):
        return None
    text = f'"{column.name}" may be when an order really comes, and another date was read.'
    ways: list[Offer] = [] if (lines.counted & column.blank).any() else [{"month": column.name}]
    return Doubt(text, [*ways, *lines.selection.ignoring(column)], False, "columns")


def ask_about_blanks(lines: Lines, report: Report) -> None:
    """Some systems write a blank for nothing left, and others for nothing delivered yet."""
    if (blank := lines.rows & lines.figure.blank).any():
        delivered = [column.name for column in lines.unread if counts_deliveries(column)]
        ordered = [c.name for c in lines.unread if says(ANY_QUANTITY, c.name) and is_numeric(c)]
        pairs = [{"quantity": a, "less": b} for a in ordered for b in delivered if a != b]
        report.error(
            "blank",
            f'"{lines.figure.name}" is blank on {report.lines(lines.figure.lines[blank])}, so '
            "what is open there is not known.",
            offers=[*pairs, lines.selection.dropping(lines.figure, [""])],
        )


def _ways_to_take_off(lines: Lines) -> list[Offer]:
    """What was delivered, or else invoiced; with what was cancelled.

    Columns that never have a figure on the same line are parts of what was delivered.
    """
    gone = sorted(filter(counts_deliveries, lines.unread), key=lambda c: says(_BILLED, c.name))
    cancelled = [column.name for column in lines.unread if counts_cancelled(column)]
    ways = [[column.name] for column in gone] or [[]]
    if len(parts := [column for column in gone if not says(_BILLED, column.name)]) > 1:
        are_apart = np.sum([~column.matches(NO) for column in parts], axis=0).max() == 1
        ways.insert(0 if are_apart else len(parts), [column.name for column in parts])
    return [{"less": " + ".join([*each, *cancelled])} for each in ways]


def counts_cancelled(column: Column) -> bool:
    return says(_CALLED_OFF, column.name) and says(ANY_QUANTITY, column.name) and is_numeric(column)


def _counts_the_rest(column: Column) -> bool:
    is_other = says(MONEY, column.name) or says(_NO_QUANTITY, column.name)
    return says(STILL_OPEN, column.name) and is_numeric(column) and not is_other


def _is_status(column: Column) -> bool:
    return any(says(kind, column.name) for kind in (STATUS, MOVEMENT_TYPE, _TYPE))


def _in_doubt(column: Column, rows: Mask, is_net: bool) -> Mask:
    """A quantity that is net of deliveries is 0 on a line that is done."""
    if says(_SNAPSHOT, column.name) and looks_like_dates(column):
        return rows & (len(column.distinct(rows)) > 1)
    is_of_kinds = says(ANY_TYPE, column.name) or len(column.texts) <= MOST_KINDS
    blanket = column.matches(_BLANKET) if is_of_kinds else np.zeros_like(rows)
    if _is_status(column):
        done = column.matches(_DONE) & (not is_net)
        closed = column.matches(_CLOSED) & (not says(_OF_A_STEP, column.name))
        return np.asarray(column.matches(_NO_ORDER) | blanket | done | closed)
    if says(_IS_OPEN, column.name) and column.matches(YES_OR_NO).all():
        return column.matches(NO) & ~column.blank
    is_flag = says(_CALLED_OFF, column.name) or (says(GONE_OUT, column.name) and not is_net)
    return np.asarray(blanket | ~column.matches(NO) & (is_flag and not says(MONEY, column.name)))


def _ways_to_choose(
    selection: Selection, column: Column, doubtful: list[str], kinds: list[str]
) -> list[Offer]:
    """Keeping the sound ones also holds for later files, whose doubtful ones may differ."""
    sound = tuple(kind for kind in kinds if kind not in doubtful)
    if not sound:
        return selection.keeping_each(column, kinds)
    if says(STATUS, column.name):
        return [selection.dropping(column, doubtful)]
    return [selection.keeping(column, sound)]
