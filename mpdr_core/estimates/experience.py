"""Cumulative units (Q) through the recorded months, anchored on the item list."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import ItemMonths, PerItem
from mpdr_core.estimates.observations import ratio
from mpdr_core.months import label, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import IN_THE_SETTINGS


@dataclass(frozen=True)
class Experience:
    """Units made so far: as listed, at the end of `as_of`, and halfway through each month's lot.

    NaN is an item without learning, or a month before the count was above zero.
    """

    listed: PerItem
    today: PerItem
    midpoints: ItemMonths
    overdrawn: tuple[str, ...]
    """Items with more production on record than their count allows."""
    assumption: str


def experience_of(plant: Plant, actuals: Actuals) -> Experience:
    """The listed count moves with production, or with sales where none is recorded."""
    listed = np.maximum(plant.items.cumulative_units, 1)
    gone = actuals.shipped + plant.bill.used(plant.bill.exploded(np.nan_to_num(actuals.shipped)))
    made = np.where(np.isnan(actuals.production), gone, actuals.production)
    made = np.nan_to_num(made).clip(0)
    dated, as_of = plant.settings.standards_as_of, actuals.as_of
    assumption = ""
    if dated is None:
        today = listed
        assumption = (
            f"The item list's cumulative units are taken to hold at the end of {label(as_of)}; "
            f"give their month if they were counted in another.{IN_THE_SETTINGS}standards_as_of."
        )
    elif dated > as_of:
        to_come = made[:, -12:].mean(axis=1) * (dated - as_of)
        today = np.maximum(listed - to_come, np.clip(made.sum(axis=1), 1, listed))
        assumption = (
            f"The item list holds for {label(dated)}, so its cumulative units and hours per unit "
            f"are taken back to {label(as_of)} at the last year's pace of production."
        )
    else:
        today = listed + made[:, max(dated + 1 - actuals.first_month, 0) :].sum(axis=1)
        if unrecorded := range(dated + 1, actuals.first_month):
            assumption = (
                f"Nothing is on record for {spans(unrecorded)}, after standards_as_of, so "
                "cumulative units leave out whatever was made then."
            )

    closing = today[:, None] - (made.sum(axis=1, keepdims=True) - made.cumsum(axis=1))
    midpoints = closing - made / 2
    overdrawn = ((midpoints <= 0) & (actuals.production > 0)).any(axis=1)
    return Experience(
        listed=listed,
        today=today,
        midpoints=np.where((midpoints > 0) & ~overdrawn[:, None], midpoints, np.nan),
        overdrawn=tuple(plant.items.names[row] for row in np.flatnonzero(overdrawn)),
        assumption=assumption,
    )


def learned(units: ItemMonths, since: PerItem, rate: float) -> ItemMonths:
    """Hours per unit at `units`, relative to those at `since` (eq. 13); 1 without a count."""
    factor: ItemMonths = np.nan_to_num(ratio(units, since[:, None]), nan=1) ** np.log2(rate)
    return factor
