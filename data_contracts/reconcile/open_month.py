"""The sales of the month after the last closed one, and the plant's usual pace through a month."""

import re
from datetime import date, timedelta

import pandas as pd

from data_contracts.intake import Intake
from data_contracts.reading.values.dates import is_by_week
from data_contracts.reading.words import kind_of
from data_contracts.reconcile.naming import Naming
from data_contracts.reconcile.overlaps import combine
from data_contracts.sources.versions import Version
from data_contracts.tables import SALES
from mpdr_core.forecast.pace import so_far
from mpdr_core.months import Month, first_day, month_of
from mpdr_core.plant.items import Plant
from mpdr_core.plant.open_month import OpenMonth

WEEK = 7


def open_month(intake: Intake, plant: Plant, today: date, month: Month) -> OpenMonth | None:
    """Of a month whose sales have not closed. None unless it is known up to which day they are."""
    every, settings = intake.holdings.versions + intake.arrivals, intake.settings
    if not any(v.table == SALES.name and (v.rows["month"] == month).any() for v in every):
        return None
    versions = Naming(every, settings, plant.items.names).of(SALES, every)
    overlap = settings.overlap(SALES.name)
    rows, _ = combine(SALES, versions, [], overlap)
    if not rows["value"][rows["month"] == month].any():
        return None
    day = _last_day(rows[rows["month"].isin([month - 1, month])], versions, month, overlap == "add")
    through = first_day(month) + timedelta(day - 1)
    # Neither today nor this week is over.
    step = timedelta(WEEK if is_by_week(versions[-1].aspects) else 1)
    while through >= today:
        through -= step
    rows = rows[rows["item"].isin(plant.items.names)]
    return so_far(plant, rows, through) if month_of(through) == month else None


def _last_day(rows: pd.DataFrame, versions: list[Version], month: Month, in_parts: bool) -> int:
    """That of the last line, or of a mere total, before its file was saved; 0 if unknown.

    If the sales come `in_parts`, it is that of the part which is furthest behind.
    """
    saved = {each.name: each.saved_on - timedelta(1) for each in versions}
    eve = rows["file"].map({name: x.day for name, x in saved.items() if month_of(x) == month})
    is_total, is_open = rows["day"] == 0, rows["month"] == month
    days = eve.where(is_total, rows["day"].mask(rows["day"] > eve)).fillna(0) * is_open
    parts = rows["file"].map({x: _part(x) if in_parts else "" for x in saved})
    through = days.groupby(parts).max().min()
    return 0 if (days[is_total & is_open] != through).any() else int(through)


def _part(name: str) -> str:
    """What a site's exports share from month to month: their words, and a number like site2's."""
    return " ".join([*kind_of(name), *re.findall(r"(?<=[^\W\d_])\d(?!\d)", name)])
