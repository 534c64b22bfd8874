"""A file's cells as text, whatever its format, with the line that each came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from data_contracts.reading.words import TOTAL, TOTAL_WORD, says

Mask: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Score: TypeAlias = Callable[[Sequence[str]], int]
"""How much like the table's header a row is. The sheet and the separator are found by it."""

TYPED = "\x1f"
"""Leads a cell that its file stored as a number or a date, whose spelling is thus not in doubt."""

_PADDING = TYPED + " \t\r\n\xa0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@\t\r])")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_ODD_SPACE = re.compile("[\xa0\u2007\u2009\u202f]")
_LONGEST_QUOTE = 60
_MOST_SLICES = 100


def trimmed(texts: pa.Array) -> pa.Array:
    return pc.utf8_trim(texts, _PADDING)


def matching(texts: pa.Array, pattern: str) -> Mask:
    """Which texts hold a match of the RE2 pattern, in any case."""
    return np.asarray(pc.match_substring_regex(texts, pattern, ignore_case=True), dtype=bool)


def rows_of(cells: pa.Table, rows: Integers) -> pa.Table:
    """The given rows in the given order, without a copy where they come in a few long runs."""
    breaks = np.flatnonzero(np.diff(rows) != 1) + 1
    if not len(rows) or len(breaks) > _MOST_SLICES:
        return cells.take(rows)
    return pa.concat_tables([cells.slice(run[0], len(run)) for run in np.split(rows, breaks)])


def as_name(text: str) -> str:
    """An item's name, without what keeps a spreadsheet from taking it for a formula or number."""
    if formula := _TEXT_FORMULA.fullmatch(text):
        text = formula[1]
    return unicodedata.normalize("NFC", _FORMULA_GUARD.sub("", text)).strip(_PADDING)


