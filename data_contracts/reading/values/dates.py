"""A column of dates, whose order of day and month is decided from all of them."""

import re
from calendar import monthrange
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.report import Offer, Report, choices
from data_contracts.reading.values import weeks
from data_contracts.reading.values.date_spellings import (
    ORDERS,
    TIME_OF_DAY,
    Order,
    When,
    fiscal_year_number,
    month_number,
    order_of,
    parse_date,
    parse_formatted,
)
from data_contracts.reading.values.periods import as_days, parse_period, parse_quarter
from data_contracts.reading.words import plain
from data_contracts.tables import BY_QUARTER
from mpdr_core.months import first_day

DATE_ORDER = "the order of dates"
PERIODS = "periods"

_FORMATS: dict[Order, str] = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y", "ymd": "%y/%m/%d"}
_ORDER_NAMES: dict[Order, str] = {"dmy": "day", "mdy": "month", "ymd": "year"}
_RARE_FORMATS = (
    *("%d%m%Y", "%m%d%Y", "%d%m%y", "%m%d%y", "%y%m%d", "1%y%m%d", "%m%Y", "%y%m", "%y-%b"),
    *("%Y0%m", "0%m.%Y", "%Y%j", *_FORMATS.values()),
)
_WEEKEND_DAYS = 3
_LONGEST_PERIOD = 42
_DAYS_FROM_1900_TO_1904 = 1462


@dataclass(frozen=True, eq=False)
class Dates:
    """`month` and `day` hold where `known`. What is `undecided` has been reported already.

    If they have `days`, each is the first of a period that is so many days long.
    """

    sources: tuple[Column, ...]
    month: Integers
    day: Integers
    known: Mask
    undecided: Mask
    timed: bool = False
    days: Integers | None = None

    @property
    def stamp(self) -> Integers:
        """A number for each date, in the order of time."""
        return self.month * 32 + self.day

    @property
    def in_quarters(self) -> Mask:
        return np.zeros_like(self.known) if self.days is None else self.days > _LONGEST_PERIOD

    def repeated(self, times: int) -> "Dates":
        return Dates(
            tuple(source.repeated(times) for source in self.sources),
            np.tile(self.month, times),
            np.tile(self.day, times),
            np.tile(self.known, times),
            np.tile(self.undecided, times),
            self.timed,
            None if self.days is None else np.tile(self.days, times),
        )

    def lasting(self, months: Integers) -> "Dates":
        """As periods of so many whole months."""
        days = as_days(self.month + months) - as_days(self.month)
        return replace(self, day=np.zeros_like(self.day), days=days.astype(np.int64))

    def report_faults(self, among: Mask, report: Report, offers: Sequence[Offer] = ()) -> None:
        def describe(at: int) -> str:
            cells = " and ".join(source.quoted(at) for source in self.sources)
            if any(source.blank[at] for source in self.sources):
                return f"{cells}. Every row with a figure needs its own date."
            if parse_quarter(self.sources[0].text(at)):
                return f"{cells}, which is not a date. Only a forecast can be by quarter."
            return f"{cells}, which is not a date. Write it like 2025-06 or 2025-06-30."

        faulty = among & ~self.known & ~self.undecided
        # Another form can explain many dates, but not a slip in one.
        if (written := faulty & ~self.sources[0].blank).sum() > among.sum() / 5:
            text = self.sources[0].text(int(written.argmax()))
            forms = [form for form in _RARE_FORMATS if parse_formatted(text, form)]
            forms += [form for form in weeks.FORMATS if weeks.parse_week(text, form)]
            forms *= not (parse_quarter(text) or re.search("[PpMm]\\W?\\d", text))
            offers = [*choices("date_format", forms), *offers]
        report.each("date", self.sources[0].lines, faulty, describe, offers=offers)

    def by_day(self, among: Mask) -> bool:
        """False if one date stands for each month: its first or last (working) day, or the 15th."""
        stamps = np.unique(self.stamp[among & (self.day > 0)])
        months, days = np.divmod(stamps, 32)
        if not len(stamps):
            return False
        if len(set(months)) < len(months) or self.timed or self.days is not None:
            return True
        lengths = np.array([monthrange(day.year, day.month)[1] for day in map(first_day, months)])
        slack = _WEEKEND_DAYS if len(months) > 1 else 0
        same_day = len(months) > 1 and len(set(days)) == 1
        return not (same_day or (days <= 1 + slack).all() or (days >= lengths - slack).all())


