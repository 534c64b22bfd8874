"""Open orders: what customers have asked for, and have not had yet."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from mpdr_core.arrays import Dated, ItemMonths, PerItem
from mpdr_core.months import Month, first_day, month_of

LAST_WEEKEND = timedelta(days=3)
"""A month's last working day may be so long before the next month's first."""
HALF_A_MONTH = 15


def months_ended(day: date) -> Month:
    """The last month whose work was over on that day."""
    return month_of(day + LAST_WEEKEND) - 1


@dataclass(frozen=True)
class Book:
    """The open orders as they stood on one day, by the month in which they are `due`."""

    taken: date
    due: Dated

    def __bool__(self) -> bool:
        """An export with no order in it only withdraws the one before."""
        return bool((self.due.values > 0).any())

    @property
    def through(self) -> Month:
        return months_ended(self.taken)

    def days_before(self, month: Month) -> int:
        """Negative once the month has begun."""
        return (first_day(month) - self.taken).days

    def was_there_to_plan(self, month: Month) -> bool:
        return self.days_before(month) > -HALF_A_MONTH

    def over(self, first_month: Month, months: int) -> ItemMonths:
        return np.nan_to_num(self.due.over(first_month, months)).clip(0)

    def due_by(self, month: Month) -> PerItem:
        first = self.due.first_month
        return np.asarray(self.over(first, max(month - first + 1, 0)).sum(axis=1))
