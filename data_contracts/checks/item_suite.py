"""What the item list must look like."""

from collections.abc import Sequence
from typing import Any

import great_expectations.expectations as gxe
import pandas as pd
from great_expectations.execution_engine import PandasExecutionEngine
from great_expectations.expectations.expectation import ColumnMapExpectation
from great_expectations.expectations.metrics import (
    ColumnMapMetricProvider,
    column_condition_partial,
)
from great_expectations.expectations.row_conditions import AndCondition, Column

from data_contracts.checks.checkpoints import Check, Suite, place
from data_contracts.checks.table_suites import HUGE, in_range
from data_contracts.tables import ITEM_FIGURES
from mpdr_core.wording import IN_THE_SETTINGS, did_you_mean

RANGES = {
    "stock_cover": (-100, 100),
    "stock_base": (-HUGE, HUGE),
    "final_stock": (-HUGE, HUGE),
    "competition": (0, 1),
    "service_level": (0, 0.999999),
    "min_stock": (-HUGE, HUGE),
    "min_cover": (0, 60),
    "max_cover": (0, 60),
    "batch": (1, HUGE),
    "like_share": (0, 10),
}
ABOVE_ZERO = {
    "holding_cost",
    "backorder_cost",
    "cumulative_units",
    "stock_penalty",
    "service_level",
    "lost_sale_cost",
}
IN_ORDER = (
    ("items start before they end", "first_month", "last_month"),
    ("min_stock within max_stock", "min_stock", "max_stock"),
    ("min_cover within max_cover", "min_cover", "max_cover"),
)
NOR = {
    "holding_cost": " (nor a unit cost to derive it from)",
    "backorder_cost": " (nor a service level, lost sale cost, or margin and competition)",
}


class ColumnValuesAreWhole(ColumnMapMetricProvider):
    condition_metric_name = "column_values.whole"

    @column_condition_partial(engine=PandasExecutionEngine)
    def _pandas(cls, column: pd.Series, **_: Any) -> pd.Series:
        return column % 1 == 0


class ExpectColumnValuesToBeWhole(ColumnMapExpectation):
    map_metric = ColumnValuesAreWhole.condition_metric_name


def item_suite(items: pd.DataFrame, file: str, quadratic: bool, has_crews: bool) -> Suite:
    """With other crews, an item may take no hours of the first."""

    def has(*columns: str) -> bool:
        return bool(items[list(columns)].notna().all(axis=1).any())

    above_zero = ABOVE_ZERO if has_crews else {"hours_per_unit", *ABOVE_ZERO}
    penalty = ["stock_penalty"] if quadratic else []
    checks = [
        _unique(),
        _given(items, "hours_per_unit"),
        _given(items, "holding_cost", unless=penalty),
        _given(items, "backorder_cost", unless=["service_level", "lost_sale_cost", *penalty]),
    ]
    for column in (x for x in ITEM_FIGURES if has(x) and x != "price"):  # which refuses nothing
        checks.append(in_range(column, *RANGES.get(column, (0, HUGE)), column in above_zero))
    if items["like"].any():
        checks.append(_like_an_item(list(items["item"])))
    checks += [_in_order(name, low, high) for name, low, high in IN_ORDER if has(low, high)]
    if has("batch"):
        checks.append(_whole_batches())
    if has("backorder_cost", "service_level"):
        checks.append(_one_shortage_cost())
    return Suite("The item list", "items", items.assign(file=file), checks)


def _unique() -> Check:
    return Check(
        "unique keys",
        gxe.ExpectColumnValuesToBeUnique(column="item", description="Each item is listed once."),
        lambda row: f'{place(row)}: "{row.item}" is listed more than once.',
    )


def _given(items: pd.DataFrame, column: str, unless: Sequence[str] = ()) -> Check:
    """An item that has one of the figures `unless` can do without this one."""
    is_all_blank = len(items) > 1 and items[[column, *unless]].isna().all(axis=None)

    def say(row: Any) -> str:
        if is_all_blank:
            return (
                f"{row.file}: {column.replace('_', ' ')} is blank for every item. Fill it in, or "
                "give one figure for a typical item."
                f"{IN_THE_SETTINGS}{column} under [items.defaults]."
            )
        return f'{place(row)}: "{row.item}" has no {column.replace("_", " ")}{NOR.get(column, "")}.'

    lacking = AndCondition(conditions=[Column(other).is_null() for other in unless])
    given = gxe.ExpectColumnValuesToNotBeNull(
        column=column,
        row_condition=lacking if unless else None,
        description=f"Each item has {' or '.join([column, *unless])}.",
    )
    return Check(f"{column} is given", given, say)


def _like_an_item(names: list[str]) -> Check:
    return Check(
        "like names an item",
        gxe.ExpectColumnValuesToBeInSet(
            column="like", value_set=["", *names], description='Each "like" names an item.'
        ),
        lambda row: f'{place(row)}: like is "{row.like}", no item.{did_you_mean(row.like, names)}',
    )


def _in_order(name: str, low: str, high: str) -> Check:
    def say(row: Any) -> str:
        if low == "first_month":
            return f'{place(row)}: {high} of "{row.item}" is before its {low}.'
        return f'{place(row)}: {low} of "{row.item}" is above its {high}.'

    in_order = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A=high,
        column_B=low,
        or_equal=True,
        ignore_row_if="either_value_is_missing",
        description=f"No {low} is beyond the item's {high}.",
    )
    return Check(name, in_order, say)


def _whole_batches() -> Check:
    return Check(
        "batches are whole",
        ExpectColumnValuesToBeWhole(column="batch", description="Each batch is a whole number."),
        lambda row: f'{place(row)}: batch of "{row.item}" is not a whole number.',
    )


def _one_shortage_cost() -> Check:
    return Check(
        "one cost of a shortage",
        gxe.ExpectColumnValuesToBeNull(
            column="service_level",
            row_condition=Column("backorder_cost").is_not_null(),
            description="No item has both backorder_cost and service_level.",
        ),
        lambda row: (
            f'{place(row)}: "{row.item}" has both a backorder cost and a service level. Keep one.'
        ),
    )
