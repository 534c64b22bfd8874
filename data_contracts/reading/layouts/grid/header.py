"""Finds the header among the titles, and the rows of data under it."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from data_contracts.reading.cells import Grid, Integers, Mask, as_name, matching
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.report import Report, choices
from data_contracts.reading.usual_headers import (
    ANY_FIGURE,
    ITEM_NAME,
    START_DATE,
    column_names,
    usual_header,
)
from data_contracts.reading.values.date_spellings import (
    ORDERS,
    month_number,
    parse_date,
    year_number,
)
from data_contracts.reading.values.periods import parse_period
from data_contracts.reading.values.weeks import is_weekly, parse_week
from data_contracts.reading.words import CURRENCIES, FOOTER, UNITS, key, phrase, plain, says, words
from data_contracts.settings.files import FileSettings

_HEAD_ROWS = 60
_FOOT_ROWS = 20
_PLAIN_NUMBER = re.compile(r"-?[\d,]*+\.?\d*")
_UNIT = phrase(
    UNITS
    | CURRENCIES
    | words("text, code, date, number, count, month, yyyy mm, yyyy mm dd, thousands, 000s, 000"),
    UNITS | words("per, in, month"),
)


class HeaderScore:
    """How much like the header of one table a row is: 0 for not at all."""

    def __init__(self, table_name: str, settings: FileSettings) -> None:
        self._patterns = [usual_header(table_name, ours) for ours in column_names(table_name)]
        self._patterns += [ITEM_NAME, START_DATE]
        self._mapped = {key(theirs) for theirs in settings.columns.values()} - {""}
        self._date_format = settings.date_format

    def __call__(self, row: Sequence[str]) -> int:
        filled = [cell for cell in row if cell]
        if not filled or filled[0].endswith(":") or len(row) < 2:
            return 0
        keys = {key(cell) for cell in filled if len(cell) < 80}
        named = sum(any(map(pattern.fullmatch, keys)) for pattern in self._patterns)
        months = len(month_headers(row, self._date_format))
        if len(filled) == 1 and not months:
            return 0
        return named + len(keys & self._mapped) + (3 if months > 1 else 0)


def month_headers(row: Sequence[str], date_format: str | None = None) -> list[int]:
    """The cells that head a column of one month or week. Mere numbers must run in steps."""
    weeks = [at for at, cell in enumerate(row) if cell and parse_week(cell, date_format)]
    if weeks or is_weekly(date_format):
        return weeks
    months = {at: _month(cell) or month_number(cell) for at, cell in enumerate(row) if cell}
    found = {at: month for at, month in months.items() if month}
    numbers = [at for at in months if _PLAIN_NUMBER.fullmatch(row[at]) and not year_number(row[at])]
    if not numbers:
        return list(found)
    if len(found) < 2 or not found.keys() >= set(numbers):
        return []
    steps = {later - earlier for earlier, later in pairwise(found.values())}
    in_step = steps in ({1}, {-1}) or all(len(row[at]) > 5 for at in numbers)
    return list(found) if in_step and (max(found.values()) > 12 or len(found) == 12) else []


@lru_cache(maxsize=50_000)
def _month(text: str) -> int | None:
    if len(text) < len("1/24") or (len(text) == 4 and text.isdigit()):
        return None
    if (
        "p" in text.casefold()
        and re.search(r"\d{4}|(?i:fy)", text)
        and (period := parse_period(text))
    ):
        return period[0] + period[1] - 1
    return next((when.month for order in ORDERS if (when := parse_date(text, order))), None)


def find_sheet(grid: Grid, score: HeaderScore, report: Report, header_row: int | None) -> Sheet:
    """`header_row` is the header's line in the file, or 0 if there is none; None to look for it."""
    nothing = [""] * grid.cells.num_columns
    grid = grid.without(grid.rows_reading(nothing))
    if not len(grid):
        raise report.refusal("empty", "it is empty. Export it again.")
    if header_row == 0:
        footers = _footers(grid, len(nothing))
        report.left_out("footers", grid.lines[footers])
        return Sheet(nothing, 0, [], nothing, nothing, grid.without(footers))
    if header_row is None:
        at = _header_row(list(map(_unmerged, grid.rows(0, _HEAD_ROWS))), grid.lines, score, report)
    elif header_row in grid.lines:
        at = int(np.searchsorted(grid.lines, header_row))
    else:
        raise report.refusal(
            "header", f"header_row is {header_row}, but that {report.unit} is blank."
        )

    head = grid.rows(0, at + 3)
    first, levels = _levels(head, at)
    at = first + bool(levels)
    header = head[at]
    dropped = np.arange(len(grid)) <= at
    report.left_out("titles", grid.lines[:first])

    units = nothing
    if at + 1 < len(head) and _holds_units(head[at + 1]):
        units, dropped[at + 1] = head[at + 1], True
        report.left_out("the row of units", grid.lines[at + 1 : at + 2])
    repeats = np.any([grid.rows_reading(row) for row in head[first : at + 1]], axis=0) & ~dropped
    report.left_out("repeats of the header", grid.lines[repeats])
    footers = _footers(grid, sum(map(bool, header))) & ~dropped
    dropped |= _rules(grid, len(header))
    if repeats.any():
        footers |= _page_titles(grid, repeats, head[:first])
    report.left_out("footers", grid.lines[footers])
    dropped |= repeats | footers
    dropped |= _misfits(grid, at, ~dropped, report)
    return Sheet(
        headers=joined_headers(*levels) if levels else list(map(_as_header, header)),
        header_line=int(grid.lines[at]),
        titles=list(map(_unmerged, head[:first])),
        above=head[first - 1] if first else nothing,
        units=units,
        grid=grid.without(dropped),
        sectioned=bool(repeats.any()),
        levels=levels,
    )


