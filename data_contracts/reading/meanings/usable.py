"""Columns that mark stock which cannot be sold: blocked, scrapped or in quarantine."""

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.meanings.documents import is_of_movements
from data_contracts.reading.meanings.lines import MOST_KINDS, NO, YES_OR_NO, Doubt, Lines
from data_contracts.reading.report import Offer
from data_contracts.reading.usual_headers import PLACE, REMARK, STATUS
from data_contracts.reading.values.dates import looks_like_dates
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import MONEY, matches, mentions, says
from mpdr_core.wording import listed

_UNUSABLE = (
    r"(^|[^a-z])(blocked|scrap|quarant|damage|defe[ckit]|reject|expired|(on.?)?hold($|[^a-z])"
    r"|inspection|in qual|quality|(q[acs]|mrb)($|[^a-z])|non.?(conform|nettable)|restricted"
    r"|unusable|unavailable|not available|obsolete|rework|virtual loc|partner loc"
    r"|inventory (adjustment|loss)|sperr|bloqu"
    r"|cuarentena|quarentena|chatarra|sucata|refugo|rebut|merma|avari|da.ad|scart|bloccat)"
    r"|gesperrt|sperrlager|ausschuss|schrott|qualit.t|pr.f(bestand|lager)|retouren|calidad|qualidade"
    r"|불량|폐기|보류|격리|검사"
)
_USABLE = mentions(
    "usable, nettable, available, unrestricted, sellable, saleable, verwendbar, verfügbar,"
    "frei, disponi, libre, livre, 가용, 양품"
)
_STOCK_TYPE = mentions("stock type, stock category, disposition, condition, bestandsart, 재고유형")
_NO_QUANTITY = mentions(
    "grade, class, level, code, score, days, %, value, amount, cost, wert, valor, valeur, 금액"
)
_OPENING = mentions("opening, beginning, anfang, inicial, 기초")
_SCRAP = mentions("scrap, reject, ausschuss, schrott, merma, sucata, refugo, rebut, 불량, 폐기")
_SUM = mentions("total, gesamt, 합계")


def not_usable(lines: Lines, column: Column) -> Doubt | None:
    """A `drop` settles only what it names, so that a new kind in a later count is asked about."""
    selection, rows, figure = lines.selection, lines.counted, lines.figure.name
    if selection.keeps_by(column) or says(MONEY, column.name) or is_of_movements(column):
        return None
    is_flag = len(column.texts) < 5 and bool(column.matches(YES_OR_NO).all())
    if _counts_unusable(column):
        is_net = says(_USABLE, figure) or lines.settings.columns.get("less") == ""
        if is_net or _is_a_movement(lines, column) or not (rows & ~column.matches(NO)).any():
            return None
        text = f'"{column.name}" may be a part of "{figure}" that cannot be used.'
        parts = [each.name for each in lines.unread if _counts_unusable(each)]
        parts = [name for name in parts if not says(_SUM, name)] or parts
        offers: list[Offer] = [{"less": " + ".join(parts)}]
        offers += [selection.dropping(column, ["1"])] * is_flag
        return None if selection.is_by(column) else Doubt(text, offers + selection.ignoring(column))

    kinds = column.distinct(rows)
    if bad := column.distinct(rows & _marked(lines, column, is_flag)):
        good = [kind for kind in kinds if kind not in bad]
        offers = [selection.dropping(column, bad)]
        offers += [selection.keeping(column, good)] * (0 < len(good) <= MOST_KINDS)
    elif _is_status(column) and not selection.is_by(column) and lines.mixed(column.codes, rows):
        bad, offers = kinds, selection.keeping_each(column, kinds)
    else:
        return None
    text = f'"{column.name}" has {listed(bad, 12)}, and not all of that may be usable stock.'
    return Doubt(text, [*offers, *selection.ignoring(column)])


def _counts_unusable(column: Column) -> bool:
    is_other = says(MONEY, column.name) or says(_NO_QUANTITY, column.name)
    return matches(_UNUSABLE, column.name) and not is_other and is_numeric(column)


def _is_a_movement(lines: Lines, column: Column) -> bool:
    """Scrap between the opening and the closing stock has been taken off already."""
    sheet = lines.selection.sheet
    opening = [at for at, header in enumerate(sheet.headers) if says(_OPENING, header)][:1]
    places = [*opening, *sheet.named(column.name)[:1], *sheet.named(lines.figure.name)[:1]]
    return says(_SCRAP, column.name) and len(places) == 3 and places == sorted(places)


def _marked(lines: Lines, column: Column, is_flag: bool) -> Mask:
    """Inspection tools are a family of items. A place or a state changes within an item."""
    if is_flag:
        if matches(_UNUSABLE, column.name):
            return ~column.matches(NO)
        return column.matches(NO) & ~column.blank & says(_USABLE, column.name)
    marked = column.matches(_UNUSABLE)
    if not marked.any() or says(PLACE, column.name) or _is_status(column):
        return marked
    is_kind = not says(REMARK, column.name) and lines.mixed(column.codes, lines.counted)
    return marked & bool(is_kind)


def _is_status(column: Column) -> bool:
    is_named = says(STATUS, column.name) or says(_STOCK_TYPE, column.name)
    return is_named and len(column.texts) <= MOST_KINDS and not looks_like_dates(column)
