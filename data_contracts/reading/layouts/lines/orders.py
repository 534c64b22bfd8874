"""What is peculiar to a list of orders: two dates, and lines that are partly or wholly done."""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.grid.selection import Selection
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import ANY_QUANTITY, BARE_DATE, MOVEMENT_TYPE, STATUS
from data_contracts.reading.values.dates import Dates, looks_like_dates, read_dates
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import MONEY, any_of, says, words
from data_contracts.tables import LEADS
from mpdr_core.wording import listed


def _mentions(text: str) -> re.Pattern[str]:
    return re.compile(f".*{any_of(words(text))}.*")


_STILL_OPEN = _mentions(
    "open, outstanding, remain, balance, backlog, undelivered, unshipped, 미납, 미출고, 잔, offen,"
    "rest, bestand, pendiente, pendente"
)
_GONE_OUT = _mentions(
    "delivered, shipped, dispatched, fulfilled, actual, closed, complete, 출고, 완료, geliefert,"
    "erledigt, entregad, livré"
)
_CALLED_OFF = _mentions("cancel, reject, void, deleted, 취소, storn, absage")
_SNAPSHOT = _mentions("snapshot, as of, extract, export, report date, stichtag, 기준일")
_PAST_DUE = _mentions("past due, overdue, late, rückstand, 납기경과, atrasad, vencid, retard")
_TYPE = re.compile(any_of(words("type, order type, line type, auftragsart, 수주구분")))
_NO_ORDER = r"cancel|void|reject|draft|quot|return|credit|storn|angebot|retour|취소|견적|반품"
_DONE = r"^(fully )?(closed|complete|delivered|shipped|fulfilled|invoiced|done|erledigt)|완료"
_PLAINLY_OPEN = (
    r"^(open|released|confirmed|approved|new|pending|backorder|to deliver|partial|partly|offen"
    r"|freigegeben|abiert|sales order$|order$|미납|진행|확정|$)"
)
_NO = r"^(|0+([.,]0+)?|n|no|nein|non|f|false|-)$"


def still_open(matcher: Matcher, found: list[int]) -> list[int]:
    """Of the columns that may be the quantity, those that say they are units left to deliver."""
    headers = matcher.sheet.headers
    return matcher.prefer(
        found, lambda at: says(_STILL_OPEN, headers[at]) and says(ANY_QUANTITY, headers[at])
    )


def ask_which_date_is_due(matcher: Matcher) -> None:
    """A bare "Date" beside another one is more likely that of the order."""
    at, sheet = matcher.taken.get("month"), matcher.sheet
    if at is None or "month" in matcher.mapped or not says(BARE_DATE, sheet.headers[at]):
        return
    if others := [each for each in matcher.free() if looks_like_dates(sheet.column(each))]:
        names = listed(sheet.headers[each] for each in (at, *others))
        text = f"{names} could each be the day on which an order is due."
        matcher.object("month", text, matcher.offers("month", [*others, at]))


def refuse_undated_overdue(matcher: Matcher) -> None:
    """Beside a column for each month, it would be passed over."""
    for column in map(matcher.sheet.column, matcher.free()):
        if says(_PAST_DUE, column.name) and not column.matches(_NO).all():
            text = f'"{column.name}" has no month. Head it with the last closed one, like 2025-06.'
            matcher.object("month", text)


def take_ordered_on(matcher: Matcher) -> Dates | None:
    if (at := matcher.take("ordered_on")) is None:
        return None
    return read_dates(matcher.sheet.column(at), matcher.settings.date_format, matcher.report)


def ask_about_closed_lines(entries: Entries, kept: Mask, quantity: Column, report: Report) -> None:
    """Orders that have gone out, or were called off, would be built all the same."""
    selection, rows = entries.selection, kept & (entries.amounts > 0)
    is_net = says(_STILL_OPEN, quantity.name)
    for column in (each for each in entries.others if not selection.is_by(each)):
        if _counts_deliveries(column, rows):
            if not (is_net or "quantity" in selection.settings.columns):
                text = (
                    f'"{column.name}" shows that a part of "{quantity.name}" may have gone out '
                    "already. Export the quantity that is still open, or confirm that this is it."
                )
                report.error("columns", text, offers=[{"quantity": quantity.name}])
        elif doubtful := column.distinct(rows & _in_doubt(column, rows, is_net)):
            kinds = column.distinct(rows)
            every = selection.keeping(column, kinds)
            report.error(
                "kinds",
                f'"{column.name}" has {listed(doubtful)}, and such lines may be no open orders.',
                offers=[*_ways_to_choose(selection, column, doubtful, kinds), every],
            )


def _in_doubt(column: Column, rows: Mask, is_net: bool) -> Mask:
    """A quantity that is net of deliveries is 0 on a line that is done."""
    several = len(column.distinct(rows)) > 1
    if says(_SNAPSHOT, column.name) and looks_like_dates(column):
        return rows & several
    if says(STATUS, column.name) or says(MOVEMENT_TYPE, column.name) or says(_TYPE, column.name):
        unknown = several & ~column.matches(_PLAINLY_OPEN)
        return column.matches(_NO_ORDER) | ((column.matches(_DONE) | unknown) & (not is_net))
    is_flag = says(_CALLED_OFF, column.name) or (says(_GONE_OUT, column.name) and not is_net)
    return ~column.matches(_NO) & (is_flag and not says(MONEY, column.name))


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


def _counts_deliveries(column: Column, rows: Mask) -> bool:
    named = says(_GONE_OUT, column.name) or says(_STILL_OPEN, column.name)
    counts = named and is_numeric(column) and not says(MONEY, column.name)
    return counts and bool((rows & ~column.matches(_NO)).any())


def by_lead(entries: Entries, ordered: Dates, kept: Mask, report: Report) -> pd.DataFrame:
    """The quantities of the kept entries, in a column for each number of months ahead."""
    ordered.report_faults(kept & ~ordered.sources[0].blank, report)
    lead = np.clip(entries.dates.month - ordered.month, 0, len(LEADS) - 1)
    dated = kept & ordered.known
    return pd.DataFrame(
        {
            LEADS[each]: np.where(dated & (lead == each), entries.amounts, np.nan)[kept]
            for each in np.unique(lead[dated])
        },
        index=range(kept.sum()),
    )
