"""Items that a stock count lacks. Exports leave out lines of zero, but a count may be partial too.

Each count is judged only by the records up to its own month, so it reads the same in later runs.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_contracts.findings import ABSENT_STOCK, RECORDS, Finding, warning
from data_contracts.reconcile.closed_months import ClosedMonths
from data_contracts.settings.plant_toml import CheckSettings
from data_contracts.tables import PRODUCTION, SALES, SHIPMENTS, STOCK
from mpdr_core.arrays import Flags, Floats, ItemMonths, PerItem
from mpdr_core.months import Month, label, spans
from mpdr_core.wording import IN_THE_SETTINGS, figure, listed

NO_LINE = 0
"""The line of a zero that no file has."""
NEAR_ZERO = 3
FULL_SHARE = 0.75
RECENT_COUNTS = 3


@dataclass(frozen=True)
class _Count:
    """The items that are `absent` from it are taken for `zero`, or else left uncounted.

    `in_use` are those that it lists, or that had stock or have sold since their last figure.
    `left` is the stock nearest to zero that the records allow, and is 0 if that is near enough.
    """

    month: Month
    absent: Flags
    in_use: Flags
    left: PerItem
    is_partial: bool
    zero: Flags


def absent_stock(
    facts: pd.DataFrame,
    items: Sequence[str],
    settings: CheckSettings,
    arrived: Collection[Month],
    components: Collection[str] = (),
) -> tuple[pd.DataFrame, list[Finding]]:
    """The facts of zero stock to add to `facts`. The counts of the months `arrived` are new."""
    closed = ClosedMonths.of(facts).last_with_both
    facts = facts[(facts["field"] == "quantity") & (facts["month"] <= closed)]
    facts = facts[facts["item"].isin(items)]
    files = facts[facts["table_name"] == STOCK.name].groupby("month")["file"].last()
    if len(files) < 2 or settings.absent_stock == "uncounted":
        return facts[:0], []
    names, months = np.array(sorted(set(items)), object), range(facts["month"].min(), closed + 1)
    stock, built, sold, shipped = (
        facts[facts["table_name"] == table.name]
        .pivot(index="item", columns="month", values="value")
        .reindex(index=names, columns=months)
        .to_numpy(float)
        for table in (STOCK, PRODUCTION, SALES, SHIPMENTS)
    )
    is_listed = ~np.isnan(shipped)
    sold = np.where(np.outer(is_listed.any(axis=1), is_listed.any(axis=0)), shipped, sold)
    counts = list(_judged(stock, built, sold, months, settings, np.isin(names, list(components))))
    zeros = pd.DataFrame(
        [(c.month, item, files[c.month]) for c in counts for item in names[c.zero]],
        columns=["month", "item", "file"],
    ).assign(table_name=STOCK.name, field="quantity", value=0.0, line=NO_LINE, day=0)

    newest, findings = files.index[-1], []
    told = [c for c in counts if c.month in (newest, *arrived) and (c.zero & c.in_use).any()]
    if told:
        findings.append(_taken_as_zero(told, names, files, settings))
    for count in counts[-1:]:
        if count.month == newest and (count.absent & ~count.zero).any():
            return zeros, [_question(count, names, files[newest])]
        if count.month == newest and count.is_partial:
            findings.append(_mostly_zero(count, files[newest]))
    return zeros, findings


def _judged(
    stock: ItemMonths,
    built: ItemMonths,
    sold: ItemMonths,
    months: range,
    settings: CheckSettings,
    is_component: Flags,
) -> Iterator[_Count]:
    """The counts that lack an item which earlier ones listed, and should have listed it too.

    No table records how much of a component was used, so it may have been all.
    """
    stock, is_stated = stock.copy(), settings.absent_stock == "zero"
    counted = np.flatnonzero(~np.isnan(stock).all(axis=0))
    has_sold = np.logical_or.accumulate(sold > 0, axis=1)
    last, last_at = np.full(len(stock), np.nan), np.zeros(len(stock), int)
    for position, t in enumerate(counted):
        has_line = ~np.isnan(stock[:, t])
        absent = ~has_line & ~np.isnan(last)
        before = counted[:position][-RECENT_COUNTS:]
        stocked = has_sold[:, before] & (has_line | absent)[:, None]
        was_full = _is_full(~np.isnan(stock[:, before]), stocked, sold[:, before] > 0)
        if not (is_stated or was_full.any()):  # then only an item that they all listed is missed
            is_regular = (~np.isnan(stock[:, before])).sum(axis=1) == RECENT_COUNTS
            absent &= is_regular & ((is_regular & has_line).sum() > (is_regular & absent).sum())
        if absent.any():
            since = np.arange(t + 1) > last_at[:, None]
            left = absent * _left(last, built[:, : t + 1], sold[:, : t + 1], since, settings)
            left *= ~is_component
            held = absent & (last != 0)
            is_partial = held.sum() > has_line.sum()
            zero = absent if is_stated else absent & (left == 0) & (not is_partial)
            in_use = has_line | held | (since & (sold[:, : t + 1] > 0)).any(axis=1)
            yield _Count(months[t], absent, in_use, left, is_partial, zero)
            stock[zero, t] = 0
        known = ~np.isnan(stock[:, t])
        last[known], last_at[known] = stock[known, t], t


def _is_full(has_figure: Flags, stocked: Flags, selling: Flags) -> Flags:
    """For each count. Even a full one lacks what is sold out, and what is only made to order."""
    figures = has_figure.sum(axis=0)
    has_the_stocked = figures > FULL_SHARE * (has_figure | stocked).sum(axis=0)
    return np.asarray(has_the_stocked & (figures > (has_figure | selling).sum(axis=0) / 2))


def _left(
    last: PerItem, built: ItemMonths, sold: ItemMonths, since: Flags, settings: CheckSettings
) -> PerItem:
    """Where a month's production or sales are not recorded, they may have been anything."""
    # An item that the production records never list is not in them, rather than never built.
    unrecorded = np.isnan(built).all(axis=0) | ~(built > 0).any(axis=1, keepdims=True)
    may_be_more = (since & unrecorded).any(axis=1)
    may_be_less = (since & np.isnan(sold).all(axis=0)).any(axis=1)
    built, sold = np.nan_to_num(built) * since, np.nan_to_num(sold) * since
    left: Floats = np.nan_to_num(last) + (built - sold).sum(axis=1)
    near = np.maximum(settings.stock_tolerance * np.maximum(built, sold).max(axis=1), NEAR_ZERO)
    is_far = ((left > near) & ~may_be_less) | ((left < -near) & ~may_be_more)
    return np.where(is_far, left, 0)


