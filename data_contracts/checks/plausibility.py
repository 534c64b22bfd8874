"""Whether the tables make sense together: people and stock balance, and no month looks wrong."""

from collections.abc import Collection
from typing import Any

import great_expectations.expectations as gxe
import numpy as np
import pandas as pd
from great_expectations.expectations.metadata_types import FailureSeverity

from data_contracts.checks.checkpoints import Check, Suite, place, whose
from data_contracts.reconcile.absent_stock import NO_LINE
from data_contracts.settings.plant_toml import CheckSettings
from mpdr_core.months import Month, label
from mpdr_core.wording import IN_THE_SETTINGS, figure

NEVER_REFUSED = 3
"""People or units by which any month may be out, however small the plant."""
MOST_JUMP, SMALL_CREW = 0.3, 20
"""The share by which headcount may change in a month. A smaller crew counts as that many."""
EARLIEST_COUNT = 24
TOTAL_TIMES, ITEM_TIMES = 2, 4
"""How many times above or below the usual a month's sales may be."""


class Plausibility:
    """Oddities are only raised for the `watched` months, so that none is repeated for years."""

    def __init__(
        self, facts: pd.DataFrame, watched: Collection[Month], settings: CheckSettings
    ) -> None:
        # An item's absence from a count was held against the records when it was taken for zero.
        facts = facts[(facts["table_name"] != "stock") | (facts["line"] != NO_LINE)]
        self._facts = dict(list(facts.groupby(["table_name", "field"])))
        self._nothing = facts[:0]
        self._watched, self._settings = watched, settings

    def suites(
        self,
        bought_in: Collection[str],
        lending: Collection[str],
        replaced: Collection[str],
        components: Collection[str] = (),
    ) -> list[Suite]:
        """No table records purchases of the items `bought_in`, the use of `components`, or moves
        among crews `lending`.
        """
        return [self._people(lending), self._stock(bought_in, components), self._sales(replaced)]

    def _people(self, lending: Collection[str]) -> Suite:
        people = self._rows("workforce", "headcount")
        before = self._beside(people, "workforce", "headcount", months_ago=1)
        hires, quits, layoffs = (
            self._beside(people, "workforce", field) for field in ("hires", "quits", "layoffs")
        )
        expected = before + hires.fillna(0) - quits.fillna(0) - layoffs.fillna(0)
        pool = [people["month"], people["item"].mask(people["item"].isin(lending), "")]
        excess = (people["value"] - expected).groupby(pool).transform("sum", min_count=1)
        expected = people["value"] - excess
        # A column that is not recorded can explain any change in its own direction.
        is_unknown = hires.isna().where(excess > 0, quits.isna() | layoffs.isna()) | before.isna()
        is_explained = is_unknown.groupby(pool).transform("any")
        allowed = self._settings.people_tolerance * before.groupby(pool).transform("sum")
        frame = self._with_imbalance(people, expected, is_explained, allowed)
        jump = (people["value"] - before).abs() / np.maximum(before, SMALL_CREW)
        frame = frame.assign(before=before, jump=jump.where(frame["month"].isin(self._watched)))

        jumps = Check(
            "headcount near the usual",
            gxe.ExpectColumnValuesToBeBetween(
                column="jump",
                max_value=MOST_JUMP,
                severity=FailureSeverity.WARNING,
                description=f"Headcount changes by at most {MOST_JUMP:.0%} in a month.",
            ),
            lambda row: (
                f"{place(row)}: headcount{whose(row)} goes from {figure(row.before)} to "
                f"{figure(row.value)} in {label(row.month)}. Is that right?"
            ),
        )
        balance = _balance("people", "headcount", "hires, quits and layoffs")
        return Suite("Headcount from month to month", "workforce", frame, [*balance, jumps])

    def _stock(self, bought_in: Collection[str], components: Collection[str]) -> Suite:
        stock = self._rows("stock", "quantity")
        built, sold = self._moved(stock, "production"), self._moved(stock, "sales")
        shipped = self._rows("shipments", "quantity")["item"]
        sold = sold.mask(stock["item"].isin(shipped), self._moved(stock, "shipments"))
        expected = self._beside(stock, "stock", "quantity", months_ago=1) + built - sold
        is_explained = (stock["value"] > expected) & stock["item"].isin(bought_in)
        is_explained |= stock["item"].isin(components)
        moved = np.maximum(built, sold.abs())
        usually_moved = moved.groupby(stock["item"]).transform("mean")
        allowed = self._settings.stock_tolerance * np.maximum(moved, usually_moved)
        frame = self._with_imbalance(stock, expected, is_explained, allowed)
        frame["day"] = frame["day"].where((frame["day"] > 0) & frame["month"].isin(self._watched))

        month_end = Check(
            "counted at month end",
            gxe.ExpectColumnValuesToBeBetween(
                column="day",
                min_value=EARLIEST_COUNT,
                severity=FailureSeverity.WARNING,
                description=f"A count is dated the {EARLIEST_COUNT}th or later.",
            ),
            lambda row: (
                f"{row.file}: the count of {label(row.month)}-{row.day:02.0f} is taken for "
                "the end of that month. If it closed the month before, date it so."
            ),
        )
        balance = _balance(
            "stock", "stock", f"production and {'shipments' if len(shipped) else 'sales'}"
        )
        return Suite("Stock from month to month", "stock", frame, [*balance, month_end])

    def _sales(self, replaced: Collection[str]) -> Suite:
        sales = self._rows("sales", "quantity")
        sold = sales.pivot(index="month", columns="item", values="value").fillna(0)
        is_launched = (sold > 0).cummax()
        recent = sold.where(is_launched).tail(15)
        is_steady = recent.rolling(6).min().shift() >= np.maximum(0.3 * _usual(recent), 10)
        totals = _against_usual(sold.sum(axis=1).to_frame(""), TOTAL_TIMES)
        items = _against_usual(recent, ITEM_TIMES, where=is_steady)
        # When the whole plant is far from the usual, its items need not each say so.
        items = items[~items["month"].isin(totals["month"][totals["distance"] > 1])]
        items = items[~items["item"].isin(replaced)]
        frame = pd.concat([totals, items]) if len(items) else totals
        frame = frame[frame["month"].isin(self._watched)].sort_values("month", kind="stable")
        of_item = frame.merge(sales[["month", "item", "file"]], "left", ["month", "item"])["file"]
        of_month = frame["month"].map(sales.groupby("month")["file"].last())
        frame["file"] = np.where(of_item.isna(), of_month, of_item)

        def say(row: Any) -> str:
            what = f'sales of "{row.item}"' if row.item else "total sales"
            return (
                f"{row.file}: {what} in {label(row.month)} are {figure(row.value)}, far from the "
                f"usual {figure(round(row.usual))}. They are taken as real; check the export."
            )

        near = gxe.ExpectColumnValuesToBeBetween(
            column="distance",
            max_value=1,
            severity=FailureSeverity.WARNING,
            description="Sales are not far from the usual, in total or for a steady item.",
        )
        return Suite("Recent sales", "sales", frame, [Check("sales near the usual", near, say)])

    def _rows(self, table: str, field: str) -> pd.DataFrame:
        return self._facts.get((table, field), self._nothing)

    def _beside(self, rows: pd.DataFrame, table: str, field: str, months_ago: int = 0) -> pd.Series:
        """Another figure for the same item and month as each of `rows`."""
        other = self._rows(table, field).set_index(["month", "item"])["value"]
        keys = pd.MultiIndex.from_arrays([rows["month"] - months_ago, rows["item"]])
        return pd.Series(other.reindex(keys).to_numpy(), rows.index)

    def _moved(self, stock: pd.DataFrame, table: str) -> pd.Series:
        """The units built or sold beside each count. Unknown in a month that the table lacks."""
        has_month = stock["month"].isin(self._rows(table, "quantity")["month"])
        return self._beside(stock, table, "quantity").fillna(0).where(has_month)

    def _with_imbalance(
        self, rows: pd.DataFrame, expected: pd.Series, is_explained: pd.Series, allowed: pd.Series
    ) -> pd.DataFrame:
        imbalance = (rows["value"] - expected).abs().mask(is_explained, 0)
        allowed = np.maximum(allowed, NEVER_REFUSED)
        is_small = (imbalance <= allowed) & rows["month"].isin(self._watched)
        frame = rows.assign(expected=expected, imbalance=imbalance, allowed=allowed)
        return frame.assign(small_imbalance=imbalance.where(is_small))


def _balance(what: str, level: str, movements: str) -> list[Check]:
    """A large imbalance is an error, and a small one a warning."""

    def say(row: Any) -> str:
        return (
            f"{place(row)}: {level}{whose(row)} in {label(row.month)} is {figure(row.value)}, but "
            f"the month before, with {movements}, gives {figure(row.expected)}."
        )

    follows = f"{level.capitalize()} follows from the month before, with {movements}"
    roughly = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A="allowed",
        column_B="imbalance",
        or_equal=True,
        ignore_row_if="either_value_is_missing",
        description=f"{follows}, within the tolerance.",
    )
    exactly = gxe.ExpectColumnValuesToBeBetween(
        column="small_imbalance",
        max_value=0.5,
        severity=FailureSeverity.WARNING,
        description=f"{follows}, with no smaller difference either.",
    )

    def refuse(row: Any) -> str:
        hint = " Correct it, or raise the checks' tolerance if the difference is real."
        moves = " If people changed crews, add a transfer for their route."
        key = f"{IN_THE_SETTINGS}checks.{what}_tolerance."
        return say(row) + hint + (moves if what == "people" and row.item else "") + key

    return [
        Check(f"{what} balance", roughly, refuse),
        Check(f"{what} balance exactly", exactly, say),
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
