"""Our sums, checked against those that the file states."""

import numpy as np

from data_contracts.reading.cells import Column, Floats, Mask
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.layouts.totals.blocks import rows_added
from data_contracts.reading.layouts.totals.marked import of_namesakes
from data_contracts.reading.layouts.totals.sums import agree, last_digit
from data_contracts.reading.report import Report
from data_contracts.reading.values.numbers import tentative_values
from mpdr_core.wording import figure


def stated_sums(entries: Entries, totals: Mask) -> Floats:
    """What may be the sum of the whole file: each row of totals, and all those of one label."""
    amounts = entries.amounts * totals
    sums = np.concatenate([entries.by_row(amounts), np.bincount(entries.item.codes, amounts)])
    return np.asarray(sums[sums != 0], dtype=np.float64)


def unexplained_sums(entries: Entries, totals: Mask, parts: Mask) -> Floats:
    """Those that can confirm a tree. The subtotal of the rows beside it says nothing of others."""
    if not totals.any():
        return np.zeros(0)
    return stated_sums(entries, totals & (rows_added(entries, totals, parts) == 0))


def is_confirmed(entries: Entries, totals: Mask, parts: Mask) -> bool:
    """Whether the rows come to a total that the file states."""
    return bool(totals.any()) and len(_equal_to_ours(entries, totals, parts)) > 0


def _equal_to_ours(entries: Entries, totals: Mask, parts: Mask) -> Floats:
    stated, ours = stated_sums(entries, totals), entries.amounts[parts]
    return stated[agree(stated, ours.sum(), len(ours), last_digit(ours))]


def check_totals(entries: Entries, totals: Mask, parts: Mask, others: Mask, report: Report) -> None:
    """`others` are rows of other series, which the file's totals may or may not take in."""
    totals = totals & entries.filled
    if not totals.any():
        return
    ours = entries.amounts[parts].sum()
    unexplained = totals & (rows_added(entries, totals, parts) == 0)
    if unexplained.any() and others.any():
        unexplained &= rows_added(entries, totals, parts | others) == 0
    unexplained &= (
        ~of_namesakes(entries, unexplained, parts) & ~entries.selection.dropped[entries.row]
    )

    stated = stated_sums(entries, totals)
    if len(same := _equal_to_ours(entries, totals, parts)):
        whole = " of all rows" * (not entries.wanted[parts].all())
        report.note(
            f"The file's own total is {figure(same[0], 3)}; ours{whole} is {figure(ours, 3)}."
        )
    elif not unexplained.any():
        report.note("The file's own totals agree with the rows that they add up.")
    if not unexplained.any():
        return
    by_row = entries.by_row(entries.amounts * unexplained)
    at = int(np.abs(by_row).argmax())
    times = ours / by_row[at] if by_row[at] else 0
    problem = (
        f"this was left out as a total, but the other rows do not add up to its "
        f"{figure(by_row[at], 3)}. All of them come to {figure(ours, 3)}."
    )
    if round(times) in (2, 3, 4) and abs(times - round(times)) < 1e-3 and len(stated) <= 2:
        advice = "Some of them must be totals too: say which."
        report.error("totals", f"{problem} {advice}", int(entries.lines[at]))
    else:
        advice = "Is one missing, or there twice? If this is an item, say that it is no total."
        report.warn("totals", f"{problem} {advice}", int(entries.lines[at]))


def check_row_totals(
    entries: Entries, column: Column, mark: str, kept: Mask, report: Report
) -> None:
    """`column` has the file's own sum of each row's months."""
    stated = tentative_values(column, mark) * (-1 if entries.selection.settings.negate else 1)
    summed = entries.by_row(entries.amounts)
    given = (entries.by_row(kept) > 0) & ~np.isnan(stated)
    months = len(entries.row) / max(len(summed), 1)
    wrong = given & ~agree(stated, summed, months, last_digit(entries.amounts))
    if wrong.any():
        at = int(wrong.argmax())
        report.warn(
            "totals",
            f"{column.quoted(at)}, but the months come to {figure(summed[at], 3)}. They differ on "
            f"{report.lines(column.lines[wrong])}. Check that no month is missing.",
            int(column.lines[at]),
        )
    elif given.any():
        report.note(f'"{column.name}" agrees with the months of each row.')
