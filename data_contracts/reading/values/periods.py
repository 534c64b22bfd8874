"""Weeks, quarters and other periods, and how their figures are shared among months."""

import re
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.reading.cells import Integers
from data_contracts.reading.values.date_spellings import LONGEST_DATE, When
from data_contracts.reading.words import plain

Days: TypeAlias = NDArray[np.datetime64]

_QUARTER = (
    r"(?:(?:q|qtr|quarter|quartal|t|trim)\W?([1-4])"
    r"|([1-4])(?:o|er|e)?\W{0,2}(?:q|t|quartal|trimestre|분기))"
)
_PERIOD = r"(?:[pm]|per|period|periode|periodo)\W{0,2}(\d\d?)"
_YEAR = r"(?:(?:fy|gj)\W?)?'?(\d{4}|\d\d)년?"
_EXACT_STEP = 2.0**-30
"""Shares are multiples of this, so that a period's days add up to its figure without rounding."""


@lru_cache(maxsize=50_000)
def parse_quarter(text: str) -> When | None:
    """The first month of Q1 2025, 2025-Q1, 1Q25 or FY25 Q1."""
    found = _with_year(_QUARTER, text)
    return When(found[0] + 3 * (found[1] - 1), 0) if found else None


@lru_cache(maxsize=50_000)
def parse_period(text: str) -> tuple[int, int] | None:
    """January of its year, and its number, for FY2025-P03, P3 2025, or SAP's 003.2025."""
    return _with_year(_PERIOD, text) or _with_year(r"0(\d\d)", text, r"(\d{4})")


def _with_year(part: str, text: str, year: str = _YEAR) -> tuple[int, int] | None:
    text = plain(text[:LONGEST_DATE])
    if found := re.fullmatch(rf"{year}\W{{0,3}}{part}", text):
        named, *numbers = found.groups()
    elif found := re.fullmatch(rf"{part}\W{{0,3}}{year}", text):
        *numbers, named = found.groups()
    else:
        return None
    whole, number = int(named) + 2000 * (len(named) == 2), int(next(filter(None, numbers)))
    return ((whole - 1970) * 12, number) if 1950 <= whole < 2100 and number else None


def as_days(month: Integers, day: Integers | int = 1) -> Days:
    """A day of 0 is the month's first."""
    firsts = np.asarray(month, "datetime64[M]").astype("datetime64[D]")
    return np.asarray(firsts + (np.maximum(day, 1) - 1).astype("timedelta64[D]"))


def month_and_day(days: Days) -> tuple[Integers, Integers]:
    months = days.astype("datetime64[M]")
    return months.astype(np.int64), (days - months).astype(np.int64) + 1


def shared_out(periods: pd.DataFrame, flows: list[str], levels: list[str]) -> pd.DataFrame:
    """A row for each day of each period, with its share of the flows; the last has the levels.

    A period begins on `month` and `day`, and has `days`. One of whole months, whose `day` is 0,
    gives a row for each month.
    """
    first = as_days(periods["month"].to_numpy(), periods["day"].to_numpy())
    lengths, by_month = periods["days"].to_numpy(), not periods["day"].any()
    parts = month_and_day(first + lengths - 1)[0] - periods["month"].to_numpy() + 1
    parts = parts if by_month else lengths
    row = np.repeat(np.arange(len(periods)), parts)
    step = np.arange(len(row)) - np.repeat(np.cumsum(parts) - parts, parts)
    frame = periods.iloc[row].drop(columns="days").reset_index(drop=True)
    if by_month:
        frame["month"] += step
        edges = [as_days(frame["month"].to_numpy() + on) - first[row] for on in (0, 1)]
        before, through = (edge.astype(np.int64) for edge in edges)
    else:
        frame["month"], frame["day"] = month_and_day(first[row] + step)
        before, through = step, step + 1

    def share(days: Integers) -> pd.DataFrame:
        part = (frame[flows].mul(days / lengths[row], axis=0) / _EXACT_STEP).round() * _EXACT_STEP
        return part.mask(pd.Series(days == lengths[row]), frame[flows], axis=0) if flows else part

    frame[flows] = share(through) - share(before)
    frame.loc[through < lengths[row], levels] = np.nan
    frame = frame if flows else frame[through == lengths[row]]
    return frame.sort_values(["month", "day", "item"], ignore_index=True)
