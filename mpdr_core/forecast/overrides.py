"""Whether the planner's own forecast has done better than the statistical one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mpdr_core.arrays import Flags, Floats
from mpdr_core.forecast.own_forecast import foreseen
from mpdr_core.forecast.stock_outs import out_of_stock
from mpdr_core.plant.shocks import without_shocks
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted

FEWEST_MONTHS = 3
ALIKE = 0.05
"""Errors within this share of each other are called equal."""


@dataclass(frozen=True)
class Overrides:
    """Each one's misses one month ahead, as a share of sales, in the `months` that both covered.

    Those of `families` are misses of a family's total, so its items' may cancel.
    """

    months: int
    own_error: float
    statistical_error: float
    families: Mapping[str, "Overrides"] = field(default_factory=dict)

    def __str__(self) -> str:
        return self._in_words("Your own forecast")

    @property
    def sentences(self) -> list[str]:
        by_family = self.families.items()
        return [
            str(self),
            *(x._in_words(f'For "{name}" as a whole, yours') for name, x in by_family),
        ]

    def _in_words(self, subject: str) -> str:
        if self.months < FEWEST_MONTHS:
            verdict = "It is too early to say whether it helps"
        elif np.isclose(self.own_error, self.statistical_error, rtol=ALIKE):
            verdict = "It has made little difference"
        else:
            verdict = f"It has {'helped' if self.own_error < self.statistical_error else 'hurt'}"
        return (
            f"{subject} missed sales by {self.own_error:.1%}, and the statistical one by "
            f"{self.statistical_error:.1%}, in the {counted(self.months, 'month')} that both "
            f"covered. {verdict}."
        )


def judged(situation: Situation) -> Overrides | None:
    """With items weighed by their hours. Neither is held to a shock's months, or a stock-out's."""
    plant, items, actuals = situation.plant, situation.plant.items, situation.actuals
    usual = without_shocks(actuals.sales, actuals.first_month, items, situation.shocks)
    is_telling = (usual == actuals.sales) & ~out_of_stock(items, actuals)[items.original]
    sales = items.passed_on(actuals.sales, actuals.first_month)
    statistical = situation.projected.over(actuals.first_month, actuals.months)
    statistical = np.broadcast_to(statistical, sales.shape)
    own = foreseen(situation, statistical)
    covered = is_telling & ~np.isnan(own + statistical)
    figures = np.where(covered, [sales, own - sales, statistical - sales], 0)

    def record(sizes: Floats, months: Flags) -> Overrides | None:
        sold, own_miss, statistical_miss = sizes.tolist()
        return (
            Overrides(int(months.sum()), own_miss / sold, statistical_miss / sold) if sold else None
        )

    families = {
        name: record(np.abs(figures[:, rows].sum(axis=1)).sum(axis=1), covered[rows].any(axis=0))
        for name, rows in items.members.items()
    }
    of_all = record(np.abs(figures).sum(axis=2) @ plant.labour, covered.any(axis=0))
    return of_all and replace(of_all, families={n: x for n, x in families.items() if x})
