"""What is peculiar to a list of orders: two dates, and what was ordered beside what is open."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.meanings.lines import NO
from data_contracts.reading.meanings.order_lines import counts_cancelled, counts_deliveries
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import ANY_QUANTITY, BARE_DATE, DAY_OF_ENTRY, STILL_OPEN
from data_contracts.reading.values.dates import Dates, looks_like_dates, read_dates
from data_contracts.reading.words import mentions, phrase, says, words
from data_contracts.tables import LEADS
from mpdr_core.months import month_of
from mpdr_core.wording import listed

_ORDER = phrase(
    words("order, so, document, doc, auftrag, auftrags, beleg, pedido, commande, 수주, 주문"),
    words("sales, no, nr, number, id, ref, reference, nummer, 번호"),
)
_PAST_DUE = mentions("past due, overdue, late, rückstand, 납기경과, atrasad, vencid, retard")


def still_open(matcher: Matcher, found: list[int]) -> list[int]:
    """Of the columns that may be the quantity, those that say they are units left to deliver.

    What was delivered or cancelled is no rival to what was ordered, but a part of it.
    """
    sheet = matcher.sheet
    found = matcher.prefer(found, lambda at: not counts_deliveries(sheet.column(at)))
    found = matcher.prefer(found, lambda at: not counts_cancelled(sheet.column(at)))
    return matcher.prefer(
        found, lambda at: all(says(kind, sheet.headers[at]) for kind in (STILL_OPEN, ANY_QUANTITY))
    )


def ask_which_date_is_due(matcher: Matcher, dates: Dates | None) -> None:
    """In a list of documents, a bare "Date" is more likely that of the order."""
    at, sheet = matcher.taken.get("month"), matcher.sheet
    if at is None or dates is None:
        return
    name = sheet.headers[at]
    if "month" in matcher.mapped:
        if says(DAY_OF_ENTRY, name):
            text = f'"{name}" was read as the day on which an order is due, as the settings say.'
            matcher.report.warn("columns", text)
    elif not says(BARE_DATE, name) or not matcher.free():
        return
    elif others := [each for each in matcher.free() if looks_like_dates(sheet.column(each))]:
        names = listed(sheet.headers[each] for each in (at, *others))
        text = f"{names} could each be the day on which an order is due."
        others = [each for each in others if not says(DAY_OF_ENTRY, sheet.headers[each])]
        matcher.object("month", text, matcher.offers("month", [*others, at]))
    elif "ordered_on" not in matcher.taken:
        text = (
            f'"{name}" may be the day on which an order was entered. Export the day on which it is '
            "due, or name this column as the month if it is that."
        )
        looks_ahead = (dates.month[dates.known] > month_of(date.today())).any()
        matcher.object("month", text, matcher.offers("month", [at] if looks_ahead else []))


def refuse_undated_overdue(matcher: Matcher) -> None:
    """Beside a column for each month, it would be passed over."""
    for column in map(matcher.sheet.column, matcher.free()):
        if says(_PAST_DUE, column.name) and not column.matches(NO).all():
            text = f'"{column.name}" has no month. Head it with the last closed one, like 2025-06.'
            matcher.object("month", text)


def take_ordered_on(matcher: Matcher) -> Dates | None:
    if (at := matcher.take("ordered_on")) is None:
        return None
    return read_dates(matcher.sheet.column(at), matcher.settings.date_format, matcher.report)


def without_excess(entries: Entries, kept: Mask, report: Report) -> Entries:
    """What one customer got too much of is not taken off another's order.

    A line that corrects its own order is.
    """
    over = kept & (entries.amounts < 0) & ~entries.selection.subtracted[entries.row]
    if over.any() and (orders := [c for c in entries.others if says(_ORDER, c.name)]):
        keys = [entries.dates.month, entries.item.codes, orders[0].codes]
        net = pd.Series(entries.amounts * kept).groupby(keys).transform("sum").to_numpy()
        over &= (net < 0) | orders[0].blank
    if over.any():
        where = report.lines(entries.lines[over])
        report.warn("sign", f"less than nothing is open on {where}. That was taken as 0.")
    return replace(entries, values=np.where(over[:, None], 0.0, entries.values))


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
