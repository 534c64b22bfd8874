"""What open orders say of demand: a part of it is certain, and the rest is still to be ordered."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import ItemMonths, PerItem
from mpdr_core.estimates.observations import recency
from mpdr_core.plant.actuals import Actuals

FEWEST_MONTHS = 3
HALF_LIFE = 12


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
        if book.is_whole_for(month := actuals.as_of + 1 + t):
            share[:, t] = _usual_share(actuals, month - book.through)
    return Bookings(book.over(actuals.as_of + 1, months), share)


def _usual_share(actuals: Actuals, ahead: int) -> PerItem:
    """Each item's own: one that is sold from stock must not borrow from one that is ordered."""
    booked = np.full(actuals.sales.shape, np.nan)
    for book in filter(None, actuals.books):
        month = book.through + ahead
        if actuals.first_month <= month <= actuals.as_of and book.is_whole_for(month):
            booked[:, month - actuals.first_month] = book.over(month, 1)[:, 0]
    known = ~np.isnan(booked + actuals.sales)
    weights = recency(actuals.months, HALF_LIFE)
    ordered, sold = (np.where(known, each, 0).clip(0) @ weights for each in (booked, actuals.sales))
    enough = (known & (actuals.sales > 0)).sum(axis=1) >= FEWEST_MONTHS
    return np.asarray(np.minimum(ordered / np.where(enough, sold, np.nan), 1))