def as_item(text: str) -> str:
    """A name with every kind of space as the ordinary one."""
    return _ODD_SPACE.sub(" ", as_name(text))


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of text. Only delimited text has a `separator`, and a count of `fields` for each row."""

    cells: pa.Table
    lines: Integers
    separator: str | None = None
    fields: Integers | None = None

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], width: int) -> "Grid":
        columns = {
            str(at): pa.array([row[at] if at < len(row) else "" for row in rows], pa.string())
            for at in range(width)
        }
        return cls(pa.table(columns), np.arange(len(rows)) + 1)

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, start: int, stop: int) -> list[list[str]]:
        part = self.cells.slice(start, stop - start)
        columns = [trimmed(column).to_pylist() for column in part.columns]
        return [list(row) for row in zip(*columns, strict=True)]

    def rows_reading(self, texts: Sequence[str | None]) -> Mask:
        """The rows that hold exactly these texts, where None stands for anything."""
        rows = np.arange(len(self))
        for column, text in zip(self.cells.columns, texts, strict=True):
            if text is not None and len(rows):
                cells = rows_of(pa.table([column], ["cells"]), rows)["cells"]
                rows = rows[np.asarray(pc.equal(trimmed(cells), text), dtype=bool)]
        found = np.zeros(len(self), dtype=bool)
        found[rows] = True
        return found

    def without(self, dropped: Mask) -> "Grid":
        rows = np.flatnonzero(~dropped)
        cells = rows_of(self.cells, rows)
        fields = None if self.fields is None else self.fields[rows]
        return replace(self, cells=cells, lines=self.lines[rows], fields=fields)


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as codes into their distinct texts, so that each text is parsed only once.

    Several columns of a file can be stacked into one, which then has several `names`.
    """

    names: tuple[str, ...]
    texts: pa.Array
    typed: Mask
    codes: Integers
    lines: Integers

    @classmethod
    def of(cls, name: str, cells: pa.ChunkedArray, lines: Integers) -> "Column":
        encoded = pc.dictionary_encode(cells).combine_chunks()
        typed = np.asarray(pc.starts_with(encoded.dictionary, TYPED), dtype=bool)
        return cls((name,), trimmed(encoded.dictionary), typed, np.asarray(encoded.indices), lines)

    @classmethod
    def constant(cls, name: str, text: str, lines: Integers) -> "Column":
        codes = np.zeros(len(lines), dtype=np.int64)
        return cls((name,), pa.array([text]), np.array([False]), codes, lines)

    @classmethod
    def stacked(cls, columns: Sequence["Column"]) -> "Column":
        starts = np.cumsum([0, *(len(column.texts) for column in columns)])
        return cls(
            tuple(name for column in columns for name in column.names),
            pa.concat_arrays([column.texts for column in columns]),
            np.concatenate([column.typed for column in columns]),
            np.concatenate([column.codes + starts[at] for at, column in enumerate(columns)]),
            np.concatenate([column.lines for column in columns]),
        )

    def repeated(self, times: int) -> "Column":
        return replace(self, codes=np.tile(self.codes, times), lines=np.tile(self.lines, times))

    def respelled(self, texts: pa.Array) -> "Column":
        """With new texts in place of the old, merging those that are now the same."""
        encoded = texts.dictionary_encode()
        merged = np.asarray(encoded.indices)
        typed = np.zeros(len(encoded.dictionary), dtype=bool)
        typed[merged[self.typed]] = True
        return replace(self, texts=encoded.dictionary, typed=typed, codes=merged[self.codes])

    def recoded(self, codes: Integers) -> "Column":
        """With other cells, in which the code after the last text's stands for a blank."""
        texts = pa.concat_arrays([self.texts, pa.array([""])])
        return replace(self, texts=texts, typed=np.append(self.typed, False), codes=codes)

    def as_names(self, spelled: Callable[[str], str] = as_name) -> "Column":
        return self.respelled(pa.array([spelled(text) for text in self.values], pa.string()))

    def among(self, texts: Iterable[str]) -> Mask:
        """The cells that hold one of the texts, in any case."""
        wanted = {as_item(text).casefold() for text in texts}
        found = [as_item(text).casefold() in wanted for text in self.values] if wanted else []
        return np.isin(self.codes, np.flatnonzero(found))

    def distinct(self, rows: Mask) -> list[str]:
        """The texts in these rows, the commonest first."""
        counts = np.bincount(self.codes[rows], minlength=len(self.texts))
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return list(dict.fromkeys(self.texts.take(order).to_pylist()))

    @property
    def name(self) -> str:
        return self.names[0]

    @cached_property
    def values(self) -> list[str]:
        """The distinct texts."""
        return list(self.texts.to_pylist())

    @cached_property
    def blank(self) -> Mask:
        return np.asarray(pc.equal(self.texts, ""), dtype=bool)[self.codes]

    @cached_property
    def varies(self) -> bool:
        return len(pc.unique(self.texts.filter(pc.not_equal(self.texts, "")))) > 1

    def matches(self, pattern: str) -> Mask:
        return self._matching(pattern)[self.codes]

    def texts_matching(self, pattern: str) -> dict[int, str]:
        """The distinct texts that match, by their code."""
        codes = np.flatnonzero(self._matching(pattern))
        return dict(zip(codes.tolist(), self.texts.take(codes).to_pylist(), strict=True))

    def says_total(self, worded: str = TOTAL_WORD) -> Mask:
        """The cells, among those that are so `worded`, that can only be a total's label."""
        codes = [code for code, text in self.texts_matching(worded).items() if says(TOTAL, text)]
        return np.isin(self.codes, codes)

    def mostly(self, pattern: str) -> bool:
        """Whether at least half of the filled cells match, and so there are some."""
        matched = int((self.matches(pattern) & ~self.blank).sum())
        return matched > 0 and 2 * matched >= int((~self.blank).sum())

    def text(self, at: int) -> str:
        return str(self.texts[int(self.codes[at])].as_py())

    def quoted(self, at: int) -> str:
        """``"Qty" is "12 pcs"``."""
        name = self.names[at * len(self.names) // len(self.codes)]
        text = " ".join(self.text(at).split())
        if len(text) > _LONGEST_QUOTE:
            text = f"{text[:_LONGEST_QUOTE]}..."
        return f'"{name}" is "{text}"' if text else f'"{name}" is blank'

    @cached_property
    def _matching(self) -> Callable[[str], Mask]:
        return cache(partial(matching, self.texts))
