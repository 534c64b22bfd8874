"""Notices a column that is not read but could change the figures, and asks about it.

A table declares its `meanings`. Each is a function of the lines and of one unread column, which
gives a doubt or None. It goes by the column's values where it can, for headers differ by system.
"""

from collections.abc import Callable, Iterable

from data_contracts.reading.cells import Column
from data_contracts.reading.meanings import documents, order_lines, routing_versions, units, usable
from data_contracts.reading.meanings.lines import Doubt, Lines
from data_contracts.reading.report import Report
from data_contracts.tables import Meaning

_NOTICES: dict[Meaning, Callable[[Lines, Column], Doubt | None]] = {
    "document type": documents.of_several_stages,
    "returns": documents.not_taken_off,
    "delivered": order_lines.partly_delivered,
    "order status": order_lines.not_open,
    "stock status": usable.not_usable,
    "unit": units.in_other_units,
    "base quantity": units.for_several_units,
    "routing status": routing_versions.not_in_force,
    "kind of line": routing_versions.of_another_kind,
    "new date": order_lines.with_a_new_date,
    "routing version": routing_versions.one_of_several,
}


def ask(lines: Lines, meanings: Iterable[Meaning], report: Report) -> bool:
    """One question at a time, as its answer may settle the others. True if it has asked."""
    columns = list(lines.open_columns())
    for meaning in meanings:
        for column in columns:
            if doubt := _NOTICES[meaning](lines, column):
                tell = report.error if doubt.refuses else report.warn
                tell(doubt.check, doubt.text, offers=doubt.offers)
                if doubt.refuses:
                    return True
    return False
