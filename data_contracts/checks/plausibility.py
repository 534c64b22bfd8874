"""Whether the tables make sense together: people and stock balance, and no month looks wrong."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.checks.expectations import place
from data_contracts.checks.suites import Check, Suite, expect
from data_contracts.settings.plant_toml import CheckSettings
from mpdr_core.months import Month, label
from mpdr_core.wording import figure

NEVER_REFUSED = 3
"""People or units by which any month may be out, however small the plant."""


class Plausibility:
    """Oddities are only raised for the `watched` months, so that none is repeated for years."""

    def __init__(
        self, facts: pd.DataFrame, watched: Collection[Month], settings: CheckSettings
    ) -> None:
        self._facts = dict(list(facts.groupby(["table_name", "field"])))
        self._nothing = facts[:0]
        self._watched, self._settings = watched, settings

    def suites(self, bought_in: Collection[str]) -> Iterator[Suite]:
        """Stock of the items `bought_in` also rises by purchases, which no table records."""
        yield self._people()
        yield self._stock(bought_in)
        yield self._sales()

    def _people(self) -> Suite:
        people = self._rows("workforce", "headcount")
        before = self._beside(people, "workforce", "headcount", months_ago=1)
        hires, quits, layoffs = (
            self._beside(people, "workforce", field) for field in ("hires", "quits", "layoffs")
        )
        expected = before + hires.fillna(0) - quits.fillna(0) - layoffs.fillna(0)
        off = people["value"] - expected
        # A column that is not recorded can explain any change in its own direction.
        off = off.where(np.where(off > 0, hires.notna(), quits.notna() & layoffs.notna()), 0)
        allowed = np.maximum(self._settings.people_tolerance * before, NEVER_REFUSED)
        jump = (people["value"] - before).abs() / np.maximum(before, 20)
        frame = self._with_imbalance(people, expected, off, allowed).assign(
            before=before, jump=jump.where(people["month"].isin(self._watched))
        )

        def say(row: Any) -> str:
            return (
                f"{place(row)}: headcount{_of(row)} in {label(row.month)} is "
                f"{figure(row.value)}, but the month before, with hires, quits and layoffs, gives "
                f"{figure(row.expected)}."
            )

        jumps = Check(
            "headcount near the usual",
            expect.ExpectColumnValuesToBeBetween(column="jump", max_value=0.3),
            lambda row: (
                f"{place(row)}: headcount{_of(row)} goes from {figure(row.before)} to "
                f"{figure(row.value)} in {label(row.month)}. Is that right?"
            ),
            "warning",
        )
        return Suite("workforce", frame, [*_balance("people", say), jumps])

    def _stock(self, bought_in: Collection[str]) -> Suite:
        stock = self._rows("stock", "quantity")
        built, sold = (
            self._beside(stock, table, "quantity")
            .fillna(0)
            .where(stock["month"].isin(self._rows(table, "quantity")["month"]))
            for table in ("production", "sales")
        )
        expected = self._beside(stock, "stock", "quantity", months_ago=1) + built - sold
        off = stock["value"] - expected
        off = off.mask((off > 0) & stock["item"].isin(bought_in), 0)
        moved = np.maximum(built, sold.abs())
        moved = np.maximum(moved, moved.groupby(stock["item"]).transform("mean"))
        allowed = np.maximum(self._settings.stock_tolerance * moved, NEVER_REFUSED)
        dated = stock["day"].where((stock["day"] > 0) & stock["month"].isin(self._watched))
        frame = self._with_imbalance(stock, expected, off, allowed).assign(dated=dated)

        def say(row: Any) -> str:
            return (
                f'{place(row)}: stock of "{row.item}" in {label(row.month)} is '
                f"{figure(row.value)}, but the month before, with production and sales, gives "
                f"{figure(row.expected)}."
            )

        month_end = Check(
            "counted at month end",
            expect.ExpectColumnValuesToBeBetween(column="dated", min_value=24),
            lambda row: (
                f"{row.file}: the count of {label(row.month)}-{row.day:02} is taken for "
                "the end of that month. If it closed the month before, date it so."
            ),
            "warning",
        )
        return Suite("stock", frame, [*_balance("stock", say), month_end])

    def _sales(self) -> Suite:
        sales = self._rows("sales", "quantity")
        by_item = sales.pivot(index="month", columns="item", values="value").fillna(0)
        recent = by_item.where(by_item.gt(0).cummax()).tail(15)  # from each item's launch
        steady = recent.rolling(6).min().shift() >= np.maximum(0.3 * _usual(recent), 10)
        totals = _against_usual(by_item.sum(axis=1).to_frame(""), factor=2)
        items = _against_usual(recent, factor=4, where=steady)
        # When the whole plant is far from the usual, its items need not each say so.
        items = items[~items["month"].isin(totals["month"][totals["distance"] > 1])]
        frame = pd.concat([totals, items]) if len(items) else totals
        frame = frame[frame["month"].isin(self._watched)].sort_values("month", kind="stable")
        of_item = frame.merge(sales[["month", "item", "file"]], "left", ["month", "item"])["file"]
        of_month = frame["month"].map(sales.groupby("month")["file"].last())
        frame["file"] = np.where(of_item.isna(), of_month, of_item)

        def say(row: Any) -> str:
            whose = f'sales of "{row.item}"' if row.item else "total sales"
            return (
                f"{row.file}: {whose} in {label(row.month)} are {figure(row.value)}, far from the "
                f"usual {figure(round(row.usual))}. They are taken as real; check the export."
            )

        near = expect.ExpectColumnValuesToBeBetween(column="distance", max_value=1)
        return Suite("sales", frame, [Check("sales near the usual", near, say, "warning")])

    def _rows(self, table: str, field: str) -> pd.DataFrame:
        return self._facts.get((table, field), self._nothing)

    def _beside(self, rows: pd.DataFrame, table: str, field: str, months_ago: int = 0) -> pd.Series:
        """Another figure for the same item and month as each of `rows`."""
        other = self._rows(table, field).set_index(["month", "item"])["value"]
        keys = pd.MultiIndex.from_arrays([rows["month"] - months_ago, rows["item"]])
        return pd.Series(other.reindex(keys).to_numpy(), rows.index)

    def _with_imbalance(
        self, rows: pd.DataFrame, expected: pd.Series, off: pd.Series, allowed: pd.Series
    ) -> pd.DataFrame:
        small = (off.abs() <= allowed) & rows["month"].isin(self._watched)
        return rows.assign(expected=expected, large=off.abs() / allowed, small=off.abs()[small])


def _of(row: Any) -> str:
    return f' of "{row.item}"' if row.item else ""


def _balance(what: str, say: Any) -> list[Check]:
    hint = f" Correct it, or raise checks.{what}_tolerance if the difference is real."
    large = expect.ExpectColumnValuesToBeBetween(column="large", max_value=1)
    small = expect.ExpectColumnValuesToBeBetween(column="small", max_value=0.5)
    return [
        Check(f"{what} balance", large, lambda row: say(row) + hint),
        Check(f"{what} balance exactly", small, say, "warning"),
    ]


def _usual(sales: pd.DataFrame) -> pd.DataFrame:
    return sales.rolling(12, min_periods=3).median().shift()


def _against_usual(sales: pd.DataFrame, factor: float, where: Any = True) -> pd.DataFrame:
    """`distance` passes 1 at `factor` times off both the last year and the same month in it."""

    def distance(reference: pd.DataFrame) -> pd.DataFrame:
        return np.log((sales.clip(lower=0) + 3) / (reference.clip(lower=0) + 3)).abs()

    usual = _usual(sales)
    nearest = np.fmin(distance(usual), distance(sales.shift(12))).where(usual.notna() & where)
    columns = {"value": sales, "usual": usual, "distance": nearest / np.log(factor)}
    keys = pd.MultiIndex.from_product([sales.index, sales.columns], names=["month", "item"])
    flat = {name: values.to_numpy().ravel() for name, values in columns.items()}
    return pd.DataFrame(flat, keys).dropna(subset="distance").reset_index()
