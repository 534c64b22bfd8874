"""A table's entries, parsed and not yet added up."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.grid.selection import Selection
from data_contracts.reading.values.dates import Dates
from mpdr_core.months import parse_month


@dataclass(frozen=True, eq=False)
class Entries:
    """`values` has a row for each entry and a column for each of `figures`.

    A cross table's entries come column by column, so each row of the sheet has several.
    """

    dates: Dates
    item: Column
    figures: tuple[str, ...]
    values: Floats
    others: list[Column]
    selection: Selection

    @property
    def lines(self) -> Integers:
        return self.item.lines

    @cached_property
    def row(self) -> Integers:
        """The row of the sheet that each is on."""
        return np.arange(len(self.lines)) % max(len(self.selection.wanted), 1)

    @cached_property
    def wanted(self) -> Mask:
        """Those that the settings do not pass over. Totals are still checked against the others."""
        since = self.selection.settings.since
        early = self.dates.known & (self.dates.month < parse_month(since)) if since else False
        return self.selection.wanted[self.row] & np.logical_not(early)

    @cached_property
    def not_totals(self) -> Mask:
        return self.labelled(self.selection.settings.not_totals)

    @cached_property
    def stamp(self) -> Integers:
        """Equal for the entries of one date."""
        return self.dates.stamp

    @cached_property
    def key(self) -> Integers:
        """Equal for the entries of one date and item."""
        return self.stamp * len(self.item.texts) + self.item.codes

    @cached_property
    def stamp_number(self) -> Integers:
        """The stamps, counted from 0."""
        return np.asarray(pd.factorize(self.stamp)[0])

    @cached_property
    def key_number(self) -> Integers:
        return np.asarray(pd.factorize(self.key)[0])

    @cached_property
    def filled(self) -> Mask:
        return np.asarray((~np.isnan(self.values)).any(axis=1))

    @cached_property
    def amounts(self) -> Floats:
        """The first figure, with zero for a blank."""
        return np.asarray(np.nan_to_num(self.values[:, 0]))

    def labelled(self, texts: Iterable[str]) -> Mask:
        return np.asarray(np.any([c.among(texts) for c in (self.item, *self.others)], axis=0))

    def sums(self, among: Mask, groups: Integers) -> pd.DataFrame:
        return pd.DataFrame(self.values[among]).groupby(groups[among]).sum(min_count=1)

    def by_row(self, values: Floats | Integers | Mask) -> Floats:
        return np.bincount(self.row, values, len(self.selection.wanted)).astype(np.float64)
