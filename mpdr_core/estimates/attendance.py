"""The hours that people spent at work, and which of them had orders to fill."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Flags, Monthly
from mpdr_core.estimates.observations import ratio, strays
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.calendar import hours_per_worker, open_share
from mpdr_core.plant.items import Plant
from mpdr_core.plant.resources import in_training

FEWEST_BUSY_MONTHS = 3
REAL_OVERTIME = 0.01
"""The share of regular hours above which overtime shows that there was work for everyone."""


@dataclass(frozen=True)
class Attendance:
    """`occupied` is hours worked less recorded idle hours; NaN where it is not known."""

    regular: Monthly
    overtime: Monthly
    occupied: Monthly
    idle_is_known: Flags

    def fully_loaded(self, earned: Monthly) -> Flags:
        """The months whose occupied hours hide no idleness.

        Without idle hours on record, these are the well-loaded months with overtime; failing
        those, the months that got about the most out of an hour.
        """
        utilization = ratio(earned, self.occupied)
        known = self.idle_is_known & (utilization > 0)
        doubtful = ~self.idle_is_known & (utilization > 0)
        if not doubtful.any():
            return known
        load = np.nan_to_num(ratio(earned, self.regular))
        well_loaded = load >= 0.85 * np.quantile(load[known | doubtful], 0.9)
        busy = known | (doubtful & well_loaded & (self.overtime > REAL_OVERTIME * self.regular))
        if busy.sum() >= FEWEST_BUSY_MONTHS:
            return busy
        best = np.quantile(utilization[known | doubtful], 0.9)
        return known | (doubtful & (utilization >= 0.93 * best))


def attendance_of(plant: Plant, actuals: Actuals) -> Attendance:
    """Without hours_worked, a month that gives both overtime and idle hours still adds up."""
    settings = plant.settings.calendar
    each = hours_per_worker(settings, actuals.calendar, actuals.first_month, actuals.months)
    each *= open_share(plant.settings, actuals.working_days, actuals.first_month, actuals.months)
    regular = each * np.where(strays(actuals.headcount, factor=3), np.nan, actuals.headcount)
    worked, idle, overtime = actuals.hours_worked, actuals.idle_hours, actuals.overtime_hours
    paid = regular + np.nan_to_num(overtime)
    occupied = worked if _net_of_idle(worked, idle, paid) else worked - np.nan_to_num(idle)
    occupied = np.where(np.isnan(worked), regular + overtime - idle, occupied)
    return Attendance(
        regular=regular,
        overtime=np.where(np.isnan(overtime), worked - regular, overtime),
        occupied=occupied - each * _slower_by(plant, actuals),
        idle_is_known=~np.isnan(idle),
    )


def _slower_by(plant: Plant, actuals: Actuals) -> Monthly:
    """In people. The plan allows for trainees and helpers itself, so utilization must not too."""
    headcount, hires = (np.nan_to_num(actuals.of_crews(name)) for name in ("headcount", "hires"))
    trained = headcount - in_training(plant.crews, hires)
    return np.asarray(headcount.sum(axis=0) - (plant.teams @ trained).sum(axis=0))


def _net_of_idle(worked: Monthly, idle: Monthly, paid: Monthly) -> bool:
    """Whether hours worked already fall short of paid hours by just the idle hours."""
    slack = (idle > 0.02 * paid) & (worked > 0)
    if not slack.any():
        return False
    shortfall = (paid - worked)[slack] / idle[slack]
    return bool(np.median(np.abs(shortfall - 1)) < 0.25)
