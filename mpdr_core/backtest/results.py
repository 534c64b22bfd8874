"""What a backtest finds."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import CrewMonths, ItemMonths, Monthly
from mpdr_core.forecast.overrides import Overrides
from mpdr_core.model.parts.part import Costs
from mpdr_core.model.statement import total


@dataclass(frozen=True)
class Track:
    """What one policy did, and paid, in each month.

    The revisions say how far each plan moved from the one before: in people a month, and as a
    share of production. They are None where there are no successive plans.
    """

    headcount: Monthly
    hires: Monthly
    layoffs: Monthly
    overtime_hours: Monthly
    opening_stock: ItemMonths
    forecast: ItemMonths
    production: ItemMonths
    subcontracted: ItemMonths
    sales: ItemMonths
    costs: Costs
    headcount_revision: float | None = None
    production_revision: float | None = None
    leavers: CrewMonths | None = None

    @property
    def total_cost(self) -> float:
        return total(self.costs)

    @property
    def fill_rate(self) -> float:
        """The share of units delivered in their own month. Older backlog is served first."""
        ordered = np.maximum(self.sales, 0)
        served = np.clip(self.opening_stock + self.production + self.subcontracted, 0, ordered)
        return float(served.sum() / ordered.sum()) if ordered.any() else 1.0


@dataclass(frozen=True)
class Accuracy:
    """One month ahead, with items weighed by their hours. A positive bias forecasts too much."""

    mase: float | None
    bias: float | None


@dataclass(frozen=True)
class Coverage:
    """The share of sales that fell within the forecast's band, so many months ahead."""

    months_ahead: int
    items: float
    total: float


@dataclass(frozen=True)
class Backtest:
    """`variants` holds, under each varied setting, the plant's own method and `steady`."""

    plant: str
    currency: str
    months: range
    items: tuple[str, ...]
    policies: dict[str, Track]
    variants: dict[str, dict[str, Track]]
    accuracy: dict[str, Accuracy]
    notes: tuple[str, ...]
    coverage: tuple[Coverage, ...] = ()
    overrides: Overrides | None = None
    method: str = "mpdr"
