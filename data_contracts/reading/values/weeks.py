"""ISO weeks, as people write them."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from data_contracts.reading.values.date_spellings import LONGEST_DATE, When
from data_contracts.reading.words import plain
from mpdr_core.months import month_of

ISO_WEEKS = "ISO weeks"
WEEK_WORD = re.compile(r"(?<![a-z])(?:weeks?|wk|kw|cw|semanas?|semaines?)(?![a-z])|woche|주차|^주$")
FORMATS = ("%V.%G", "%G.%V")
"""Settings of date_format for weeks that are written as mere numbers."""

_MARK = r"(?:w|wk|kw|cw|week|woche|semana|semaine)"
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:\W{{0,3}}{_MARK}\W{{0,2}}(\d\d?)|년 ?(\d\d?) ?주차?)")
_WEEK_FIRST = re.compile(rf"{_MARK}\W{{0,2}}(\d\d?)\W{{1,3}}(\d{{4}})")


def is_weekly(date_format: str | None) -> bool:
    return "%V" in (date_format or "")


@lru_cache(maxsize=50_000)
def parse_week(text: str, date_format: str | None = None) -> When | None:
    """The week's Monday. Numbers with no W beside them are a week only by the `date_format`."""
    text = plain(text[:LONGEST_DATE])
    if found := _YEAR_FIRST.fullmatch(text):
        return _monday(found[1], found[2] or found[3])
    if found := _WEEK_FIRST.fullmatch(text):
        return _monday(found[2], found[1])
    if not date_format or not is_weekly(date_format):
        return None
    week_first = date_format.startswith("%V") and len(date_format) > 2
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 1 and len(text) == 6:
        numbers = [text[:2], text[2:]] if week_first else [text[:4], text[4:]]
    if len(numbers) != 2:
        return None
    year, week = reversed(numbers) if week_first else numbers
    return _monday(f"20{year}" if len(year) == 2 else year, week)


def _monday(year: str, week: str) -> When | None:
    with suppress(ValueError):
        if 1950 <= int(year) < 2100:
            monday = date.fromisocalendar(int(year), int(week), 1)
            return When(month_of(monday), monday.day)
    return None
