"""The stock that a plan starts from, where the last month has no count."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import PerItem
from mpdr_core.months import label, spans
from mpdr_core.situation import Situation
from mpdr_core.wording import listed


@dataclass(frozen=True)
class OpeningStock:
    quantity: PerItem
    notes: tuple[str, ...]


def opening_stock(situation: Situation, target: PerItem) -> OpeningStock:
    """Each item's last count rolled on to `as_of`; its `target` if it was never counted."""
    actuals, in_force = situation.actuals, situation.in_force
    names = np.array(situation.plant.items.names)
    span = actuals.first_month, actuals.months
    counted = ~np.isnan(actuals.stock)
    ever = counted.sum(axis=1) > 0
    last_count = actuals.months - 1 - np.argmax(counted[:, ::-1], axis=1)
    since = np.arange(actuals.months) > last_count[:, None]

    planned = in_force.production.over(*span)
    # An item that the production records never list is not in them, rather than never built.
    unrecorded = np.isnan(actuals.production) | ~(actuals.production > 0).any(axis=1, keepdims=True)
    built = np.where(unrecorded, planned, actuals.production)
    change = built + np.nan_to_num(in_force.subcontracted.over(*span)) - actuals.sales
    rolled = actuals.stock[np.arange(len(names)), last_count] + np.nansum(change * since, axis=1)

    def which(rows: np.ndarray) -> str:
        return "" if rows.all() else f" of {listed(names[rows])}"

    notes = []
    if not ever.all():
        notes.append(f"Stock{which(~ever)} has never been counted, so it is assumed at its target.")
    if (stale := since.any(axis=1)).any():
        counts = spans(actuals.first_month + last_count[stale])
        notes.append(
            f"Stock{which(stale)} has no count for {label(actuals.as_of)}, so it is rolled on "
            f"from the last one ({counts})."
        )
    for assumed, how in (
        (since & unrecorded & ~np.isnan(planned), "as planned"),
        (since & np.isnan(built), "equal to sales"),
    ):
        if assumed.any():
            months = spans(actuals.first_month + np.flatnonzero(assumed.any(axis=0)))
            notes.append(
                f"Production{which(assumed.sum(axis=1) > 0)} in {months} is not recorded, so it "
                f"is assumed {how}."
            )
    return OpeningStock(np.where(ever, rolled, target), tuple(notes))
