"""What each table of records must look like: ranges, keys, known items and months."""

from collections.abc import Iterator, Sequence
from typing import Any

import great_expectations.expectations as gxe
import pandas as pd
from great_expectations.expectations.metadata_types import FailureSeverity
from great_expectations.expectations.row_conditions import Column

from data_contracts.checks.checkpoints import Check, Suite, place, whose
from data_contracts.findings import KNOWN_ITEMS
from data_contracts.reconcile.overlaps import ROW_KEY, repeated
from data_contracts.sources.versions import Version
from data_contracts.tables import BUDGET, OF_A_FAMILY, RECEIPTS, SALES, STOCK, WORKFORCE, Table
from mpdr_core.months import label, spans
from mpdr_core.wording import IN_THE_SETTINGS, did_you_mean, figure

HUGE = 1e14
RANGES = {
    ("sales", "quantity"): (-HUGE, HUGE),
    ("shipments", "quantity"): (-HUGE, HUGE),
    ("stock", "quantity"): (-HUGE, HUGE),
    ("open_orders", "quantity"): (-HUGE, HUGE),
    ("receipts", "quantity"): (-HUGE, HUGE),
    ("budget", "revenue"): (-HUGE, HUGE),
    ("workforce", "headcount"): (0, 1e7),
    ("calendar", "hours"): (0, 744),
    ("calendar", "working_days"): (0, 31),
}


def table_suites(
    table: Table,
    facts: pd.DataFrame,
    arrivals: list[Version],
    items: list[str] | None,
    materials: Sequence[str] = (),
) -> Iterator[Suite]:
    """One for the table's monthly `facts`, and one for the lines of its `arrivals`.

    `items` is None when the item list could not be read, so that no name is held against it.
    """
    if table.is_book or table is STOCK:
        facts = facts.assign(field="quantity")  # in place of a book's day, or a material's mark
    # A row has only one of the figures, since each may come from another file and line.
    figures = {name: facts["value"].where(facts["field"] == name) for name in table.figures}
    frame = facts[["month", "item", "file", "line"]].assign(**figures)
    given = [name for name in table.figures if frame[name].notna().any()]
    checks = [in_range(name, *RANGES.get((table.name, name), (0, HUGE))) for name in given]
    if table == BUDGET and items is not None:
        checks.append(_known_in_budget(items))
    elif table.has_items and items is not None:
        checks.append(_known_items(items, materials if table in (STOCK, RECEIPTS) else ()))
    if table in (SALES, WORKFORCE) and table.figures[0] in given:
        checks.append(_no_missing_month(table, frame))
    title = table.name.replace("_", " ").capitalize()
    if checks:
        yield Suite(f"{title} by month", table.name, frame, checks)
    if arrivals and not table.is_book:  # whose lines all add up
        lines = pd.concat([v.rows.assign(file=v.name) for v in arrivals], ignore_index=True)
        lines = lines[lines["field"].isin(table.figures)]
        yield Suite(f"{title} in new files", table.name, lines, [_unique(table, lines)])


def in_range(column: str, low: float, high: float, above_zero: bool = False) -> Check:
    at_least = "above 0" if above_zero else f"at least {figure(low)}"
    at_most = "below 1" if column == "service_level" else f"at most {figure(high)}"

    def say(row: Any) -> str:
        value = getattr(row, column)
        when = f" in {label(row.month)}" if hasattr(row, "month") else ""
        rule = at_most if value > high else at_least
        if column == "service_level" and value > high:
            rule += ": write 0.95, or 95%"
        if column == "like_share" and value > high:
            rule += ": write 0.3, or 30%"
        if above_zero and value == 0 and column.endswith("_cost"):
            rule += ", or the best stock has no bound"
        return f"{place(row)}: {column}{whose(row)}{when} is {value:.15g}, but it must be {rule}."

    limits = [words for words, bound in ((at_least, low), (at_most, high)) if abs(bound) < HUGE]
    between = gxe.ExpectColumnValuesToBeBetween(
        column=column,
        min_value=low,
        max_value=high,
        strict_min=above_zero,
        description=f"Each {column} is {' and '.join(limits) or 'of a possible size'}.",
    )
    return Check(f"{column} in range", between, say)


