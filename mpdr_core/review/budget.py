"""The budget in money, whether it is given by item, by family or for the plant, or in units."""

import numpy as np
import pandas as pd

from mpdr_core.arrays import Flags, Floats, ItemMonths, Monthly
from mpdr_core.months import Month
from mpdr_core.plant.items import Items


class Budget:
    """A family's figure takes in those of its items, and the plant's takes in all others.

    Units are valued at the month's price; those of several items, at the `mix` in which they sell.
    """

    def __init__(
        self, facts: pd.DataFrame, items: Items, first_month: Month, price: ItemMonths, mix: Floats
    ) -> None:
        self._items, self._price, self._mix = items, price, mix.clip(0)
        self._months = range(first_month, first_month + price.shape[1])
        self._facts = facts[facts["month"].isin(self._months)]
        self._names = list(self._facts["item"].unique())
        families = set(items.family) - {""}
        # A family may be named after one of its items.
        self._families = families if set(self._names) <= families else families - set(items.names)

    @property
    def covered(self) -> Flags:
        """The items and months for which it has a figure, if only as part of a larger one."""
        cells = np.zeros(self._price.shape, bool)
        for name, is_given in zip(self._names, self._in_money().notna().to_numpy(), strict=True):
            cells[self._rows(name)] |= is_given
        return cells

    def by_family(self) -> pd.DataFrame:
        """Month, family and budget. What the plant's leaves beyond its families' is of none."""
        items, given = self._items, self._in_money()
        rows = [items.row.get(name) for name in given.index]
        families = [
            name if row is None or name in self._families else items.family[row]
            for name, row in zip(given.index, rows, strict=True)
        ]
        of_items = given.drop("", errors="ignore").groupby(
            np.array(families, object)[given.index != ""]
        )
        sums = given[given.index.isin(self._families)].combine_first(of_items.sum(min_count=1))
        if "" in given.index:
            rest = given.loc[""] - sums.drop("", errors="ignore").sum()
            sums = rest.to_frame("").T.combine_first(sums)
        long = sums.rename_axis(index="family", columns="month").stack().dropna()
        return pd.DataFrame(long.rename("budget").reset_index())

    def _in_money(self) -> pd.DataFrame:
        """Names down, and months across."""

        def given(field: str) -> pd.DataFrame:
            rows = self._facts[self._facts["field"] == field]
            wide = rows.pivot(index="item", columns="month", values="value")
            return wide.reindex(index=self._names, columns=self._months).astype(float)

        prices = np.reshape([self._price_of(x) for x in self._names], (-1, len(self._months)))
        return given("revenue").fillna(given("quantity") * prices)

    def _price_of(self, name: str) -> Monthly:
        """An item without a price has no revenue either, so its share of the units counts as 0."""
        rows = self._rows(name)
        if np.isnan(self._price[rows]).all():
            return np.full(len(self._months), np.nan)
        weights = self._mix[rows] if self._mix[rows].any() else None
        return np.asarray(np.average(np.nan_to_num(self._price[rows]), axis=0, weights=weights))

    def _rows(self, name: str) -> list[int]:
        if name in self._items.row and name not in self._families:
            return [self._items.row[name]]
        return [row for row, family in enumerate(self._items.family) if name in ("", family)]
