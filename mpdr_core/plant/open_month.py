"""The sales of the month that is still running. No plan rests on them."""

from dataclasses import dataclass
from datetime import date

from mpdr_core.arrays import PerItem


@dataclass(frozen=True)
class OpenMonth:
    """What was `sold` from the month's start `through` that day: `days` of its `working_days`.

    By then the plant has usually sold the `usual_share` of a month's work, give or take the log
    spread `scatter`.
    """

    through: date
    sold: PerItem
    days: float
    working_days: float
    usual_share: float
    scatter: float

    @property
    def elapsed(self) -> float:
        return self.days / self.working_days
