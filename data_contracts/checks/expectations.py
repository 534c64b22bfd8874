"""What each table must look like: ranges, keys, known items and months."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from data_contracts.checks.suites import Check, Suite, expect
from data_contracts.reconcile.overlaps import ROW_KEY, repeated
from data_contracts.sources.versions import Version
from data_contracts.tables import ITEM_FIGURES, OPEN_ORDERS, Table
from mpdr_core.months import label, spans
from mpdr_core.wording import did_you_mean, figure

HUGE = 1e14
RANGES = {
    ("sales", "quantity"): (-HUGE, HUGE),
    ("stock", "quantity"): (-HUGE, HUGE),
    ("open_orders", "quantity"): (-HUGE, HUGE),
    ("workforce", "headcount"): (0, 1e7),
    ("calendar", "hours"): (0, 744),
    ("calendar", "working_days"): (0, 31),
}
ITEM_RANGES = {
    "stock_cover": (-100, 100),
    "stock_base": (-HUGE, HUGE),
    "final_stock": (-HUGE, HUGE),
    "competition": (0, 1),
    "service_level": (0, 0.999999),
    "min_stock": (-HUGE, HUGE),
    "min_cover": (0, 60),
    "max_cover": (0, 60),
    "batch": (1, HUGE),
}
ABOVE_ZERO = (
    "hours_per_unit",
    "holding_cost",
    "backorder_cost",
    "cumulative_units",
    "stock_penalty",
    "service_level",
    "lost_sale_cost",
)
NOT_NEGATIVE = {
    "life": ("items start before they end", "last_month of {} is before its first_month."),
    "stock_range": ("min_stock within max_stock", "min_stock of {} is above its max_stock."),
    "cover_range": ("min_cover within max_cover", "min_cover of {} is above its max_cover."),
    "odd_batch": ("batches are whole", "batch of {} is not a whole number."),
    "two_costs": (
        "one cost of a shortage",
        "{} has both backorder_cost and service_level. Keep one.",
    ),
}


def place(row: Any) -> str:
    return f"{row.file}, line {row.line}"


def table_suites(
    table: Table, facts: pd.DataFrame, arrivals: list[Version], items: list[str] | None
) -> Iterator[Suite]:
    """`items` is None when the item list could not be read, so that no name is held against it."""
    if table is OPEN_ORDERS:
        facts = facts.assign(field="quantity")  # in place of each book's day
    by_field = {f: facts["value"].where(facts["field"] == f) for f in table.figures}
    present = [field for field, values in by_field.items() if values.notna().any()]
    ranges = [_in_range(f, *RANGES.get((table.name, f), (0, HUGE))) for f in present]
    yield Suite(table.name, facts.assign(**by_field), ranges)
    if arrivals and table is not OPEN_ORDERS:  # whose lines all add up
        rows = pd.concat([v.rows.assign(file=v.name) for v in arrivals], ignore_index=True)
        rows = rows[rows["field"].isin(table.figures)]
        yield Suite(table.name, rows, [_unique(table, rows)])
    if table.by_item and items is not None:
        first = facts.groupby(["file", "item"], as_index=False).agg(
            line=("line", "min"), months=("month", "nunique")
        )
        known = expect.ExpectColumnValuesToBeInSet(column="item", value_set=items)
        yield Suite(table.name, first, [Check("known items", known, lambda r: _unknown(r, items))])
    if table.name in ("sales", "workforce"):
        yield _no_missing_month(table, facts[facts["field"] == table.figures[0]])


def _in_range(column: str, low: float, high: float, above: bool = False) -> Check:
    def say(row: Any) -> str:
        value = getattr(row, column)
        whose = f' of "{row.item}"' if row.item else ""
        when = f" in {label(row.month)}" if hasattr(row, "month") else ""
        rule = f"at most {figure(high)}" if value > high else f"at least {figure(low)}"
        rule = "above 0" if above and value <= 0 else rule
        if column == "service_level" and value > high:
            rule = "below 1: write 0.95, or 95%"
        if above and value == 0 and column.endswith("_cost"):
            rule += ", or the best stock has no bound"
        return f"{place(row)}: {column}{whose}{when} is {value:.15g}, but it must be {rule}."

    between = expect.ExpectColumnValuesToBeBetween(
        column=column, min_value=low, max_value=high, strict_min=above
    )
    return Check(f"{column} in range", between, say)


def _unique(table: Table, rows: pd.DataFrame) -> Check:
    unique = expect.ExpectCompoundColumnsToBeUnique(column_list=ROW_KEY)
    return Check("unique keys", unique, lambda row: repeated(table, rows, row))


def _unknown(row: Any, items: list[str]) -> str:
    if not row.item:
        return (
            f"{row.file} has no item column, but the item list has {len(items)} items. If its "
            f'figures are one item\'s, set aliases = {{ "" = "{items[0]}" }} under [items].'
        )
    return (
        f'{place(row)}: item "{row.item}" is not in the item list.{did_you_mean(row.item, items)} '
        "Add it there, or to `ignore` or `aliases` under [items] in plant.toml."
    )


def _no_missing_month(table: Table, facts: pd.DataFrame) -> Suite:
    months = facts.groupby("month", as_index=False)[["file", "line"]].first()

    def say(row: Any) -> str:
        missing = spans(range(row.month - int(row.step) + 1, row.month))
        hint = " If nothing was sold, add a line with 0." if table.name == "sales" else ""
        since = frame["month"][frame["step"] > 1].max()
        if (frame["month"] < since).sum() <= (frame["month"] >= since).sum() / 2:
            hint = (
                f' If the lines before are strays, set since = "{label(since)}" under '
                f"[files.{table.name}] in plant.toml."
            )
        return (
            f"{place(row)}: {table.name} resumes in {label(row.month)}, but {missing} is missing. "
            f"Add it to the inbox.{hint}"
        )

    consecutive = expect.ExpectColumnValuesToBeBetween(column="step", max_value=1)
    frame = months.assign(step=months["month"].diff().fillna(1))
    return Suite(table.name, frame, [Check("no missing month", consecutive, say)])


def item_suite(frame: pd.DataFrame, file: str, quadratic: bool, has_crews: bool) -> Suite:
    """With other crews, an item may take no hours of the first."""
    names = list(frame["item"])
    stands_in = frame["stock_penalty"].notna() & quadratic
    stated_otherwise = frame[["service_level", "lost_sale_cost"]].notna().any(axis=1)
    above_zero = set(ABOVE_ZERO) - ({"hours_per_unit"} if has_crews else set())
    frame = frame.assign(
        file=file,
        life=frame["last_month"] - frame["first_month"],
        needs_hours_per_unit=frame["hours_per_unit"],
        needs_holding_cost=frame["holding_cost"].mask(stands_in, 0),
        needs_backorder_cost=frame["backorder_cost"].mask(stands_in | stated_otherwise, 0),
        stock_range=frame["max_stock"] - frame["min_stock"],
        cover_range=frame["max_cover"] - frame["min_cover"],
        odd_batch=-(frame["batch"] % 1),
        two_costs=-(frame["backorder_cost"] * frame["service_level"]).abs(),
    )

    def given(column: str, instead: str = "") -> Check:
        all_blank = len(frame) > 1 and frame[f"needs_{column}"].isna().all()
        return Check(
            f"{column} is given",
            expect.ExpectColumnValuesToNotBeNull(column=f"needs_{column}"),
            lambda row: (
                f"{file}: {column} is blank for every item. Fill it in, or give one figure for all "
                "under [items.defaults] in plant.toml."
                if all_blank
                else f'{place(row)}: "{row.item}" has no {column}{instead}.'
            ),
        )

    checks = [
        Check(
            "unique keys",
            expect.ExpectColumnValuesToBeUnique(column="item"),
            lambda row: f'{place(row)}: "{row.item}" is listed more than once.',
        ),
        given("hours_per_unit"),
        given("holding_cost", " (nor a unit_cost to derive it from)"),
        given(
            "backorder_cost", " (nor a service_level, lost_sale_cost, or margin and competition)"
        ),
        *(
            _in_range(column, *ITEM_RANGES.get(column, (0, HUGE)), above=column in above_zero)
            for column in ITEM_FIGURES
            if frame[column].notna().any()
        ),
    ]
    if frame["like"].any():
        checks.append(
            Check(
                "like names an item",
                expect.ExpectColumnValuesToBeInSet(column="like", value_set=["", *names]),
                lambda r: f'{place(r)}: like is "{r.like}", no item.{did_you_mean(r.like, names)}',
            )
        )
    for column, (name, problem) in NOT_NEGATIVE.items():
        if frame[column].notna().any():
            between = expect.ExpectColumnValuesToBeBetween(column=column, min_value=0)
            checks.append(Check(name, between, partial(_said_of_item, problem)))
    return Suite("items", frame, checks)


def _said_of_item(problem: str, row: Any) -> str:
    return f"{place(row)}: " + problem.format(f'"{row.item}"')
