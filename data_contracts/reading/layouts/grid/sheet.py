"""The rows of data, under their headers."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_contracts.reading.cells import Column, Grid, Integers
from data_contracts.reading.words import key, plain

Spelling = Callable[[str], str]
_SPELLINGS: tuple[Spelling, ...] = (str.strip, plain, key)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`titles` are the rows above the header. `above` and `units` are the rows next to it.

    A header of two rows has both in `levels`. Once its columns are grouped, the first of each group
    stands for it, and `measures` gives the group's columns by their labels.
    """

    headers: list[str]
    header_line: int
    titles: list[list[str]]
    above: list[str]
    units: list[str]
    grid: Grid
    sectioned: bool = False
    levels: tuple[list[str], list[str]] | None = None
    measures: dict[int, dict[str, int]] = field(default_factory=dict)
    _columns: dict[int, Column] = field(default_factory=dict, init=False)

    @property
    def captions(self) -> list[str]:
        return [cell for row in self.titles for cell in row if cell]

    def column(self, at: int) -> Column:
        if at not in self._columns:
            name = self.headers[at] or f"column {at + 1}"
            self._columns[at] = Column.of(name, self.grid.cells.column(at), self.grid.lines)
        return self._columns[at]

    def others(self, taken: Collection[int] = ()) -> list[int]:
        """The columns not taken that have a header or hold something."""
        grouped = {at for group in self.measures.values() for at in group.values()}
        passed = {*taken, *grouped.difference(self.measures)}
        rest = [at for at in range(len(self.headers)) if at not in passed]
        return [at for at in rest if self.headers[at] or not self.column(at).blank.all()]

    def named(self, name: str) -> list[int]:
        """The columns that a setting means: by header, like ``column 2``, or like ``A + B``."""
        for spelled in _SPELLINGS if name else ():
            if found := self._places.get((spelled, spelled(name))):
                return list(found)
        if len(parts := name.split(" + ")) > 1:
            each = [self.named(part) for part in parts]
            return [at for found in each for at in found] if all(each) else []
        position = re.fullmatch(r"column ?(\d{1,5})", plain(name).strip())
        return [int(position[1]) - 1] if position and 0 < int(position[1]) <= self.width else []

    @cached_property
    def _places(self) -> dict[tuple[Spelling, str], list[int]]:
        places = defaultdict(list)
        for at, text in enumerate(self.headers):
            for spelled in _SPELLINGS if text else ():
                places[spelled, spelled(text)].append(at)
        return places

    def name_for(self, at: int) -> str:
        """What a setting calls the column."""
        return self.headers[at] if self.named(self.headers[at]) == [at] else f"column {at + 1}"

    @property
    def width(self) -> int:
        return len(self.headers)

    def indents(self, at: int) -> Integers:
        cells = self.grid.cells.column(at)
        bare = pc.utf8_ltrim(cells, " \t\xa0\u3000")
        return np.asarray(pc.subtract(pc.utf8_length(cells), pc.utf8_length(bare)), dtype=np.int64)

    def with_cells(self, at: int, cells: pa.ChunkedArray) -> "Sheet":
        table = self.grid.cells.set_column(at, str(at), cells)
        return replace(self, grid=replace(self.grid, cells=table))

    def with_column(self, header: str, cells: pa.Array) -> "Sheet":
        return replace(
            self,
            headers=[*self.headers, header],
            above=[*self.above, ""],
            units=[*self.units, ""],
            grid=replace(self.grid, cells=self.grid.cells.append_column(header, cells)),
        )

    def of_measures(self, groups: Sequence[int]) -> "Sheet":
        """A column for each measure, with the groups one below the other."""
        labels = list(dict.fromkeys(label for at in groups for label in self.measures[at]))
        blank = pa.chunked_array([pa.repeat("", len(self.grid))])

        def cells(group: int, label: str) -> pa.ChunkedArray:
            at = self.measures[group].get(label)
            return blank if at is None else self.grid.cells.column(at)

        stacked = pa.concat_tables(
            pa.table([cells(group, label) for label in labels], labels) for group in groups
        )
        grid = Grid(stacked, np.tile(self.grid.lines, len(groups)), self.grid.separator)
        nothing = [""] * len(labels)
        return Sheet(labels, self.header_line, self.titles, nothing, nothing, grid)
