"""Whether the planner's own forecast has done better than the statistical one."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import ItemMonths
from mpdr_core.plant.shocks import without_shocks
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted

FEWEST_MONTHS = 3
ALIKE = 0.05
"""Errors within this share of each other are called equal."""


@dataclass(frozen=True)
class Overrides:
    """Each one's misses one month ahead, as a share of sales, in the `months` that both covered."""

    months: int
    own_error: float
    statistical_error: float

    def __str__(self) -> str:
        if self.months < FEWEST_MONTHS:
            verdict = "It is too early to say whether it helps"
        elif np.isclose(self.own_error, self.statistical_error, rtol=ALIKE):
            verdict = "It has made little difference"
        else:
            verdict = f"It has {'helped' if self.own_error < self.statistical_error else 'hurt'}"
        return (
            f"Your own forecast missed sales by {self.own_error:.1%}, and the statistical one by "
            f"{self.statistical_error:.1%}, in the {counted(self.months, 'month')} that both "
            f"covered. {verdict}."
        )


def judged(situation: Situation) -> Overrides | None:
    """With items weighed by their hours. Neither forecast is held to the months of a shock."""
    plant, actuals = situation.plant, situation.actuals
    span, hours_per_unit = (actuals.first_month, actuals.months), plant.labour
    usual = without_shocks(actuals.sales, actuals.first_month, plant.items, situation.shocks)
    sales = np.where(usual == actuals.sales, usual, np.nan)
    own, statistical = situation.foreseen.over(*span), situation.projected.over(*span)
    covered = ~np.isnan(sales + own + statistical)

    def hours(units: ItemMonths) -> float:
        return float(hours_per_unit @ np.where(covered, np.abs(units), 0).sum(axis=1))

    if not (sold := hours(sales)):
        return None
    months = int(covered.any(axis=0).sum())
    return Overrides(months, hours(own - sales) / sold, hours(statistical - sales) / sold)