def _taken_as_zero(
    counts: list[_Count], names: np.ndarray, files: pd.Series, settings: CheckSettings
) -> Finding:
    newest_first = [item for count in counts[::-1] for item in names[count.zero & count.in_use]]
    detail = (
        f"{files[counts[-1].month]}: the stock count of {spans(c.month for c in counts)} has no "
        f"figure for {listed(dict.fromkeys(newest_first))}, which earlier counts had. That is "
        "taken as sold out, with a stock of 0. If some is left, add it to the count."
    )
    if not settings.absent_stock:
        detail += (
            f'{IN_THE_SETTINGS}for partial counts, set absent_stock = "uncounted" under [checks].'
        )
    return warning(STOCK.name, ABSENT_STOCK, detail)


def _mostly_zero(count: _Count, file: str) -> Finding:
    """An answer that was given long ago must not let a broken export empty the store unnoticed."""
    detail = (
        f"{file}: the stock count of {label(count.month)} lacks most items, so the plan starts "
        "with none of them in stock. Check that the export is complete."
    )
    return warning(RECORDS, "the count has most items", detail)


def _question(count: _Count, names: np.ndarray, file: str) -> Finding:
    if count.is_partial:
        lacking, why = count.absent & count.in_use, "that is more than half of the items"
    else:
        lacking, row = count.left != 0, np.abs(count.left).argmax()
        why = (
            f'the last count of "{names[row]}", with the production and sales recorded since, '
            f"leaves {figure(count.left[row])}"
        )
    asked = (
        f"{file}: the stock count of {label(count.month)} has no figure for "
        f"{listed(names[lacking])}, which earlier counts had. Exports leave out what is sold out, "
        f"but {why}. Is an item that a count leaves out at zero, or was it not counted?"
    )
    detail = (
        f"{asked} Complete the count, or answer at the desk, under Now.{IN_THE_SETTINGS}under "
        '[checks], set absent_stock = "zero", or "uncounted" to roll such items on.'
    )
    return Finding(STOCK.name, ABSENT_STOCK, "error", detail, asked=asked)
