"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_contracts.reading.cells import Column, Floats, Mask, matching
from data_contracts.reading.report import Report, choices
from data_contracts.reading.values.durations import spelt_hours

DASH = r"^[-\x{2212}\x{2013}\x{2014}]+$"

_SIGNS = r"[-+()'$€£¥₩ .\x{2212}]{0,3}"
_CLOCK = r"^-?(\d{1,7}|\d{1,3}[.,' ]\d{3})(:[0-5]\d){1,2}$"
_NUMBER_LIKE = rf"^{_SIGNS}\d[\d.,' \xa0\x{{202f}}]*(e[+-]?\d+)?{_SIGNS}$|{DASH}"
CURRENCY = r"(?:(?:R|US)?\$|[€£¥₩원]|\b(?:USD|EUR|GBP|KRW|BRL|CHF)\b)"
_PUNCTUATION = str.maketrans("\u2212\u2013\u2014\u2019", "---'")
_WITH_UNIT = (
    r"^([-(]?[\d.,' ]*\d\)?) ?"
    r"(nos?|pcs?|ea|each|units?|sets?|box|boxes|kgs?|ltrs?|mtrs?|stk?|개|대)\.?$"
)
_MOST_BARE = 0.25
"""The share of such a column that may lack a unit, as totals do."""
_LARGEST = 1e15
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True, eq=False)
class Figures:
    """A column's values, NaN where it is blank, `faulty`, or `undecided` by the decimal mark."""

    column: Column
    values: Floats
    faulty: Mask
    undecided: Mask
    mark: str

    def report_faults(self, among: Mask, report: Report) -> None:
        faulty = self.faulty & among
        if not faulty.any():
            return
        column = self.column
        money = faulty & column.matches(CURRENCY)
        other_mark = faulty & column.matches(_spelling(_OTHER_MARK[self.mark]))
        other_mark &= column.matches("[.,]")
        failed = faulty & column.matches("^#")
        report.cells(
            "number", column, faulty & ~(money | other_mark | failed), "which is not a number."
        )
        report.cells("number", column, money, "which is money, not a quantity.")
        report.cells(
            "number", column, failed, "a spreadsheet error. Mend or recalculate it, and save again."
        )
        report.cells(
            "decimal",
            column,
            other_mark,
            f"which is not a number where the decimal mark is a {_MARK_NAMES[self.mark]}.",
            [{"decimal": _OTHER_MARK[self.mark]}],
        )


class _Readings:
    """A column's distinct texts as read with a decimal point, and with a decimal comma."""

    def __init__(self, column: Column, priced: bool, hours: bool = False) -> None:
        self.column = column
        self.texts = _tidied(column.texts, priced)
        point = _parsed(self.texts, ".")
        comma = np.where(column.typed, point, _parsed(self.texts, ","))
        if hours:
            clocked = _as_hours(self.texts)
            point, comma = np.fmin(point, clocked), np.fmin(comma, clocked)
        self.by_mark = {".": point, ",": comma}
        self.doubtful: Mask = np.abs(point - comma) > 0

    def votes(self, mark: str) -> int:
        """How many texts are numbers with this decimal mark only."""
        return int(
            (~np.isnan(self.by_mark[mark]) & np.isnan(self.by_mark[_OTHER_MARK[mark]])).sum()
        )

    def may_group_by_points(self) -> bool:
        """Whether 1.234 keeps the company of 987 or 2.500, as it would if it were 1234."""
        pointed = self.doubtful & matching(self.texts, r"\.")
        return bool(pointed.any() and matching(self.texts, r"^-?\d{3}$|\.\d\d0$").any())

    def figures(self, mark: str | None) -> Figures:
        codes = self.column.codes
        values = self.by_mark[mark or "."][codes]
        undecided = self.doubtful[codes] & (mark is None)
        faulty = np.isnan(values) & ~self.column.blank
        return Figures(
            self.column, np.where(undecided, np.nan, values), faulty, undecided, mark or "."
        )


def is_numeric(column: Column) -> bool:
    return column.mostly(_NUMBER_LIKE)


def holds_number(column: Column) -> Mask:
    return column.matches(f"{_NUMBER_LIKE}|{_CLOCK}")


def tentative_values(column: Column, mark: str) -> Floats:
    """For comparing columns. NaN where a cell is no number."""
    return _Readings(column, priced=False).figures(mark).values


