"""Finds the rows that add up other rows, and so must not be counted."""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.entries import Entries
from data_contracts.reading.report import Report
from data_contracts.reading.words import TOTAL, TOTAL_WITHIN, TOTAL_WORD, says

_MOST_TRIED = 200


def keyless_totals(entries: Entries, has_items: bool) -> Mask:
    """Rows that lack a date or an item, and either say that they are totals or add up as one."""
    item, dates = entries.item, entries.dates
    undated = ~dates.known & ~dates.undecided
    unnamed = item.blank & has_items
    totals = np.zeros_like(undated)
    if not (undated | unnamed).any():
        return totals
    dateless = np.any([source.blank for source in dates.sources], axis=0)
    for source in dates.sources:
        totals |= undated & source.matches(TOTAL_WITHIN)
    totals |= undated & _labelled(item)
    totals |= dateless & item.matches(rf"{TOTAL_WORD}(?:$|.*:| for )")
    for column in entries.others:
        totals |= (unnamed | (dateless & item.blank)) & _labelled(column)
        totals |= dateless & item.blank & column.matches(TOTAL_WORD)

    keyed = ~undated & ~unnamed
    for parts in (keyed & ~_labelled(item), keyed & ~item.matches(TOTAL_WORD)):
        overall = dateless & item.blank & ~totals
        totals |= _equal_sums(entries, overall, parts, np.zeros_like(entries.stamp))
        totals |= _equal_sums(entries, ~undated & unnamed & ~totals, parts, entries.stamp)
    return totals


def total_items(entries: Entries, among: Mask, report: Report) -> Mask:
    """Rows whose item is a total's label. The figures tell "T1 Total" from "Total Care 5"."""
    item = entries.item
    plain = among & _plainly_total(item)
    totals = np.zeros_like(among)
    if not (among & ~plain).any():
        return totals
    wholes = _wholes(item)
    for code in np.unique(item.codes[among & ~plain & item.matches(TOTAL_WORD)])[:_MOST_TRIED]:
        rows = among & (item.codes == code)
        namesake = among & (item.codes == wholes.get(int(code), -1))
        if _add_up(entries, rows, namesake, entries.stamp) or _close_blocks(
            entries, rows, among & ~plain & ~totals & ~rows
        ):
            totals |= rows

    parts = among & ~plain & ~totals
    for code in np.unique(item.codes[plain]):
        rows = among & (item.codes == code)
        if _add_up(entries, rows, parts, entries.stamp):
            totals |= rows
        elif (rows & item.matches(TOTAL_WORD)).any():
            totals |= rows
            if (stated := rows & entries.filled).any():
                at = int(stated.argmax())
                report.warn(
                    "totals",
                    f"{item.quoted(at)}, and was left out as a total, but the other rows do not "
                    "add up to it. Check that none is missing. If it is an item, rename it.",
                    int(entries.lines[at]),
                )
    return totals


def subtotals(entries: Entries, among: Mask, report: Report, *, adding: bool) -> Mask:
    """Rows such as "All regions", where the same date and item is also given in finer parts."""
    among = among & entries.filled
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
        elif not adding:
            totals |= rows
            at = int(rows.argmax())
            column = next(column for column, labelled in marked if labelled[at])
            report.error(
                "totals",
                f"{column.quoted(at)}, which reads like a total, but the other rows for that "
                "month do not add up to it. Delete either the totals or their parts, or count "
                f"them all with {report.setting('overlap', 'add')}.",
                int(entries.lines[at]),
            )
    return totals


def unlabelled_subtotals(entries: Entries, among: Mask, report: Report) -> Mask:
    """Rows under one label, such as "Company" or a blank, that always equal the sum of the rest."""
    totals = np.zeros_like(among)
    if not entries.others:
        return totals
    values = np.nan_to_num(entries.values[:, 0])
    rows = np.flatnonzero(among & (values != 0))
    group = pd.factorize(entries.key[rows])[0]
    sizes, sums = np.bincount(group), np.bincount(group, values[rows])
    half = _close(2 * values[rows], sums[group])
    telling = half & (sizes[group] > 2)
    if 2 * telling.sum() < max(1, (sizes > 2).sum()):
        return totals
    for column in entries.others:
        codes = column.codes[rows]
        code = np.bincount(codes[telling]).argmax()
        labelled = codes == code
        at = int(rows[labelled.argmax()])
        enough = 1 if column.blank[at] or column.matches(TOTAL_WORD)[at] else 3
        witnesses = int((labelled & telling).sum())
        accompanied = labelled & (sizes[group] > 1)
        alone_in_group = len(np.unique(group[labelled])) == labelled.sum()
        if (
            witnesses >= max(enough, (sizes > 2).sum() / 2)
            and half[accompanied].all()
            and alone_in_group
        ):
            totals[rows[accompanied]] = True
            report.warn(
                "totals",
                f"the rows where {column.quoted(at)} equal the sum of the others, and were left "
                f"out as totals. To count them, set {report.setting('overlap', 'add')}.",
            )
            break
    return totals


def _labelled(column: Column) -> Mask:
    return _plainly_total(column) | np.isin(column.codes, list(_wholes(column)))


def _plainly_total(column: Column) -> Mask:
    codes = [
        code for code, text in column.texts_matching(TOTAL_WITHIN).items() if says(TOTAL, text)
    ]
    return np.isin(column.codes, codes)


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


def _equal_sums(entries: Entries, rows: Mask, parts: Mask, groups: Integers) -> Mask:
    """Which of the rows hold the sum of the parts in their group."""
    equal = np.zeros_like(rows)
    if rows.any():
        expected = entries.sums(parts, groups).reindex(groups[rows]).fillna(0).to_numpy()
        stated = entries.values[rows]
        equal[rows] = (_close(stated, expected) | np.isnan(stated)).all(axis=1)
    return equal


def _add_up(entries: Entries, rows: Mask, parts: Mask, groups: Integers) -> bool:
    """Whether in each group the rows, taken together, hold the sum of the parts."""
    sums = entries.sums(rows, groups)
    expected = entries.sums(parts, groups).reindex(sums.index).fillna(0).to_numpy()
    stated = sums.to_numpy()
    return bool(parts.any() and (_close(stated, expected) | np.isnan(stated)).all())


def _close_blocks(entries: Entries, rows: Mask, parts: Mask) -> bool:
    """Whether each of several rows holds the sum of those just above, as a group's total does."""
    values = np.nan_to_num(entries.values[:, 0])
    lengths = []
    for at in np.flatnonzero(rows & (values != 0))[:_MOST_TRIED]:
        above = np.flatnonzero(parts[:at] & (entries.stamp[:at] == entries.stamp[at]))[::-1]
        reached = np.flatnonzero(np.isclose(np.cumsum(values[above]), values[at]))
        if not len(reached):
            return False
        lengths.append(reached[0] + 1)
    return len(lengths) > 1 and bool(max(lengths) > 1)