def read_dates(column: Column, date_format: str | None, report: Report) -> Dates:
    """Numbered periods and quarters are read as those of a calendar year."""
    days = column.respelled(pc.replace_substring_regex(column.texts, TIME_OF_DAY, ""))
    timed = len(days.texts) < len(pc.unique(column.texts)) / 2
    if report.counts_from_1904:
        days = _with_serials_from_1900(days)
    undecided = set[str]()
    if weekly := weeks.is_weekly(date_format) or _outnumber_dates(days, weeks.parse_week):
        whens = [weeks.parse_week(text, date_format) for text in days.values]
        report.aspects[DATE_ORDER] = weeks.ISO_WEEKS
        report.note("Dates are ISO weeks. Each is shared among its seven days.")
    elif date_format:
        whens = _as_stated(days, date_format, report)
    else:
        days, undecided = _with_octobers(days, report)
        whens, open_order = _as_evident(days, report)
        undecided |= open_order
        whens = [when or _as_period(text) for when, text in zip(whens, days.values, strict=True)]
    _refuse_half_converted(days, whens, report)
    doubtful = np.array([text in undecided for text in days.values], dtype=bool)
    known = np.array([when is not None for when in whens], dtype=bool) & ~doubtful
    month, day = np.array([when or (0, 0) for when in whens], dtype=np.int64).reshape(-1, 2).T
    codes = days.codes
    dates = Dates((column,), month[codes], day[codes], known[codes], doubtful[codes], timed)
    if weekly:
        return replace(dates, days=np.full(len(codes), 7))
    if report.table in BY_QUARTER and not day.any():
        return _with_quarters(dates, days, report)
    return dates


def _as_period(text: str) -> When | None:
    found = parse_period(text)
    return When(found[0] + found[1] - 1, 0) if found and found[1] <= 12 else None


def _with_quarters(dates: Dates, column: Column, report: Report) -> Dates:
    """Sales are never read so: shared out, they would lose their season."""
    whens = [parse_quarter(text) for text in column.values]
    if not any(whens):
        return dates
    quarter = np.array([when is not None for when in whens])[column.codes]
    firsts = np.array([when.month if when else 0 for when in whens])[column.codes]
    month = np.where(quarter, firsts, dates.month)
    report.note("Each quarter is shared among its months by their days.")
    return replace(dates, month=month, known=dates.known | quarter).lasting(1 + 2 * quarter)


def refuse_weeks_as_months(dates: Dates, captions: Sequence[str], report: Report) -> None:
    """01.2025 to 08.2025 look like months, but not under a heading that speaks of weeks."""
    said = any(weeks.WEEK_WORD.search(plain(caption)) for caption in captions)
    numbered = dates.sources[-1].mostly(r"^[\d\W]+$") and not dates.day.any()
    if said and numbered and dates.days is None:
        raise report.refusal(
            "date",
            f"{dates.sources[-1].quoted(0)}, which by its heading is a week, not a month. "
            "If these are ISO weeks, say so. Other weeks need a column of dates.",
            int(dates.sources[-1].lines[0]),
            choices("date_format", weeks.FORMATS if len(dates.sources) == 1 else ["%V"]),
        )


def is_by_week(aspects: Mapping[str, str]) -> bool:
    """Or by any other period that does not end with a month."""
    return aspects.get(DATE_ORDER) == weeks.ISO_WEEKS or PERIODS in aspects


def looks_like_dates(column: Column) -> bool:
    """Whether a good part of its first texts are dates that no one would take for a figure."""
    sample = [text for text in column.texts[:50].to_pylist() if text]
    dates = [text for text in sample if any(parse_date(text, order) for order in ORDERS)]
    written = sum(not re.fullmatch(r"\d{5}(\.\d+)?", text) for text in dates)
    return 3 * (written + sum(weeks.parse_week(text) is not None for text in sample)) > len(sample)


def lacks_year(months: Column) -> bool:
    """Whether the column holds months alone, as 3 or March."""
    return _outnumber_dates(months, month_number)


def join_dates(years: Column, months: Column, days: Column | None = None) -> Dates:
    """Dates whose year, month and perhaps day are in columns of their own."""
    sources = (years, months) if days is None else (years, months, days)
    parts = [
        np.array([fiscal_year_number(text) or 0 for text in years.values], dtype=np.int64)[
            years.codes
        ],
        np.array([month_number(text) or 0 for text in months.values], dtype=np.int64)[months.codes],
    ]
    known = (parts[0] > 0) & (parts[1] > 0)
    month = (parts[0] - 1970) * 12 + parts[1] - 1
    day = np.zeros_like(month)
    if days is not None:
        numbers = [re.fullmatch(r"(\d\d?)(?:\.0|일)?", text) for text in days.values]
        day = np.array([int(n[1]) if n else 0 for n in numbers], dtype=np.int64)[days.codes]
        known &= (day > 0) & (as_days(month, day) < as_days(month + 1))
    return Dates(sources, month, day, known, np.zeros_like(known))


def _outnumber_dates(column: Column, parse: Callable[[str], object]) -> bool:
    """Whether more of its first texts can be parsed so than are dates."""
    sample = [text for text in column.texts[:200].to_pylist() if text]
    found = sum(parse(text) is not None for text in sample)
    return found > 0 and found > sum(any(parse_date(t, order) for order in ORDERS) for t in sample)


def _with_serials_from_1900(column: Column) -> Column:
    texts = [
        str(int(text[:5]) + _DAYS_FROM_1900_TO_1904)
        if re.fullmatch(r"\d{5}(\.\d+)?", text)
        else text
        for text in column.values
    ]
    return column.respelled(pa.array(texts, pa.string()))


