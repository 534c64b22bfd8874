"""Which months of sales are over and complete, so that a part is never read as a collapse."""

from calendar import monthrange
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from mpdr_core.months import Month, first_day, label, month_of, spans

WEEKEND_AND_HOLIDAY = 4
"""Days at the edge of a month that may pass without a sale in any plant."""


def closed_sales(
    rows: pd.DataFrame, today: date, closed_through: Month | None
) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows of closed months, and a warning for each month that is left out."""
    findings = []

    def leave_out(months: list[Month], why: str) -> None:
        nonlocal rows
        months = [m for m in months if closed_through is None or m > closed_through]
        if months:
            left_out = rows["month"].isin(months)
            detail = (
                f"{rows['file'][left_out].iloc[-1]}: {spans(months)} {why}, so it is left out. If "
                f'it is complete, set closed_through = "{label(min(months))}" under [checks].'
            )
            findings.append(warning("sales", "closed month", detail))
            rows = rows[~left_out]

    leave_out([m for m in rows["month"].unique() if m >= month_of(today)], "has not ended")
    selling = rows["month"][rows["value"] != 0]
    if len(selling):
        leave_out([m for m in rows["month"].unique() if m > selling.max()], "has only zeros")
    if len(rows) and (why := _unfinished(rows)):
        leave_out([rows["month"].max()], f"looks unfinished ({why})")
    if len(rows) and (day := _late_start(rows)):
        first = rows["month"].min()
        detail = f"Sales begin on day {day} of {label(first)}, so that part month is left out."
        findings.append(warning("sales", "closed month", detail))
        rows = rows[rows["month"] > first]
    return rows, findings


def _unfinished(rows: pd.DataFrame) -> str:
    last = rows["month"].max()
    days = rows.groupby("month")["day"].agg(["min", "max"]).query("min > 0")["max"]
    if last in days.index:
        length = [monthrange(first_day(m).year, first_day(m).month)[1] for m in days.index]
        quiet = length - days
        usual = max(_usual(quiet.drop(last)), quiet.get(last - 12, 0) + 2)
        return f"its sales stop on day {days[last]}" if quiet[last] > usual else ""
    recent = rows[rows["month"].between(last - 6, last - 1)]
    months_listed = recent.groupby("item")["month"].nunique()
    regular = months_listed.index[months_listed >= max(recent["month"].nunique(), 3)]
    listed = regular.isin(rows["item"][rows["month"] == last]).sum()
    if listed < len(regular) / 2:
        return f"it lists {listed} of the {len(regular)} items that every other month has"
    return ""


def _late_start(rows: pd.DataFrame) -> int:
    days, first = rows.groupby("month")["day"].min(), rows["month"].min()
    others = days.drop(first)
    others = others[others > 0]
    return int(days[first]) if len(others) and days[first] - 1 > _usual(others - 1) else 0


def _usual(quiet_days: pd.Series) -> float:
    """The most quiet days at a month's edge that this plant's other months make ordinary."""
    seen = np.quantile(quiet_days, 0.9, method="lower") + 2 if len(quiet_days) else 0
    return float(max(seen, WEEKEND_AND_HOLIDAY))