def read_as_records(grid: Grid) -> Sheet:
    """The first row names the columns, and all others are data."""
    nothing = [""] * grid.cells.num_columns
    data = grid.without(np.arange(len(grid)) == 0)
    return Sheet(grid.rows(0, 1)[0], 0, [], nothing, nothing, data)


def joined_headers(upper: list[str], lower: list[str]) -> list[str]:
    """A label that repeats is led by the one above it."""
    counts = Counter(lower)
    return [
        f"{above} {label}".strip() if counts[label] > 1 or not label else label
        for above, label in zip(upper, lower, strict=True)
    ]


def _levels(head: list[list[str]], at: int) -> tuple[int, tuple[list[str], list[str]] | None]:
    """The header's first row; and both, if the upper tells apart labels that the lower repeats.

    A label of the upper row holds for the lower ones to its right.
    """
    for first in range(max(at - 1, 0), min(at + 1, len(head) - 1)):
        upper, lower = (list(map(_as_header, row)) for row in head[first : first + 2])
        upper = _filled(upper, lower)
        pairs = [(above, label) for above, label in zip(upper, lower, strict=True) if label]
        labels = Counter(label for _, label in pairs)
        repeated = [label for label, count in labels.items() if count > 1]
        is_header = first < at or (
            not any(re.search(r"^\W*\d|^\W+$", label) for label in labels)
            and any(says(ANY_FIGURE, label) for label in repeated)
            and (len(repeated) > 1 or not _holds_units(lower))
        )
        years = all(year_number(above) for above, label in pairs if month_number(label))
        months_under_years = years and all(map(month_number, repeated))
        if is_header and repeated and len(set(pairs)) == len(pairs) and not months_under_years:
            return first, (upper, lower)
    return at, None


def _filled(upper: list[str], lower: list[str]) -> list[str]:
    """Where the last group's labels come again under no name, that is a pivot table's total."""
    filled, seen = list(upper), set[str]()
    for at, label in enumerate(lower):
        if upper[at] or not label:
            seen = set()
        elif label in seen and not any(upper[at:]) and len(set(upper)) > 2:
            filled[at], seen = "Total", set()
        elif at:
            filled[at] = filled[at - 1]
        seen.add(label)
    return filled


def _unmerged(row: list[str]) -> list[str]:
    """A title that was merged across the sheet can be saved into each of its cells."""
    is_merged = len(row) > 1 and len(set(filter(None, row))) == 1 and all(row[:2])
    return [row[0], *[""] * (len(row) - 1)] if is_merged else row


def _as_header(cell: str) -> str:
    return as_name(" ".join(cell.splitlines()))


def _page_titles(grid: Grid, headers: Mask, titles: list[list[str]]) -> Mask:
    """The titles again, above a repeat of the header. Their page number and time may differ."""

    def shape(row: list[str]) -> str:
        return re.sub(r"[\d\s]", "", "".join(row))

    shapes = set(map(shape, titles[-_FOOT_ROWS:]))
    found = np.zeros_like(headers)
    for header in np.flatnonzero(headers).tolist():
        start = max(header - len(titles[-_FOOT_ROWS:]), 0)
        found[start:header] = [shape(row) in shapes for row in grid.rows(start, header)]
    return found


