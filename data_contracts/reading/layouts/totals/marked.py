"""Totals that a word, a star or a missing key marks. Those with no mark are in trees.py."""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.layouts.totals.blocks import rows_added
from data_contracts.reading.report import Report
from data_contracts.reading.words import TOTAL_WITHIN, TOTAL_WORD
from data_contracts.settings.files import HEADINGS

_MOST_TRIED = 200
_COVERED = 0.75
"""Unmarked subtotals take in this share of the rows at least. A lone row may have none."""
_STARS = r"^\*+( |$)"
"""SAP marks each level of totals with one star more."""


def keyless_totals(entries: Entries, has_items: bool) -> Mask:
    """Rows that lack a date or an item, and either say that they are totals or add up as one."""
    item, dates = entries.item, entries.dates
    undated = ~dates.known & ~dates.undecided
    unnamed = item.blank & has_items
    starred: Mask = np.any(
        [c.matches(_STARS) for c in (item, *dates.sources, *entries.others)], axis=0
    )
    totals: Mask = starred & (undated | unnamed)
    if not (undated | unnamed | starred).any():
        return totals
    dateless = np.any([source.blank for source in dates.sources], axis=0)
    for source in dates.sources:
        totals |= undated & source.matches(TOTAL_WITHIN)
    totals |= undated & _labelled(item)
    totals |= dateless & item.matches(rf"{TOTAL_WORD}(?:$|.*:| for )")
    lacks_own_item = item.blank | (item.name == HEADINGS)
    for column in entries.others:
        totals |= (unnamed | dateless) & _labelled(column) & lacks_own_item
        totals |= dateless & column.matches(TOTAL_WORD) & lacks_own_item

    keyed = ~undated & ~unnamed & ~starred
    # A total in several units has a row for each, and its mark on the first alone.
    rest = pd.Series(totals * 1.0).where(totals | ~(undated & unnamed)).ffill() == 1
    starred = starred | (rest.to_numpy() & ~totals)
    kinds = np.where(starred, 4, undated + 2 * unnamed) * (entries.filled & ~totals)
    for parts in (keyed & ~_labelled(item), keyed & ~item.matches(TOTAL_WORD)):
        for kind in np.unique(kinds[(kinds > 0) & ~totals]):
            totals |= _all_adding_up(entries, kinds == kind, parts, starred)
    return totals


def _all_adding_up(entries: Entries, rows: Mask, parts: Mask, starred: Mask) -> Mask:
    """Rows of one kind are totals together. A lone one must be marked, or take in its whole date.

    Otherwise a line that had lost its date could pass for the total of the few above it.
    """
    added = rows_added(entries, rows, parts)
    count = np.count_nonzero(entries.by_row(rows))
    beside = np.roll(entries.item.codes, 1), np.roll(entries.item.codes, -1)
    is_own_item = np.isin(entries.item.codes, entries.item.codes[parts]) & ~entries.item.blank
    is_stray = is_own_item & (entries.item.codes != beside[0]) & (entries.item.codes != beside[1])
    marked = starred | entries.item.matches(TOTAL_WORD)
    together = added[rows].all() and not is_stray[rows].any()
    all_parts = np.count_nonzero(entries.by_row(parts))
    covered = (entries.by_row(added * rows) / np.maximum(entries.by_row(rows), 1)).sum()
    is_regular = count > 1 and added.max() > 1 and covered >= _COVERED * all_parts
    if together and (marked[rows].all() or is_regular):
        return rows
    everything = added == all_parts
    dates = np.unique(entries.stamp, return_inverse=True)[1]
    whole_date = entries.dates.known & (added == np.bincount(dates, parts)[dates])
    is_last_label = ~is_own_item & (entries.row == entries.row[parts | rows].max()) & (added > 2)
    lone = np.where(entries.item.blank, everything | whole_date, everything & is_last_label)
    return np.asarray(rows & (added > 0) & ~starred & lone)


