"""What there is of each material, what is on order, and how much more could come in time."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpdr_core.arrays import Flags, Floats, PerItem
from mpdr_core.months import Month
from mpdr_core.plant.bill import Materials
from mpdr_core.plant.changes import dated
from mpdr_core.plant.situation import Situation

ROUNDING = 1e-6


@dataclass(frozen=True)
class MaterialSupply:
    """Materials run down. One that was never counted is NaN `on_hand`, and has no `most`.

    One that the last count lacks `is_rolled_on` from an earlier one, or else `is_used_up`. The
    first month's `receipts` include those that are `overdue`. `most` is what can have been used by
    the end of each month. A dated change has `delayed` so much of those that it names.
    """

    on_hand: Floats
    is_rolled_on: Flags
    is_used_up: Flags
    overdue: Floats
    receipts: Floats
    most: Floats
    delayed: dict[str, float]


class _Awaited(NamedTuple):
    overdue: Floats
    due: Floats
    delayed: dict[str, float]


def material_supply(situation: Situation, months: int) -> MaterialSupply:
    materials, as_of = situation.plant.bill.materials, situation.actuals.as_of
    on_hand, is_rolled_on, is_used_up = _on_hand(situation)
    overdue, receipts, delayed = _awaited(situation, as_of, months)
    receipts[:, 0] += overdue
    most = (on_hand[:, None] + (receipts + _orderable(materials, receipts)).cumsum(axis=1)).clip(0)
    return MaterialSupply(on_hand, is_rolled_on, is_used_up, overdue, receipts, most, delayed)


def _orderable(materials: Materials, receipts: Floats) -> Floats:
    """What new orders can bring in each month. NaN is no limit.

    The month in which a lead time ends has its part of `max_supply`, as far as orders have left
    that. Without a limit, it counts if at least half of it remains.
    """
    share = (np.arange(1, receipts.shape[1] + 1) - materials.lead).clip(0, 1)
    most = materials.max_supply[:, None]
    limited = np.where(share < 1, np.minimum(share * most, (most - receipts).clip(0)), most)
    return np.where(np.isnan(most), np.where(share >= 0.5, np.nan, 0), limited)


def with_unsupplied_unfrozen(situation: Situation, stock: PerItem) -> Situation:
    """Frozen production that lacks a material or a component is planned anew, with all above it.

    `stock` is that of the items. A component's own customers can wait, so they do not count.
    """
    bill, months = situation.plant.bill, situation.frozen_months
    if not (bill and months):
        return situation
    frozen = situation.committed("production", months)
    built, bought = np.nan_to_num([frozen, situation.committed("subcontracted", months)])
    built *= situation.hours_per_worker(situation.first_month, months) > 0
    bought *= ~np.isnan(situation.terms(situation.first_month, months).of_items("subcontract_cost"))
    there = stock.clip(0)[:, None] + bought.cumsum(axis=1)
    for _ in range(bill.depth):  # a component that is free is built as the others need it
        needed = np.maximum.accumulate((bill.used(built).cumsum(axis=1) - there).clip(0), axis=1)
        built = np.where(np.isnan(frozen), np.diff(needed, prepend=0), built)
    left = there + (built - bill.used(built)).cumsum(axis=1)
    over = (bill.bought @ built).cumsum(axis=1) - material_supply(situation, months).most
    lacking = bill.rolled_up((left < -ROUNDING).any(axis=1) * 1.0) > 0
    lacking |= bill.taking((over > ROUNDING).any(axis=1))
    names = np.array(situation.plant.items.names)[lacking & ~np.isnan(frozen).all(axis=1)]
    return replace(situation, unsupplied_items=(*situation.unsupplied_items, *names.tolist()))


def _on_hand(situation: Situation) -> tuple[Floats, Flags, Flags]:
    """Exports leave out what is at zero, so a count that has most materials is taken for whole."""
    actuals, bill = situation.actuals, situation.plant.bill
    counts = actuals.material_stock.over(actuals.first_month, actuals.months)
    counts = np.broadcast_to(counts, (len(bill.materials), actuals.months))
    used = bill.bought @ situation.likely_built if bill else counts
    stock = np.full(len(counts), np.nan)
    is_rolled_on = is_used_up = np.zeros(len(counts), bool)
    for t, count in enumerate(counts.T):
        is_absent = np.isnan(count) & ~np.isnan(stock)
        is_whole = (is_absent & (stock != 0)).sum() < (~np.isnan(count)).sum()
        is_whole &= not actuals.counts_are_partial
        is_rolled_on, is_used_up = is_absent & ~is_whole, is_absent & is_whole
        if is_rolled_on.any():
            stock = (stock + _arrived(situation, actuals.first_month + t) - used[:, t]).clip(0)
        stock = np.where(is_absent, stock * is_rolled_on, count)
    return stock, is_rolled_on, is_used_up


def _arrived(situation: Situation, month: Month) -> Floats:
    """What was awaited by the end of that month, and was not overdue after it."""
    before, after = _awaited(situation, month - 1, 1), _awaited(situation, month, 0)
    return np.asarray(before.overdue + before.due[:, 0] - after.overdue).clip(0)


def _awaited(situation: Situation, as_of: Month, months: int) -> _Awaited:
    """What is overdue after that month, and what is due in those that follow.

    An export from before its end cannot show what is overdue: that may have come since.
    """
    materials, changes = situation.plant.bill.materials, situation.plant.settings.changes
    books, is_past = situation.actuals.receipts, as_of < situation.actuals.as_of
    if known := [book for book in books if not is_past or book.through <= as_of]:
        book, past = known[-1], max(as_of + 1 - known[-1].due.first_month, 0)
        first, through = as_of + 1 - past, min(book.through, as_of)
        orders = book.over(first, past + months)
    else:
        first, through, past, orders = as_of + 1, as_of, 0, np.zeros((len(materials), months))
    own, delayed = np.arange(past + months), {}
    for key in sorted({key for each in changes for key in each.figures if key[0] == "materials"}):
        if (row := materials.row.get(key[1])) is not None:
            begins = np.isin(first + own, [each.first for each in changes if key in each.figures])
            due = _put_off(dated(changes, key, 0, first, len(own)), begins, through + 1 - first)
            is_delayed = (due > own) & (due >= past)
            if orders[row, is_delayed].any() or is_delayed[past:].any():
                delayed[key[1]] = float(orders[row, is_delayed].sum())
            orders[row] = np.bincount(due, orders[row], len(own))[own]
    return _Awaited(orders[:, :past].sum(axis=1) * (through == as_of), orders[:, past:], delayed)


def _put_off(late: Floats, begins: Flags, exported_in: int) -> NDArray[np.int_]:
    """When each month's orders come. A change also holds up those still awaited when it `begins`.

    Those of months before the one that the book was `exported_in` were overdue then.
    """
    own = np.arange(len(late))
    due: NDArray[np.int_] = own + late.astype(int)
    for month in np.flatnonzero(begins & (late > 0)):
        is_awaited = (own < month) & ((month <= exported_in) | (due >= month))
        due[is_awaited] = np.maximum(due[is_awaited], due[month])
    for t in reversed(own[: max(exported_in, 0)]):
        if due[t] < min(exported_in, len(late)):  # it has missed its new date too
            due[t] = due[due[t]]
    return due