def _header_row(head: list[list[str]], lines: Integers, score: HeaderScore, report: Report) -> int:
    """The row most like the header; where none is at all, the first of the fullest."""
    dates = [{at for at, cell in enumerate(row) if _is_written_date(cell)} for row in head]
    neighbours = [*dates[1:], dates[-2] if len(head) > 1 else set()]
    data = [
        bool(own & beside) or _has_date_and_figure(row)
        for row, own, beside in zip(head, dates, neighbours, strict=True)
    ]
    filled = [sum(map(bool, row)) for row in head]
    scores = [0 if is_data else score(row) for row, is_data in zip(head, data, strict=True)]
    if any(scores):
        at = max(range(len(head)), key=lambda at: (scores[at], filled[at], -at))
    else:
        at = next(at for at in range(len(head)) if 2 * filled[at] > max(filled))
        if any(data[: at + 1]) or dates[at]:
            above = [int(line) for line in lines[: data.index(True) if any(data) else at]]
            raise report.refusal(
                "header",
                "no row names the columns.",
                offers=choices("header_row", above[-1:] or [0]),
            )
    if sum(data[above] and filled[above] >= max(filled[at], 3) for above in range(at)) > 1:
        raise report.refusal(
            "header", "it seems to hold more than one table. Keep one to a file or a sheet."
        )
    return at


def _is_written_date(cell: str) -> bool:
    is_date = _month(cell) is not None or parse_week(cell) is not None
    return is_date and not _PLAIN_NUMBER.fullmatch(cell)


def _has_date_and_figure(row: list[str]) -> bool:
    figures = [
        cell for cell in row if cell and _PLAIN_NUMBER.fullmatch(cell) and not year_number(cell)
    ]
    return bool(figures) and sum(map(_is_written_date, row)) == 1


def _holds_units(row: list[str]) -> bool:
    def is_unit(cell: str) -> bool:
        return says(_UNIT, cell) or bool(re.fullmatch(r"[(\[]\D*[)\]]|\W*", cell))

    return all(map(is_unit, row)) and (not row[0] or any(map(key, row[1:])))


def _footers(grid: Grid, named: int) -> Mask:
    found = np.zeros(len(grid), dtype=bool)
    start = max(0, len(grid) - _FOOT_ROWS)
    for at, row in reversed(list(enumerate(grid.rows(start, len(grid)), start))):
        filled = [cell for cell in row if cell]
        like_data = len(filled) >= named and any(map(_PLAIN_NUMBER.fullmatch, filled[1:]))
        if (like_data and not filled[0].endswith(":")) or not FOOTER.match(plain(" ".join(filled))):
            break
        found[at] = True
    return found


def _rules(grid: Grid, width: int) -> Mask:
    """Lines of dashes, as a printed list has between its parts."""
    found = np.zeros(len(grid), dtype=bool)
    if grid.fields is not None and len(short := np.flatnonzero(grid.fields < width)):
        lines = pc.binary_join_element_wise(*grid.cells.take(short).columns, "")
        found[short] = matching(lines, r"^[-=_+\s]*$")
    return found


def _misfits(grid: Grid, header_at: int, among: Mask, report: Report) -> Mask:
    """Lines of text whose fields cannot be lined up with the header's."""
    if grid.fields is None:
        return np.zeros(len(grid), dtype=bool)
    fields, expected = grid.fields, int(grid.fields[header_at])
    header = grid.rows(header_at, header_at + 1)[0]
    named = max(at for at, cell in enumerate(header) if cell) + 1
    usual = int(np.bincount(fields[among]).argmax()) if among.any() else expected

    overlong = among & (fields > expected)
    if overlong.any():
        spilled = ~grid.rows_reading([None] * named + [""] * (len(header) - named))
        overlong &= spilled | ((fields > usual) & (named > 3))
    report.each(
        "fields",
        grid.lines,
        overlong,
        lambda at: (
            f"it has {fields[at]} fields, and the header has {expected}. "
            f'A value with "{grid.separator}" in it needs quotation marks around it.'
        ),
    )

    short = np.flatnonzero(among & (fields < named))
    unsplit = np.zeros(len(grid), dtype=bool)
    first_cells = grid.cells.column(0).take(short)
    unsplit[short] = matching(first_cells, rf"(?:[,;|\t].*){{{min(named - 1, 3)}}}")
    unsplit[short] &= matching(first_cells, r"[,;|\t]-?\d")
    report.each(
        "fields", grid.lines, unsplit, lambda _: "its fields are not separated like the header's."
    )
    cut = short[(fields[short] > 1) & ~unsplit[short]]
    if len(cut) and usual >= named:
        report.warn(
            "fields",
            f"there are fewer fields than the header's {named} on {report.lines(grid.lines[cut])}. "
            "The last ones were read as blank: check that nothing is cut off.",
        )
    return overlong | unsplit
