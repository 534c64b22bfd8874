"""What open orders say of demand: a part of it is certain, and the rest is still to be ordered."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from mpdr_core.arrays import ItemMonths, PerItem
from mpdr_core.estimates.observations import recency
from mpdr_core.months import month_of
from mpdr_core.plant.actuals import Actuals

FEWEST_MONTHS = 3
HALF_LIFE = 12
MONTH, DAYS_APART = 30, 6
"""An earlier export counts only if it was made within so many days of the same time of month."""
LEAST_LEFT = 0.5
"""With less of a month left than this share, its orders are only a floor under the forecast."""


@dataclass(frozen=True)
class Bookings:
    """The coming months' `booked` units, and the `share` of sales that usually is by now.

    The share is NaN where earlier books cannot tell.
    """

    booked: ItemMonths
    share: ItemMonths

    def unbooked(self, forecast: ItemMonths) -> ItemMonths:
        beyond = (forecast - self.booked).clip(0)
        return np.where(np.isnan(self.share), beyond, (1 - self.share) * forecast)


def bookings(actuals: Actuals, months: int) -> Bookings:
    share = np.full((len(actuals.sales), months), np.nan)
    if (book := actuals.book) is None:
        return Bookings(np.zeros_like(share), share)
    for t in range(months):
        if _left(days := book.days_before(actuals.as_of + 1 + t)) > LEAST_LEFT:
            share[:, t] = _usual_share(actuals, days)
    return Bookings(book.over(actuals.as_of + 1, months), share)


def _left(days_before: int) -> float:
    """The share of a month that is still to come. Orders of the rest have left the book."""
    return 1 + min(days_before, 0) / MONTH


def _usual_share(actuals: Actuals, days_before: int) -> PerItem:
    """By the books that were taken about as long before their month.

    It is each item's own: one that is sold from stock must not borrow from one that is ordered.
    """
    booked, nearest = np.full(actuals.sales.shape, np.nan), dict[int, int]()
    for book in filter(None, actuals.books):
        month = month_of(book.taken + timedelta(days_before + 15))
        off = abs((then := book.days_before(month)) - days_before)
        if actuals.first_month <= month <= actuals.as_of and off <= nearest.get(month, DAYS_APART):
            units = book.over(month, 1)[:, 0] * _left(days_before) / _left(then)
            booked[:, month - actuals.first_month], nearest[month] = units, off
    known = ~np.isnan(booked + actuals.sales)
    weights = recency(actuals.months, HALF_LIFE)
    ordered, sold = (np.where(known, each, 0).clip(0) @ weights for each in (booked, actuals.sales))
    enough = (known & (actuals.sales > 0)).sum(axis=1) >= FEWEST_MONTHS
    return np.asarray(np.minimum(ordered / np.where(enough, sold, np.nan), 1))
