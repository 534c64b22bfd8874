"""Time stamps in UTC, whose day at the plant may be another."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.report import Report
from data_contracts.reading.values.dates import Dates
from data_contracts.reading.values.periods import as_days, month_and_day

_IN_UTC = r":\d\d(?:[.,]\d+)?\s*(?:Z|UTC|GMT|[+-]00(?::?00)?)$"
_MIDNIGHT = r"[T ](0?0:00(:00([.,]0+)?)?|12:00(:00)? ?am) ?(Z|UTC|GMT|[+-][\d:]+)?$"
_CLOCK = (
    r"(?i)(?P<half>오전|오후)? *(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)?\s*"
    r"(?:(?P<noon>[ap])\.? ?m\.?)?\s*(?:Z|UTC|GMT|(?P<offset>[+-]\d\d):?(?P<rest>\d\d)?)?$"
)
_FURTHEST_EAST, _FURTHEST_WEST = 14 * 60, 12 * 60


def at_the_plant(dates: Dates, zone: str | None, report: Report) -> Dates:
    """With a `zone`, a stamp is in UTC unless it says otherwise. Midnight is a mere date."""
    column = dates.sources[0]
    is_named = bool(re.search(r"Utc|UTC|GMT|(?<![a-z])(utc|gmt)(?![a-z])", column.name))
    if not (zone or is_named or column.matches(_IN_UTC).any()):
        return dates
    minutes, offset = _clock(column)
    timed = dates.known & (dates.day > 0) & column.matches(r":\d\d") & ~column.matches(_MIDNIGHT)
    moments = as_days(dates.month, dates.day) + (minutes - offset).astype("timedelta64[m]")
    if not zone:
        east, west = moments + _FURTHEST_EAST, moments - _FURTHEST_WEST
        near = east.astype("datetime64[M]") != west.astype("datetime64[M]")
        _warn(column, timed & near & (is_named | column.matches(_IN_UTC)), report)
        return dates
    if not timed.any():
        report.warn("date", f'`time_zone` is given, but "{column.name}" has no times of day.')
    local = pd.DatetimeIndex(moments[timed], tz="UTC").tz_convert(zone).tz_localize(None)
    month, day = dates.month.copy(), dates.day.copy()
    month[timed], day[timed] = month_and_day(local.to_numpy().astype("datetime64[D]"))
    report.note(f"Time stamps are moved from UTC to {zone}.")
    return replace(dates, month=month, day=day)


def _clock(column: Column) -> tuple[Integers, Integers]:
    """Minutes since midnight, and those by which the stamp is ahead of UTC."""
    found = pc.extract_regex(column.texts, _CLOCK)

    def part(name: str) -> pd.Series:
        return pd.Series(pc.struct_field(found, name).fill_null("").to_pandas())

    hour, minute, offset, rest = (
        pd.to_numeric(part(name), errors="coerce").fillna(0).to_numpy(np.int64)
        for name in ("hour", "minute", "offset", "rest")
    )
    half = part("noon").str.lower() + part("half")
    hour = np.where(half == "", hour, hour % 12 + 12 * half.isin(["p", "오후"]))
    ahead = 60 * offset + np.where(offset < 0, -rest, rest)
    return (60 * hour + minute)[column.codes], ahead[column.codes]


def _warn(column: Column, near: Mask, report: Report) -> None:
    if near.any():
        remedy = "Have the query give local time" if report.is_answer else "Give `time_zone`"
        report.warn(
            "date",
            f'"{column.name}" is in UTC, so {report.lines(column.lines[near])} may belong to '
            f'another month at the plant. {remedy}, as in "Europe/Berlin".',
        )
