"""What is known of a plant at the end of a month."""

from dataclasses import dataclass, fields, replace

import numpy as np

from mpdr_core.arrays import Dated, ItemMonths, Monthly
from mpdr_core.months import Month


@dataclass(frozen=True)
class Actuals:
    """The closed months from `first_month` to `as_of`. NaN is not recorded.

    `sales` is net of returns, and 0 where a recorded month has no line for an item; so is
    `production`. The planner's `forecast` and `calendar` (hours per worker) reach into the future.
    """

    first_month: Month
    sales: ItemMonths
    production: ItemMonths
    production_hours: ItemMonths
    stock: ItemMonths
    headcount: Monthly
    hires: Monthly
    quits: Monthly
    layoffs: Monthly
    hours_worked: Monthly
    overtime_hours: Monthly
    idle_hours: Monthly
    forecast: Dated
    calendar: Dated

    @property
    def months(self) -> int:
        return len(self.headcount)

    @property
    def as_of(self) -> Month:
        return self.first_month + self.months - 1

    def until(self, month: Month) -> "Actuals":
        """The same records without any month after `month`."""
        kept = month - self.first_month + 1
        records = {field.name: getattr(self, field.name) for field in fields(self)}
        cut = {name: a[..., :kept] for name, a in records.items() if isinstance(a, np.ndarray)}
        return replace(self, **cut)  # type: ignore[arg-type]
