"""Regular hours per worker (H), and the customers' working days, month by month."""

from datetime import timedelta

import holidays
import numpy as np

from mpdr_core.arrays import Dated, Floats, Monthly
from mpdr_core.months import Month, first_day
from mpdr_core.plant.changes import dated
from mpdr_core.plant.settings import CalendarSettings, ModelSettings


def hours_per_worker(
    settings: CalendarSettings, given: Dated, first_month: Month, months: int
) -> Monthly:
    """The calendar file's hours where it has them, and the settings' elsewhere."""
    if settings.hours_per_month:
        usual = np.full(months, settings.hours_per_month)
    else:
        usual = settings.hours_per_day * _working_days(settings, first_month, months)
    stated = given.over(first_month, months)
    return np.where(np.isnan(stated), usual, stated)


def working_days(
    settings: CalendarSettings, given: Dated, first_month: Month, months: int
) -> Monthly:
    """The calendar file's where it has them, and elsewhere the settings' weekdays less holidays."""
    stated = given.over(first_month, months)
    return np.where(np.isnan(stated), _working_days(settings, first_month, months), stated)


def open_share(settings: ModelSettings, given: Dated, first_month: Month, months: int) -> Monthly:
    """What a shutdown leaves of each month's working days, which may be `given` by the file."""
    shut = dated(
        settings.changes, ("shutdown", "days"), settings.shutdown.days, first_month, months
    )
    if not shut.any():
        return np.ones(months)
    days = working_days(settings.calendar, given, first_month, months)
    return np.asarray(1 - shut / days.clip(1e-9)).clip(0)


def customer_days(settings: ModelSettings, first_month: Month, months: int) -> Floats:
    """A row of Mondays to Fridays, and a row of the working days where the customers are."""
    calendars = CalendarSettings(), CalendarSettings(country=settings.customers_country)
    return np.array([_working_days(each, first_month, months) for each in calendars])


def public_holidays(country: str) -> holidays.HolidayBase:
    """The holidays of a country (``KR``) or a region (``DE-BY``); else NotImplementedError."""
    code, _, region = country.upper().partition("-")
    whole = holidays.country_holidays(code)
    spelt = {name.upper(): name for name in (*whole.subdivisions, *whole.subdivisions_aliases)}
    return holidays.country_holidays(code, subdiv=spelt.get(region, region)) if region else whole


def days_worked(settings: CalendarSettings, first_month: Month, months: int) -> list[Floats]:
    """For each month, the share of each of its days that is worked."""
    days_off = public_holidays(settings.country) if settings.country else holidays.HolidayBase()
    # 5.5 days a week is five whole days and half of the sixth.
    shares = np.clip(settings.days_per_week - np.arange(7), 0, 1)

    def days_in(month: Month) -> Floats:
        start, end = first_day(month), first_day(month + 1)
        days = [start + timedelta(n) for n in range((end - start).days)]
        weekend = {day.weekday() for day in days[:7] if days_off.is_weekend(day)}  # some have moved
        worked = np.roll(shares, next(d for d in range(7) if _opens_week(d, weekend)))
        is_off = [day in days_off for day in days]  # also loads the days in lieu
        share = [day in days_off.weekend_workdays or worked[day.weekday()] for day in days]
        return np.where(is_off, 0.0, share)

    return [days_in(first_month + offset) for offset in range(months)]


def _working_days(settings: CalendarSettings, first_month: Month, months: int) -> Monthly:
    return np.array([sum(days) for days in days_worked(settings, first_month, months)])


def _opens_week(weekday: int, weekend: set[int]) -> bool:
    return weekday not in weekend and (weekday - 1) % 7 in weekend
