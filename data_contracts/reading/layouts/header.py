"""Finds the header among the titles, and the rows of data under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

import numpy as np

from data_contracts.reading.cells import Column, Grid, Mask, as_name, matching
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import ITEM_NAME, START_DATE, column_names, usual_header
from data_contracts.reading.values.date_spellings import (
    ORDERS,
    month_number,
    parse_date,
    year_number,
)
from data_contracts.reading.words import CURRENCIES, FOOTER, UNITS, key, phrase, plain, says, words

_HEAD_ROWS = 60
_FOOT_ROWS = 20
_PLAIN_NUMBER = re.compile(r"-?[\d,]*\.?\d*")
_UNIT = phrase(
    UNITS
    | CURRENCIES
    | words("text, code, date, number, count, month, yyyy mm, yyyy mm dd, thousands, 000s, 000"),
    UNITS | words("per, in, month"),
)


class HeaderScore:
    """How much like the header of one table a row is: 0 for not at all."""

    def __init__(self, table_name: str, mapped: dict[str, str]) -> None:
        self._patterns = [usual_header(table_name, ours) for ours in column_names(table_name)]
        self._patterns += [ITEM_NAME, START_DATE]
        self._mapped = {key(theirs) for theirs in mapped.values()} - {""}

    def __call__(self, row: Sequence[str]) -> int:
        filled = [cell for cell in row if cell]
        if not filled or filled[0].endswith(":") or len(row) < 2:
            return 0
        keys = {key(cell) for cell in filled if len(cell) < 80}
        named = sum(any(map(pattern.fullmatch, keys)) for pattern in self._patterns)
        months = len(month_headers(row))
        if len(filled) == 1 and not months:
            return 0
        return named + len(keys & self._mapped) + (3 if months > 1 else 0)


def month_headers(row: Sequence[str]) -> list[int]:
    """The cells that head a column of one month. Mere numbers must run from month to month."""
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
    return next((when.month for order in ORDERS if (when := parse_date(text, order))), None)


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows of data, under their headers. `above` and `units` are the rows next to those."""

    headers: list[str]
    header_line: int
    titles: list[str]
    above: list[str]
    units: list[str]
    grid: Grid
    sectioned: bool
    _columns: dict[int, Column] = field(default_factory=dict)

    def column(self, at: int) -> Column:
        if at not in self._columns:
            name = self.headers[at] or f"column {at + 1}"
            self._columns[at] = Column.of(name, self.grid.cells.column(at), self.grid.lines)
        return self._columns[at]

    def others(self, taken: Sequence[int | None]) -> list[int]:
        """The columns not taken that have a header or hold something."""
        rest = [at for at in range(len(self.headers)) if at not in taken]
        return [at for at in rest if self.headers[at] or not self.column(at).blank.all()]


def find_sheet(grid: Grid, score: HeaderScore, report: Report) -> Sheet:
    grid = grid.without(grid.rows_reading([""] * grid.cells.num_columns))
    if not len(grid):
        raise report.refusal("empty", "it is empty. Export it again.")
    head = grid.rows(0, _HEAD_ROWS)
    at = _header_row(head, score, report)
    header = head[at]
    dropped = np.arange(len(grid)) <= at
    report.left_out("titles", grid.lines[:at])

    units = [""] * len(header)
    if at + 1 < len(head) and _holds_units(head[at + 1]):
        units, dropped[at + 1] = head[at + 1], True
        report.left_out("the row of units", grid.lines[at + 1 : at + 2])
    repeats = grid.rows_reading(header) & ~dropped
    report.left_out("repeats of the header", grid.lines[repeats])
    footers = _footers(grid, sum(map(bool, header))) & ~dropped
    report.left_out("footers", grid.lines[footers])
    dropped |= repeats | footers
    dropped |= _misfits(grid, at, ~dropped, report)
    return Sheet(
        headers=[as_name(" ".join(cell.splitlines())) for cell in header],
        header_line=int(grid.lines[at]),
        titles=[cell for row in head[:at] for cell in row if cell],
        above=head[at - 1] if at else [""] * len(header),
        units=units,
        grid=grid.without(dropped),
        sectioned=bool(repeats.any()),
    )


def _header_row(head: list[list[str]], score: HeaderScore, report: Report) -> int:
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
            raise report.refusal("header", "no row names the columns. Add one above the data.")
    if sum(data[above] and filled[above] >= max(filled[at], 3) for above in range(at)) > 1:
        raise report.refusal(
            "header", "it seems to hold more than one table. Keep one to a file or a sheet."
        )
    return at


def _is_written_date(cell: str) -> bool:
    return not _PLAIN_NUMBER.fullmatch(cell) and _month(cell) is not None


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