def without_units(column: Column) -> tuple[Column, Column | None]:
    """The numbers, and their units, if the column is written like "40 Nos" throughout."""
    worded = column.matches(_WITH_UNIT)
    if not worded.any() or (worded != column.matches("[1-9]")).mean() > _MOST_BARE:
        return column, None
    numbers, units = (
        pc.replace_substring_regex(column.texts, f"(?i){_WITH_UNIT}", part)
        for part in (r"\1", r"\2")
    )
    units = pc.if_else(matching(column.texts, _WITH_UNIT), units, "")
    return replace(column, texts=numbers), replace(column, names=("unit",)).respelled(units)


def read_figures(
    columns: dict[str, Column],
    stated: str | None,
    separator: str | None,
    report: Report,
    *,
    prices: Sequence[Column] = (),
    priced: frozenset[str] = frozenset(),
) -> dict[str, Figures]:
    """Reads the columns with one decimal mark, which the file's `prices` may help to decide.

    Only the columns named in `priced` may carry a currency sign. Hours may be 480:30, or in words.
    """
    readings = {
        name: _Readings(column, name in priced, "hours" in name) for name, column in columns.items()
    }
    own = list(readings.values())
    mark = stated or _voted(own)
    doubtful = [reading for reading in own if reading.doubtful.any()]
    if doubtful and not mark:
        mark = _voted([_Readings(column, priced=True) for column in prices])
        if not mark and separator == "," and not any(r.may_group_by_points() for r in doubtful):
            mark = "."
    if mark:
        report.aspects["the decimal mark"] = f"a {_MARK_NAMES[mark]}"
        report.note(f"The decimal mark is a {_MARK_NAMES[mark]}.")
    elif doubtful:
        column = doubtful[0].column
        at = int(doubtful[0].doubtful[column.codes].argmax())
        report.error(
            "decimal",
            f"{column.quoted(at)}, and nothing in the file tells whether that marks thousands or "
            "decimals.",
            int(column.lines[at]),
            choices("decimal", ".,"),
        )
    return {name: reading.figures(mark) for name, reading in readings.items()}


def _voted(readings: Sequence[_Readings]) -> str | None:
    votes = {mark: sum(reading.votes(mark) for reading in readings) for mark in ".,"}
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _spelling(mark: str) -> str:
    point, group = re.escape(mark), re.escape(_OTHER_MARK[mark])
    western = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
    indian = rf"[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return rf"^-?(?:(?:\d+|{western}|{indian})(?:{point}\d*)?|{point}\d+)(?:e[+-]?\d+)?$"


def _parsed(texts: pa.Array, mark: str) -> Floats:
    valid = matching(texts, _spelling(mark))
    digits = texts.filter(valid)
    for grouping in (_OTHER_MARK[mark], " ", "'"):
        digits = pc.replace_substring(digits, grouping, "")
    values = np.full(len(texts), np.nan)
    values[valid] = np.asarray(pc.replace_substring(digits, mark, ".").cast(pa.float64()))
    return np.where(np.abs(values) < _LARGEST, values + 0.0, np.nan)


def _as_hours(texts: pa.Array) -> Floats:
    values = np.full(len(texts), np.nan)
    for at in np.flatnonzero(matching(texts, _CLOCK)):
        text = texts[at].as_py()
        parts = re.sub("[-.,' ]", "", text).split(":")
        hours = sum(int(part) / 60**place for place, part in enumerate(parts))
        values[at] = -hours if text.startswith("-") else hours
    for at in np.flatnonzero(matching(texts, r"\d ?\pL")):
        spelt = spelt_hours(texts[at].as_py())
        values[at] = np.nan if spelt is None else spelt
    return values


def _tidied(texts: pa.Array, priced: bool) -> pa.Array:
    untidy = ~matching(texts, r"^(?:-?[\d.,]+)?$")
    tidy = [_signed(text, priced) for text in texts.filter(untidy).to_pylist()]
    return pc.replace_with_mask(texts, pa.array(untidy), pa.array(tidy, pa.string()))


def _signed(text: str, priced: bool) -> str:
    """With a minus in front if any, however the file wrote the sign."""
    if re.search("[²³¹]", text):
        return text
    text = unicodedata.normalize("NFKC", text).translate(_PUNCTUATION).removeprefix("'")
    if priced:
        text = re.sub(CURRENCY, "", text).strip()
    if re.fullmatch("-+", text):
        return "0"
    if negative := re.fullmatch(r"\((.+)\)|(.+)-|-(.+)", text):
        return "-" + "".join(negative.groups("")).strip()
    return text.removeprefix("+")
