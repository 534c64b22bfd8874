"""The shapes of arrays, named. Items or crews run down, and months run across."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mpdr_core.months import Month

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.int64]
Monthly: TypeAlias = Floats
PerItem: TypeAlias = Floats
ItemMonths: TypeAlias = Floats
CrewMonths: TypeAlias = Floats


@dataclass(frozen=True)
class Dated:
    """Figures whose last axis is the months from `first_month` on. NaN is not given."""

    first_month: Month
    values: Floats

    def over(self, first_month: Month, months: int) -> Floats:
        """The figures for another span of months, NaN where there are none."""
        columns = np.arange(months) + first_month - self.first_month
        given = (columns >= 0) & (columns < self.values.shape[-1])
        result = np.full((*self.values.shape[:-1], months), np.nan)
        result[..., given] = self.values[..., columns[given]]
        return result


NO_MONTHS = Dated(0, np.empty(0))


def shift(figures: Any, months: int = 1) -> Any:
    """Numbers or expressions, each so many months later. The first months get 0."""
    return figures @ np.eye(figures.shape[-1], k=months)


def running_total(figures: Any) -> Any:
    """Of numbers or expressions, along the months."""
    return figures @ np.tri(figures.shape[-1]).T


def whole_by_running_total(quantities: Floats) -> Floats:
    """Whole figures whose running total along the months stays within a half of the original."""
    return np.diff(np.floor(np.cumsum(quantities, axis=-1) + 0.5), axis=-1, prepend=0)


def log_spread(cv: PerItem) -> PerItem:
    """The standard deviation of log demand (s), from its coefficient of variation (eq. 22)."""
    return np.sqrt(np.log1p(cv**2))
