"""Months as whole numbers, so that a span of months is a range and an offset is a subtraction."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import TypeAlias

Month: TypeAlias = int
"""Months since January 1970, as in numpy's ``datetime64[M]``."""


def month_of(day: date) -> Month:
    return (day.year - 1970) * 12 + day.month - 1


def first_day(month: Month) -> date:
    years, months = divmod(int(month), 12)
    return date(1970 + years, months + 1, 1)


def last_day(month: Month) -> date:
    return first_day(month + 1) - timedelta(days=1)


def label(month: Month) -> str:
    """The month as people read it: ``2025-06``."""
    return f"{first_day(month):%Y-%m}"


def parse_month(text: str) -> Month:
    """The month of ``2025-06`` or ``2025-06-30``."""
    if found := re.fullmatch(r"([12]\d{3})-(0?[1-9]|1[0-2])(-\d\d)?", text.strip()):
        return month_of(date(int(found[1]), int(found[2]), 1))
    raise ValueError(f'"{text}" is not a month; write it like 2025-06')


def spans(months: Iterable[Month]) -> str:
    """Months in few words: ``2025-01 to 2025-03, 2025-07``."""
    runs: list[list[Month]] = []
    for month in sorted(set(months)):
        if runs and month == runs[-1][1] + 1:
            runs[-1][1] = month
        else:
            runs.append([month, month])
    return ", ".join(label(a) if a == b else f"{label(a)} to {label(b)}" for a, b in runs)


def in_words(months: Iterable[Month]) -> str:
    """``March 2025``, or from the first to the last: ``March to May 2025``."""
    first, *later = map(first_day, sorted(set(months)))
    if not later:
        return f"{first:%B %Y}"
    year = f" {first.year}" * (first.year != later[-1].year)
    return f"{first:%B}{year} to {later[-1]:%B %Y}"
