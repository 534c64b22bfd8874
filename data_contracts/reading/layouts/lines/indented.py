"""An indented bill of materials, in which a row goes into the nearest less indented one above it.

It lists a subassembly in full wherever that is used, and may give quantities for the top item.
"""

import re

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.report import Report, choices
from data_contracts.reading.words import mentions, says

TOP = -1
_LEVEL = re.compile(r"(?:0?[.,]+|[\s.*>+_-]*|l(?:evel|vl)? ?)(\d{1,3})(?:[.,]0+)?", re.IGNORECASE)
_OUTLINE = r"^[1-9]\d*(\.\d+)*\.0*[1-9]\d*$"
FOR_THE_TOP = mentions("extended, ext qty, total, cumulative")
_FOR_THE_PARENT = mentions("per, je, pro, por")
_WAYS = choices("quantities_per", ("parent", "top item"))


def levels_in(column: Column, rows: Mask, report: Report) -> Integers:
    """From "2", "..2" or "..", or from an outline number like "1.4"."""
    is_outline = column.matches(_OUTLINE).any()

    def level(text: str) -> int:
        if is_outline:
            return text.rstrip(".").count(".") + 1 if text.strip("0") else 0
        if found := _LEVEL.fullmatch(text):
            return int(found[1])
        return TOP if text.strip(". ") else text.count(".")

    levels = np.array([level(text) for text in column.values])[column.codes]
    report.cells("number", column, rows & (levels == TOP), "which is no level.")
    return np.asarray(levels)


def indents(texts: list[str]) -> Integers:
    """The spaces or dots before each code."""
    return np.array([len(text) - len(text.lstrip(". \t\xa0")) for text in texts])


def rows_above(levels: Integers, rows: Mask) -> Integers:
    """The row that each goes into, or TOP."""
    above, path = np.full(len(levels), TOP), list[int]()
    for row in np.flatnonzero(rows).tolist():
        while path and levels[path[-1]] >= levels[row]:
            path.pop()
        above[row] = path[-1] if path else TOP
        path.append(row)
    return above


def tops(above: Integers) -> Integers:
    """The row at the top of each one's branch."""
    top = np.where(above == TOP, np.arange(len(above)), above)
    while (top != top[top]).any():
        top = top[top]
    return top


def whole_branches(rows: Mask, above: Integers) -> Mask:
    """Without what goes into a row that is left out."""
    kept = rows.copy()
    for row in np.flatnonzero(above != TOP).tolist():
        kept[row] &= kept[above[row]]
    return kept


def for_each_parent(
    lines: pd.DataFrame, outer: Floats, header: str, stated: str | None, report: Report
) -> pd.DataFrame:
    """The `lines` with each subassembly once, and with quantities for one unit of it.

    They have the row `above` them, whose own quantity is `outer`.
    """
    divided = lines.assign(quantity=lines["quantity"] / outer)
    if stated is None and (outer != 1).any():
        as_written, if_divided = (_unlike(each).any() for each in (lines, divided))
        if as_written != if_divided:
            stated = "top item" if as_written else "parent"
        elif says(FOR_THE_TOP, header):
            stated = "top item"
        elif not says(_FOR_THE_PARENT, header):
            text = (
                f'"{header}" was taken to be for one unit of the row above it. Some systems give '
                "it for one unit of the top item."
            )
            report.warn("units", text, int(lines["line"][outer != 1].iloc[0]), _WAYS)
    if stated == "top item":
        report.note(f'"{header}" is for the top item, and was divided by that of the row above.')
        lines = divided
    items = lines["item"].to_numpy()
    report.each(
        "repeats",
        lines["line"].to_numpy(),
        _unlike(lines),
        lambda at: f'"{items[at]}" has other components or quantities here than further up.',
        offers=_WAYS,
    )
    return lines[lines["above"] == lines.groupby("item")["above"].transform("first")]


def _unlike(lines: pd.DataFrame) -> Mask:
    """The first line of each listing of an item that differs from its first listing."""
    sums = lines.groupby(["item", "above", "component"], sort=False)["quantity"].sum()
    listings: dict[tuple[str, int], set[tuple[str, str]]] = {}
    for (item, above, component), quantity in sums.items():
        listings.setdefault((item, above), set()).add((component, f"{quantity:.4g}"))
    first = {item: listing for (item, _), listing in reversed(listings.items())}
    differing = [key for key, listing in listings.items() if listing != first[key[0]]]
    keys = pd.MultiIndex.from_frame(lines[["item", "above"]])
    return np.asarray(keys.isin(differing) & ~keys.duplicated())
