"""A table's entries, parsed and not yet added up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.values.dates import Dates


@dataclass(frozen=True, eq=False)
class Entries:
    """`values` has a row for each entry and a column for each of `figures`."""

    dates: Dates
    item: Column
    figures: tuple[str, ...]
    values: Floats
    others: list[Column]

    @property
    def lines(self) -> Integers:
        return self.item.lines

    @cached_property
    def stamp(self) -> Integers:
        """Equal for the entries of one date."""
        return self.dates.month * 32 + self.dates.day

    @cached_property
    def key(self) -> Integers:
        """Equal for the entries of one date and item."""
        return self.stamp * len(self.item.texts) + self.item.codes

    @cached_property
    def filled(self) -> Mask:
        return np.asarray((~np.isnan(self.values)).any(axis=1))

    def sums(self, among: Mask, groups: Integers) -> pd.DataFrame:
        return pd.DataFrame(self.values[among]).groupby(groups[among]).sum(min_count=1)
