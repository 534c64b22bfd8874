"""The stock that a plan starts from, where the last month has no count."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import PerItem
from mpdr_core.months import label, spans
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import listed


@dataclass(frozen=True)
class OpeningStock:
    """`quantity` is net of the `overdue` orders that a negative stock did not show already.

    Each item was rolled on for `months_rolled` months from its `start`, as counted or assumed.
    """

    quantity: PerItem
    overdue: PerItem
    notes: tuple[str, ...]
    start: PerItem
    months_rolled: PerItem


def opening_stock(situation: Situation, target: PerItem) -> OpeningStock:
    """Each item's last count, rolled on to `as_of`.

    An item that was never counted is rolled on from the stock that its first plan assumed. Until a
    planned month has closed, it is at its `target`.
    """
    actuals, in_force = situation.actuals, situation.in_force
    names = np.array(situation.plant.items.names)
    span, rows = (actuals.first_month, actuals.months), np.arange(len(names))
    counted = ~np.isnan(actuals.stock)
    ever = counted.sum(axis=1) > 0
    last_count = actuals.months - 1 - np.argmax(counted[:, ::-1], axis=1)
    assumed = np.broadcast_to(in_force.opening_stock.over(*span), counted.shape)
    planned_in_a_row = np.cumprod(~np.isnan(assumed[:, ::-1]), axis=1).sum(axis=1)
    first = np.where(ever, last_count + 1, actuals.months - planned_in_a_row)
    start = np.column_stack([assumed, target])[rows, first]
    start = np.where(ever, actuals.stock[rows, last_count], start)
    since = np.arange(actuals.months) >= first[:, None]

    built, bought = situation.built, np.nan_to_num(in_force.subcontracted.over(*span))
    change = built + bought - actuals.shipped - situation.plant.bill.used(situation.likely_built)
    rolled = start + np.nansum(change * since, axis=1)
    # What was sold or used was there, so for these a shortfall only shows that more was built.
    loses = ~np.isnan(situation.plant.items.lost_sale_cost)
    path = start[:, None] + np.nancumsum(change * since, axis=1)
    was_there = loses | situation.plant.is_component
    rolled -= np.where(since & was_there[:, None], path, 0).min(axis=1).clip(max=0)

    def which(rows: np.ndarray) -> str:
        return "" if rows.all() else f" of {listed(names[rows])}"

    notes = []
    rolls = since.sum(axis=1) > 0
    if (owing := loses & (rolled < 0)).any():
        notes.append(
            f"Stock{which(owing)} is counted below 0, though sales that cannot be served are lost. "
            "The plan makes that up, as orders that were taken."
        )
    if (new := ~ever & ~rolls).any():
        notes.append(f"Stock{which(new)} has never been counted, so it is assumed at its target.")
    if (carried := ~ever & rolls).any():
        notes.append(
            f"Stock{which(carried)} has never been counted. It was assumed at its target when "
            f"first planned ({spans(actuals.first_month + first[carried] - 1)}), and is rolled on "
            "from then. A stock count would put an end to any drift."
        )
    if (stale := ever & rolls).any():
        counts = spans(actuals.first_month + last_count[stale])
        notes.append(
            f"Stock{which(stale)} has no count for {label(actuals.as_of)}, so it is rolled on "
            f"from the last one ({counts})."
        )
    for cells, how in (
        (since & situation.unrecorded_production & ~np.isnan(built), "as planned"),
        (since & np.isnan(built), "equal to sales"),
    ):
        if cells.any():
            months = spans(actuals.first_month + np.flatnonzero(cells.any(axis=0)))
            notes.append(
                f"Production{which(cells.sum(axis=1) > 0)} in {months} is not recorded, so it "
                f"is assumed {how}."
            )
    overdue = (actuals.overdue + rolled.clip(max=0)).clip(0)
    return OpeningStock(rolled - overdue, overdue, tuple(notes), start, since.sum(axis=1))