def _as_stated(column: Column, date_format: str, report: Report) -> list[When | None]:
    order = order_of(date_format)
    if order is None:
        raise report.refusal(
            "date",
            f'the date_format "{date_format}" does not place the year and the month.',
            offers=choices("date_format", _FORMATS.values()),
        )
    report.aspects[DATE_ORDER] = f"{_ORDER_NAMES[order]} first"
    report.note(f"Dates are read as {date_format}.")
    day_format = re.sub(r"[ T]*%[HI].*", "", date_format)
    return [
        (None if typed and "-" in text else parse_formatted(text, day_format))
        or parse_date(text, order)
        for text, typed in zip(column.values, column.typed, strict=True)
    ]


def _as_evident(column: Column, report: Report) -> tuple[list[When | None], set[str]]:
    """The dates in the one order that fits them all; failing that, also the texts left open."""
    readings = {order: [parse_date(text, order) for text in column.values] for order in ORDERS}
    alternatives = list(zip(*readings.values(), strict=True))
    open_to_order = [at for at, whens in enumerate(alternatives) if len(set(whens)) > 1]
    if not open_to_order:
        if (column.matches(r"^\d{4}\D\d") & ~column.typed[column.codes]).any():
            report.aspects[DATE_ORDER] = "year first"
        return readings["dmy"], set()

    fitting = [order for order in ORDERS if all(readings[order][at] for at in open_to_order)]
    if "ymd" in fitting and len(fitting) > 1:
        year_first = _density(readings["ymd"])
        year_last = max(_density(readings[order]) for order in fitting[:-1])
        if year_last >= 2 * year_first:
            fitting.remove("ymd")
        elif year_first >= 2 * year_last:
            fitting = ["ymd"]
    if len({tuple(readings[order]) for order in fitting}) == 1:
        if len(fitting) == 1:
            report.aspects[DATE_ORDER] = f"{_ORDER_NAMES[fitting[0]]} first"
            report.note(f"Dates have the {_ORDER_NAMES[fitting[0]]} first.")
        return readings[fitting[0]], set()

    def first(codes: list[int]) -> int:
        return int(np.isin(column.codes, codes).argmax())

    if fitting:
        at = first([c for c in open_to_order if len({readings[o][c] for o in fitting}) > 1])
        firsts = " or the ".join(_ORDER_NAMES[order] for order in fitting)
        problem = f"{column.quoted(at)}, and no date tells whether the {firsts} comes first."
    else:
        at, other = (
            first([code for code in open_to_order if not readings[order][code]])
            for order in ("mdy", "dmy")
        )
        problem = (
            f"{column.quoted(at)}, but on {report.unit} {column.lines[other]} "
            f"{column.quoted(other)}: day and month change places. Correct the dates."
        )
    formats = [_FORMATS[order] for order in fitting or ORDERS[:2]]
    report.error("date order", problem, int(column.lines[at]), choices("date_format", formats))
    return readings["dmy"], {column.values[at] for at in open_to_order}


def _density(whens: list[When | None]) -> float:
    """The share of the months spanned that have a date. Days taken for years scatter."""
    months = {when.month for when in whens if when}
    return len(months) / (max(months) - min(months) + 1)


def _with_octobers(column: Column, report: Report) -> tuple[Column, set[str]]:
    """A spreadsheet takes 2024.10 for a number and shortens it to 2024.1, which is January too."""
    found = {text: m[1] for text in column.values if (m := re.fullmatch(r"\d{4}\.(\d\d?)", text))}
    months = set(found.values())
    short = {text for text, month in found.items() if month == "1"}
    unpadded = bool(months & set("23456789"))
    if not short or "10" in months or (unpadded and not months & {"11", "12"}):
        return column, set()
    if not unpadded and any(month.startswith("0") for month in months):
        texts = [f"{text}0" if text in short else text for text in column.values]
        return replace(column, texts=pa.array(texts)), set()
    at = int(column.matches(r"^\d{4}\.1$").argmax())
    report.error(
        "date",
        f"{column.quoted(at)}, which could be January or October. Write months like 2024-10.",
        int(column.lines[at]),
    )
    return column, short


def _refuse_half_converted(column: Column, whens: list[When | None], report: Report) -> None:
    """Excel set to the other order swaps day and month where it can, and leaves the rest text."""
    cells = [cell for cell in zip(column.values, column.typed, whens, strict=True) if cell[2]]
    converted = [when.day for _, typed, when in cells if typed and when]
    left = [
        when.day
        for text, typed, when in cells
        if when and not typed and re.fullmatch(r"\d\d?\W\d\d?\W\d+", text)
    ]
    if converted and left and 1 < max(converted) <= 12 < min(left):
        report.error(
            "date order",
            f'in "{column.name}" the dates after the 12th are text and the others are date cells, '
            "so Excel has probably swapped their day and month. Use the export as it came.",
        )
