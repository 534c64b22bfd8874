"""Finds the rows that add up other rows, and so must not be counted."""

import re

import numpy as np

from data_contracts.reading.cells import Column, Integers, Mask, matching
from data_contracts.reading.entries import Entries
from data_contracts.reading.report import Report
from data_contracts.reading.words import TOTAL, TOTAL_WITHIN, says

_MOST_LABELS = 200
_WORD = re.compile(r"(?i)\b(sub-?|grand )?total\b|\b(summe|ergebnis|gesamt|somme)\b|[합총소]계")


def keyless_totals(entries: Entries, has_items: bool) -> Mask:
    """Rows that lack a date or an item, and either say that they are totals or add up as one."""
    undated = ~entries.dates.known & ~entries.dates.undecided
    unnamed = entries.item.blank & has_items
    totals = np.zeros_like(undated)
    if not (undated | unnamed).any():
        return totals
    blank_date = np.any([source.blank for source in entries.dates.sources], axis=0)
    for source in entries.dates.sources:
        totals |= undated & source.matches(TOTAL_WITHIN)
    totals |= undated & _plainly_total(entries.item)
    totals |= blank_date & _named_after_another(entries.item)
    for column in entries.others:
        no_key = unnamed | (blank_date & (not has_items))
        totals |= no_key & (_plainly_total(column) | _named_after_another(column))
    for column in (entries.item, *entries.others):
        anonymous = blank_date & (column is entries.item or entries.item.blank)
        totals |= anonymous & column.matches(r"^(sub|grand )?total\b.*(:|\bfor\b)|\btotal$")

    parts = ~undated & ~unnamed
    whole = blank_date & entries.item.blank & ~totals
    totals |= whole & _equal_sums(entries, whole, parts, np.zeros_like(entries.stamp))
    monthly = ~undated & unnamed & ~totals
    return totals | (monthly & _equal_sums(entries, monthly, parts, entries.stamp))


def total_items(entries: Entries, among: Mask, report: Report) -> Mask:
    """Rows whose item is "Total" beside other items, or "T1 Total" with the sum of T1's rows."""
    item = entries.item
    totals = among & _plainly_total(item)
    if not (among & ~totals).any():
        return np.zeros_like(among)
    for code, whole_of in _subtotal_labels(item).items():
        rows, parts = among & (item.codes == code), among & (item.codes == whole_of)
        if _all_add_up(entries, rows, parts, entries.stamp):
            totals |= rows
    for code in np.unique(item.codes[among & ~totals & item.matches(TOTAL_WITHIN)])[:_MOST_LABELS]:
        rows = among & (item.codes == code)
        if _sums_block_above(entries, rows, among & ~totals & ~rows):
            totals |= rows

    named = totals & _plainly_total(item) & entries.filled
    odd = named & ~_equal_sums(entries, named, among & ~totals, entries.stamp)
    if odd.any() and not entries.others and len(np.unique(entries.stamp[named])) == named.sum():
        report.warn(
            "totals",
            f"{item.quoted(int(odd.argmax()))}, and was left out as a total, but the other rows do "
            "not add up to it. Check that none is missing. If it is an item, rename it.",
            int(entries.lines[odd.argmax()]),
        )
    return totals


def subtotals(entries: Entries, among: Mask, report: Report, *, adding: bool) -> Mask:
    """Rows such as "All regions", where the same month and item is also given in its parts."""
    totals = np.zeros_like(among)
    for column in entries.others:
        plain = _plainly_total(column)
        for code in np.flatnonzero(matching(column.texts, TOTAL_WITHIN))[:_MOST_LABELS]:
            rows = among & ~totals & (column.codes == code)
            parts = among & ~totals & ~rows & ~plain
            parts &= np.isin(entries.key, entries.key[rows])
            rows &= np.isin(entries.key, entries.key[parts & entries.filled])
            if not rows.any():
                continue
            at = int(rows.argmax())
            whole_of = _subtotal_labels(column).get(int(code))
            if whole_of is not None:
                parts &= column.codes == whole_of
            certain = plain[at] or whole_of is not None
            parts &= ~_named_after_another(column)
            if _all_add_up(entries, rows, parts, entries.key) or (
                plain[at] and _sums_block_above(entries, rows, parts)
            ):
                if certain or parts.sum() >= 2 * rows.sum() > 2:
                    totals |= rows
            elif certain and not adding:
                totals |= rows
                report.error(
                    "totals",
                    f"{column.quoted(at)}, which reads like a total, but the other rows for that "
                    "month do not add up to it. Delete either the totals or their parts, or count "
                    f"them all with {report.setting('overlap', 'add')}.",
                    int(entries.lines[at]),
                )
    return totals


def _plainly_total(column: Column) -> Mask:
    found = matching(column.texts, TOTAL_WITHIN + "|^sub.?total|^tota")
    found[found] = [says(TOTAL, text) for text in column.texts.filter(found).to_pylist()]
    return found[column.codes]


def _subtotal_labels(column: Column) -> dict[int, int]:
    """The code of "North" for that of "North Total", where the column holds both."""
    labels = np.flatnonzero(matching(column.texts, TOTAL_WITHIN))
    codes = {text: code for code, text in enumerate(column.values) if text} if len(labels) else {}
    rests = {int(code): _WORD.sub("", column.values[code]).strip(" :-()") for code in labels}
    return {code: codes[rest] for code, rest in rests.items() if codes.get(rest, code) != code}


def _named_after_another(column: Column) -> Mask:
    return np.isin(column.codes, list(_subtotal_labels(column)))


def _equal_sums(entries: Entries, rows: Mask, parts: Mask, groups: Integers) -> Mask:
    """Which of the rows hold the sum of the parts in their group, give or take rounding."""
    equal = np.zeros_like(rows)
    if rows.any():
        expected = entries.sums(parts, groups).reindex(groups[rows]).fillna(0).to_numpy()
        stated = entries.values[rows]
        close = np.isclose(stated, expected, rtol=1e-3, atol=0.011)
        equal[rows] = (close | np.isnan(stated)).all(axis=1)
    return equal


def _all_add_up(entries: Entries, rows: Mask, parts: Mask, groups: Integers) -> bool:
    """Whether in each group the rows, taken together, hold the sum of the parts."""
    stated = entries.sums(rows, groups)
    expected = entries.sums(parts, groups).reindex(stated.index).fillna(0)
    close = np.isclose(stated, expected, rtol=1e-3, atol=0.011) | stated.isna().to_numpy()
    return bool(close.all() and stated.fillna(0).to_numpy().any())


def _sums_block_above(entries: Entries, rows: Mask, parts: Mask) -> bool:
    """Whether each row is the sum of the two or more rows just above it, as a group's total is."""
    values = np.nan_to_num(entries.values[:, 0])
    lengths = set()
    for at in np.flatnonzero(rows & (values != 0))[:_MOST_LABELS]:
        above = np.flatnonzero(parts[:at] & (entries.stamp[:at] == entries.stamp[at]))[::-1]
        reached = np.flatnonzero(np.isclose(np.cumsum(values[above]), values[at]))
        if not len(reached):
            return False
        lengths.add(int(reached[0]) + 1)
    return max(lengths, default=0) > 1 and rows.sum() > 1
