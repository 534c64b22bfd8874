"""One date, as people write it."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from data_contracts.reading.words import MONTH_NAMES, plain
from mpdr_core.months import Month, month_of

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")

TIME_OF_DAY = (
    r"(?:[T ,]{1,4}|[ ,]{0,4}(?:오전|오후) {0,3})\d{1,2}:\d\d(?::\d\d(?:[.,]\d{1,9})?)?"
    r"(?:\s{0,3}[AaPp]\.? ?[Mm]\.?)?(?:\s{0,3}(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?$"
)
LONGEST_DATE = 80
TWO_YEARS = r"^(?:FY|GJ)? ?(?:19|20)\d\d ?[/-] ?(?:19|20)?\d\d$"
"""A fiscal year like 2024/25."""

_YEARS = range(1950, 2100)
_YEARS_SPELT_OUT = range(1901, 2100)
"""Where the text can be nothing but a date. 1900 is how databases write that there is none."""
_SLIP_NUMBER = re.compile(r"^(\d{2,4}[/.]\d\d[/.]\d\d|\d{4}-\d\d-\d\d ) ?- ?\d{1,6}$")
_SERIALS = range(25_569, 73_051)
_FILLERS = frozenset({"de", "del", "of", "st", "nd", "rd", "th", "er", "m"})
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+|\([월화수목금토일]\)")
_KOREAN = re.compile(r"'?(\d\d|\d{4}) ?년 ?(\d\d?) ?월(?: ?(\d\d?) ?일)?")


class When(NamedTuple):
    """`day` is 0 where only the month is given."""

    month: Month
    day: int


@lru_cache(maxsize=50_000)
def parse_date(text: str, order: Order) -> When | None:
    """`order` matters only where the spelling leaves it open, as in 01/02/2024."""
    text = " ".join(text.split())
    if len(text) > LONGEST_DATE:
        return None
    text = _WEEKDAY.sub("", plain(re.sub(TIME_OF_DAY, "", _SLIP_NUMBER.sub(r"\1", text)))).strip()
    if korean := _KOREAN.fullmatch(text):
        return _when(*korean.groups())
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        return _serial(int(text[:5]))
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?(?:\.0+|(?<=\d{8})t?\d{6})?", text):
        return _when(*compact.groups()) if int(compact[1]) in _YEARS else None
    if re.search(r"[^\w\s./,'\u2013\u2019-]", text):
        return None
    parts = [part for part in re.findall(r"\d+|[^\W\d_]+", text) if part not in _FILLERS]
    numbers = [part for part in parts if part.isdecimal()]
    if len(numbers) == len(parts):
        return _numeric(numbers, order)
    names = [part for part in parts if part in MONTH_NAMES]
    if len(names) == 1 and len(numbers) == len(parts) - 1:
        return _named(numbers, str(MONTH_NAMES[names[0]]), parts[0] == names[0], order)
    return None


def parse_formatted(text: str, date_format: str) -> When | None:
    with suppress(ValueError, re.error):
        moment = datetime.strptime(text[:LONGEST_DATE], date_format)
        if moment.year in _YEARS_SPELT_OUT:
            return When(month_of(moment), moment.day if "%d" in date_format else 0)
    return None


def order_of(date_format: str) -> Order | None:
    """The order in ``%d/%m/%Y``, or in ``DD/MM/YYYY``."""
    fields = re.findall("%([dmbByY])", date_format) or re.findall("[dmy]", date_format.lower())
    letters = "".join(dict.fromkeys("".join(fields).lower().replace("b", "m")))
    letters = {"my": "mdy", "ym": "ymd"}.get(letters, letters)
    return next((order for order in ORDERS if order == letters), None)


@lru_cache(maxsize=50_000)
def month_number(text: str) -> int | None:
    """1 to 12, for a month written without its year."""
    text = plain(text).rstrip(". ")
    if number := re.fullmatch(r"(?:m|p|per(?:iode?)? ?)?(0{0,2}[1-9]|0?1[0-2])(?:\.0| ?월)?", text):
        return int(number[1])
    return MONTH_NAMES.get(text)


def year_number(text: str) -> int | None:
    found = re.fullmatch(r"(\d{4})(?:\.0| ?년)?", text)
    return int(found[1]) if found and int(found[1]) in _YEARS else None


def fiscal_year_number(text: str) -> int | None:
    """Also FY25, and the first year of 2024/25."""
    if found := re.fullmatch(r"(?:FY|GJ) ?'?(?:20)?(\d\d)", text, re.IGNORECASE):
        return 2000 + int(found[1])
    if re.match(TWO_YEARS, text, re.IGNORECASE):
        first = int(re.findall(r"\d{4}", text)[0])
        return first if (first + 1) % 100 == int(text[-2:]) else None
    return year_number(text)


def _numeric(numbers: list[str], order: Order) -> When | None:
    if len(numbers) not in (2, 3):
        return None
    if len(numbers[0]) == 4 or (order == "ymd" and len(numbers[-1]) != 4):
        return _when(*numbers)
    if len(numbers) == 2:
        return _when(numbers[1], numbers[0])
    first, second, year = numbers
    if order == "ymd":
        return None
    return _when(year, second, first) if order == "dmy" else _when(year, first, second)


def _named(numbers: list[str], month: str, month_leads: bool, order: Order) -> When | None:
    match numbers:
        case [year] if month_leads or len(year) == 4:
            return _when(year, month)
        case [year, day] if len(year) == 4 or (
            order == "ymd" and len(day) == 2 and not month_leads
        ):
            return _when(year, month, day)
        case [day, year]:
            return _when(year, month, day)
    return None


def _serial(days: int) -> When | None:
    day = date(1899, 12, 30) + timedelta(days)
    return When(month_of(day), day.day) if days in _SERIALS else None


def _when(year: str, month: str, day: str | None = None) -> When | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day or "") > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    with suppress(ValueError):
        whole = date(century + int(year), int(month), int(day or 1))
        if whole.year in _YEARS_SPELT_OUT:
            return When(month_of(whole), whole.day if day else 0)
    return None