def _unique(table: Table, lines: pd.DataFrame) -> Check:
    unique = gxe.ExpectCompoundColumnsToBeUnique(
        column_list=ROW_KEY, description="No file has two lines for the same figure."
    )
    return Check("unique keys", unique, lambda row: repeated(table, lines, row))


def _known_items(items: list[str], materials: Sequence[str]) -> Check:
    where, items = "item list" + " or the material list" * bool(materials), [*items, *materials]

    def say(row: Any) -> str:
        if row.item.startswith(OF_A_FAMILY):
            families = [x.removeprefix(OF_A_FAMILY) for x in items if x.startswith(OF_A_FAMILY)]
            name = row.item.removeprefix(OF_A_FAMILY)
            return (
                f'{place(row)}: "{name}" is the family of no item in the item list.'
                + did_you_mean(name, families)
            )
        if not row.item:
            return (
                f"{row.file} has no item column, but the item list has {len(items)} items. If its "
                f"figures are one item's, say which.{IN_THE_SETTINGS}"
                f'aliases = {{ "" = "{items[0]}" }} under [items].'
            )
        return (
            f'{place(row)}: item "{row.item}" is not in the {where}.'
            f"{did_you_mean(row.item, items)} "
            f"Add it there, leave it out, or say which item it is.{IN_THE_SETTINGS}`ignore` or "
            "`aliases` under [items]."
        )

    known = gxe.ExpectColumnValuesToBeInSet(
        column="item", value_set=items, description=f"Each item is in the {where}."
    )
    return Check(KNOWN_ITEMS, known, say, _first_of_each)


def _known_in_budget(names: list[str]) -> Check:
    """An item may leave the list while the year's budget still has it."""
    known = gxe.ExpectColumnValuesToBeInSet(
        column="item",
        value_set=["", *names],
        severity=FailureSeverity.WARNING,
        description="Each name is that of an item or a family.",
    )
    return Check(
        KNOWN_ITEMS,
        known,
        lambda row: (
            f'{place(row)}: "{row.item}" is no item and no family.{did_you_mean(row.item, names)} '
            "Its revenue counts in the budget under that name; its units cannot be priced."
        ),
        _first_of_each,
    )


def _first_of_each(unknown: pd.DataFrame) -> pd.DataFrame:
    return unknown.groupby(["file", "item"], as_index=False)["line"].min()


def _no_missing_month(table: Table, frame: pd.DataFrame) -> Check:
    needed = table.figures[0]
    months = frame.dropna(subset=needed).groupby("month", as_index=False)[["file", "line"]].first()
    months["previous"] = months["month"].shift()
    after_gaps = months[months["month"] > months["previous"] + 1]

    def say(row: Any) -> str:
        since = after_gaps["month"].max()
        hint = " If nothing was sold, add a line with 0." if table is SALES else ""
        if (months["month"] < since).sum() <= (months["month"] >= since).sum() / 2:
            hint = (
                f" If the lines before are strays, leave them out.{IN_THE_SETTINGS}"
                f'since = "{label(since)}" under [files.{table.name}].'
            )
        missing = spans(range(int(row.previous) + 1, row.month))
        return (
            f"{place(row)}: {table.name} resumes in {label(row.month)}, but {missing} is missing. "
            f"Add it to the inbox.{hint}"
        )

    complete = gxe.ExpectColumnDistinctValuesToContainSet(
        column="month",
        value_set=list(range(months["month"].min(), months["month"].max() + 1)),
        row_condition=Column(needed).is_not_null(),
        description="No month is missing between the first and the last.",
    )
    return Check("no missing month", complete, say, lambda _: after_gaps)
