"""The shapes of arrays, named. Items run down and months run across."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mpdr_core.months import Month

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Monthly: TypeAlias = Floats
PerItem: TypeAlias = Floats
ItemMonths: TypeAlias = Floats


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