def total_items(entries: Entries, among: Mask) -> Mask:
    """Rows whose item is a total's label. The figures tell "T1 Total" from "Total Care 5"."""
    item = entries.item
    plain = among & item.says_total(TOTAL_WITHIN) & ~entries.not_totals
    totals = np.zeros_like(among)
    if not (among & ~plain).any():
        return totals
    worded = among & ~plain & item.matches(TOTAL_WORD) & ~entries.not_totals
    if worded.any():
        totals |= of_namesakes(entries, worded, among & ~worded)
        added = rows_added(entries, worded, among & ~plain & ~worded)
        failing = np.isin(item.codes, item.codes[worded & entries.filled & (added == 0)])
        figures = np.bincount(item.codes, worded & (entries.amounts != 0))[item.codes]
        adding = worded & ~failing & (figures > 1)
        totals |= adding & (added[adding].max(initial=0) > 1)

    parts = among & ~plain & ~totals
    for code in np.unique(item.codes[plain])[:_MOST_TRIED]:
        rows = among & (item.codes == code)
        if (rows & item.matches(TOTAL_WORD)).any() or _add_up(entries, rows, parts, entries.stamp):
            totals |= rows
    return totals


def of_namesakes(entries: Entries, rows: Mask, parts: Mask) -> Mask:
    """The rows like "T1 Total" that hold the sum of "T1"."""
    item = entries.item
    wholes = np.full(len(item.texts), -1)
    for code, whole in _wholes(item).items():
        wholes[code] = whole
    rows = rows & (wholes[item.codes] >= 0)
    if not rows.any():
        return rows
    meant = np.where(rows, wholes[item.codes], item.codes)
    dated = entries.dates.known[rows].all()
    groups = pd.factorize(entries.stamp * len(wholes) * dated + meant)[0]
    stated, summed = (np.bincount(groups, entries.amounts * each)[groups] for each in (rows, parts))
    wrong = rows & entries.filled & ~_close(stated.astype(float), summed.astype(float))
    return rows & ~np.isin(item.codes, item.codes[wrong])


def subtotals(entries: Entries, among: Mask, report: Report, *, adding: bool) -> Mask:
    """Rows such as "All regions", where the same date and item is also given in finer parts."""
    among = among & entries.filled & ~entries.not_totals
    marked = [
        (c, rows) for c in entries.others if c.varies and (rows := among & _labelled(c)).any()
    ]
    totals = np.zeros_like(among)
    if not marked:
        return totals
    level = np.sum([rows * 2.0**at for at, (_, rows) in enumerate(marked)], axis=0)
    finest = np.zeros_like(level)
    finest[among] = pd.Series(level[among]).groupby(entries.key[among]).transform("min")
    for coarser in np.unique(level[level > finest]):
        rows = (level == coarser) & (level > finest)
        if _add_up(entries, rows, among & (level == finest), entries.key):
            totals |= rows
        elif (rows & entries.wanted).any():
            totals |= rows & (not adding)
            at = int(rows.argmax())
            column = next(column for column, labelled in marked if labelled[at])
            not_totals = (*entries.selection.settings.not_totals, column.text(at))
            (report.warn if adding else report.error)(
                "totals",
                f"{column.quoted(at)}, which reads like a total, but the other rows for that "
                "month do not add up to it. Drop the totals, or count them too.",
                int(entries.lines[at]),
                [entries.selection.dropping(column, [column.text(at)]), {"not_totals": not_totals}],
            )
    return totals


def _labelled(column: Column) -> Mask:
    return column.says_total(TOTAL_WITHIN) | np.isin(column.codes, list(_wholes(column)))


def _wholes(column: Column) -> dict[int, int]:
    """The code of "North" for that of "North Total", where the column holds both."""
    if not (labels := column.texts_matching(TOTAL_WITHIN)):
        return {}
    codes = {text: code for code, text in enumerate(column.values) if text}
    rests = {
        code: re.sub(TOTAL_WORD, "", text, flags=re.IGNORECASE).strip(" :-()")
        for code, text in labels.items()
    }
    return {code: codes[rest] for code, rest in rests.items() if codes.get(rest, code) != code}


def _close(stated: Floats, expected: Floats) -> Mask:
    """Equal but for rounding."""
    return np.isclose(stated, expected, rtol=1e-3, atol=0.011)


def _add_up(entries: Entries, rows: Mask, parts: Mask, groups: Integers) -> bool:
    """Whether in each group the rows, taken together, hold the sum of the parts."""
    sums = entries.sums(rows, groups)
    expected = entries.sums(parts, groups).reindex(sums.index).fillna(0).to_numpy()
    stated = sums.to_numpy()
    return bool(parts.any() and (_close(stated, expected) | np.isnan(stated)).all())
