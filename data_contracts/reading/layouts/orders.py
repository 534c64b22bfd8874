"""What is peculiar to a list of orders: two dates, and lines that are partly or wholly done."""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.column_matching import Matcher
from data_contracts.reading.layouts.entries import Entries
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import STATUS
from data_contracts.reading.values.dates import Dates, read_dates
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import MONEY, any_of, says, words
from data_contracts.tables import LEADS
from mpdr_core.wording import listed

_STILL_OPEN = re.compile(
    ".*"
    + any_of(
        words(
            "open, outstanding, remain, balance, backlog, undelivered, unshipped, to ship,"
            "to deliver, 미납, 미출고, 잔, offen, rest, bestand, pendiente, pendente"
        )
    )
    + ".*"
)
_GONE_OUT = re.compile(
    f".*{any_of(words('delivered, shipped, fulfilled, 출고, 납품, geliefert, entregad, livré'))}.*"
)
_NOT_OPEN = (
    r"^(fully |completely )?(closed|complete|delivered|shipped|fulfilled|invoiced|billed|done"
    r"|cancel|void|reject|draft|quot|erledigt|geliefert|storn|cerrad|entregad)|완료|취소|견적"
)


def still_open(matcher: Matcher, found: list[int]) -> list[int]:
    """Of the columns that may be the quantity, those of what is left to deliver."""
    return matcher.prefer(found, lambda at: says(_STILL_OPEN, matcher.sheet.headers[at]))


def take_ordered_on(matcher: Matcher) -> Dates | None:
    if (at := matcher.take("ordered_on")) is None:
        return None
    return read_dates(matcher.sheet.column(at), matcher.settings.date_format, matcher.report)


def ask_about_closed_lines(entries: Entries, kept: Mask, quantity: Column, report: Report) -> None:
    """Orders that have gone out would be built a second time."""
    selection, rows = entries.selection, kept & (entries.amounts > 0)
    is_net = says(_STILL_OPEN, quantity.name) or "quantity" in selection.settings.columns
    for column in entries.others:
        if says(STATUS, column.name) and not selection.is_by(column):
            if done := column.distinct(rows & column.matches(_NOT_OPEN)):
                every = selection.settings.keep | {column.name: tuple(column.distinct(rows))}
                report.error(
                    "kinds",
                    f'"{column.name}" has {listed(done)}, and such orders may not be open.',
                    offers=[selection.dropping(column, done), {"keep": every}],
                )
        elif not is_net and _counts_deliveries(column, rows):
            report.error(
                "columns",
                f'"{column.name}" shows that a part of "{quantity.name}" may have gone out '
                "already. Export the quantity that is still open, or confirm that this is it.",
                offers=[{"quantity": quantity.name}],
            )


def _counts_deliveries(column: Column, rows: Mask) -> bool:
    named = says(_GONE_OUT, column.name) or says(_STILL_OPEN, column.name)
    counts = named and is_numeric(column) and not says(MONEY, column.name)
    return counts and bool((rows & column.matches("[1-9]")).any())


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
