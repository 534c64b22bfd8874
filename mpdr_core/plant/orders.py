"""Open orders: what customers have asked for, and have not had yet."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from mpdr_core.arrays import Dated, ItemMonths, PerItem
from mpdr_core.months import Month, month_of

LAST_WEEKEND = timedelta(days=3)
"""A month's last working day may be so long before the next month's first."""
FIRST_DAYS = 7


def months_ended(day: date) -> Month:
    """The last month whose work was over on that day."""
    return month_of(day + LAST_WEEKEND) - 1


def is_mid_month(day: date) -> bool:
    """By then a good part of the month's own orders has been delivered, and has left the book."""
    return day.day > FIRST_DAYS and months_ended(day) < month_of(day)


@dataclass(frozen=True)
class Book:
    """The open orders as they stood on one day, by the month in which they are `due`."""

    taken: date
    due: Dated

    @property
    def through(self) -> Month:
        return months_ended(self.taken)

    def over(self, first_month: Month, months: int) -> ItemMonths:
        return np.nan_to_num(self.due.over(first_month, months)).clip(0)

    def due_by(self, month: Month) -> PerItem:
        first = self.due.first_month
        return np.asarray(self.over(first, max(month - first + 1, 0)).sum(axis=1))

    def is_whole_for(self, month: Month) -> bool:
        """Whether it was taken before any number of that month's orders had been delivered."""
        return month > self.through + is_mid_month(self.taken)

    def __bool__(self) -> bool:
        """An export with no order in it only withdraws the one before."""
        return bool((self.due.values > 0).any())
