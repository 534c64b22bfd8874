"""Decides whether rows for the same date and item add up, or are a mistake."""

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.report import ADD_UP, Report
from data_contracts.reading.usual_headers import PLACE, REMARK, usual_header
from data_contracts.reading.values.numbers import is_numeric
from data_contracts.reading.words import MONEY, says
from data_contracts.tables import CALENDAR, Table
from mpdr_core.months import label
from mpdr_core.wording import listed

_OCCASIONAL = 0.1
"""The share of months and items that can repeat in what is still one row for each."""


def unexplained_repeats(
    entries: Entries, among: Mask, table: Table, report: Report, *, by_day: bool, tabular: bool
) -> Mask:
    """The entries to keep as rows of their own, for the uniqueness check to refuse.

    `tabular` says that the file's shape rules out a list of transactions.
    """
    flows = table.closes == "transactions"
    among = among & entries.filled
    if (flows and by_day and not tabular) or not _repeated(entries, among, []).any():
        return np.zeros_like(among)
    # Hours for each worker never add up, whatever plants or shifts the rows are for.
    labels = [] if table == CALENDAR else [c for c in entries.others if tells_apart(c)]
    repeats = _repeated(entries, among, labels)
    if labels and not repeats.any():
        report.note(f"Rows that differ in {listed(c.name for c in labels)} are added up.")
    if not flows or not repeats.any():
        return repeats

    keys = pd.Series(entries.key[among])
    copies = np.zeros_like(among)
    lines = [entries.key, *entries.values.T, *(column.codes for column in entries.others)]
    copies[among] = pd.DataFrame(dict(enumerate(lines))).loc[among].duplicated().to_numpy()
    differing = _repeated(entries, among & ~copies, labels)
    occasional = max(1, _OCCASIONAL * keys.nunique())
    if len(np.unique(entries.key[differing])) > occasional:
        if tabular:
            return repeats
        report.note("The lines are taken for transactions, and are added up.")
        return np.zeros_like(among)

    def describe(at: int) -> str:
        item = f' and "{entries.item.text(at)}"' if entries.item.text(at) else ""
        return (
            f"{label(entries.dates.month[at])}{item} came earlier too, "
            "and the quantities were added. Delete the wrong one, or confirm this."
        )

    broken_down = keys[~copies[among]].duplicated().sum() > occasional
    doubtful = repeats if broken_down else differing
    report.each("repeats", entries.lines, doubtful, describe, "warning", [ADD_UP])
    return copies & (not broken_down)


def _repeated(entries: Entries, among: Mask, labels: list[Column]) -> Mask:
    """The entries that give a figure which an earlier one, with the same key and labels, gave."""
    identity = pd.DataFrame(dict(enumerate([entries.key, *(column.codes for column in labels)])))
    repeated = np.zeros_like(among)
    for values in entries.values.T:
        rows = among & ~np.isnan(values)
        repeated[rows] |= identity.loc[rows].duplicated().to_numpy()
    return repeated


def tells_apart(column: Column) -> bool:
    """A warehouse or a customer does; a remark, a price or the time of the export does not."""
    if any(says(kind, column.name) for kind in (REMARK, MONEY, usual_header("", "month"))):
        return False
    if says(PLACE, column.name):
        return True
    return not is_numeric(column) and not column.mostly(r"^\d+[-/.]\d+[-/.]\d+\b")
