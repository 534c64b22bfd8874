"""Everything that the plan takes from the plant's records, other than demand."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.actuals import Actuals
from mpdr_core.arrays import Monthly, PerItem
from mpdr_core.estimates.estimate import Estimate
from mpdr_core.months import Month
from mpdr_core.plant import Plant


@dataclass(frozen=True)
class Coefficients:
    turnover: Estimate
    learning: Estimate
    utilization: Estimate
    ceiling: float
    gap: float
    shift: float
    standards_as_of: Month
    hours_per_unit: PerItem
    cumulative_units: PerItem
    notes: tuple[str, ...]

    def utilization_over(self, first_month: Month, months: int) -> Monthly:
        age = np.maximum(np.arange(months) + first_month - self.standards_as_of, 0)
        return self.ceiling - self.gap / (age + self.shift)


def estimate(plant: Plant, actuals: Actuals) -> Coefficients:
    s, items = plant.settings, plant.items
    dated = actuals.as_of if s.standards_as_of is None else s.standards_as_of
    made = np.nan_to_num(np.where(np.isnan(actuals.production), actuals.sales, actuals.production))
    later = np.arange(actuals.months) + actuals.first_month > dated
    units = items.cumulative_units + made[:, later].clip(0).sum(axis=1)
    learned = np.nan_to_num(units / items.cumulative_units, nan=1) ** np.log2(s.learning.rate)
    u = s.utilization
    return Coefficients(
        Estimate.from_settings(s.turnover.rate),
        Estimate.from_settings(s.learning.rate),
        Estimate.from_settings(u.ceiling - u.gap / (max(actuals.as_of - dated, 0) + u.shift)),
        u.ceiling,
        u.gap,
        u.shift,
        dated,
        items.hours_per_unit * learned,
        units,
        (),
    )
