"""Open orders held against the forecast, since a faulty export of them moves demand at once."""

from collections.abc import Iterator

import numpy as np

from data_contracts.findings import RECORDS, Finding, warning
from mpdr_core.arrays import Flags, ItemMonths, PerItem
from mpdr_core.forecast.bookings import Bookings, bookings
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.months import label
from mpdr_core.plant.shocks import with_shocks
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import IN_THE_SETTINGS, listed

FEWEST, MOST = 0.5, 2
"""Times what is usually booked, and times the whole forecast."""
TELLING_SHARE = 0.1


def order_book(situation: Situation, outlook: Outlook) -> list[Finding]:
    if (book := situation.actuals.book) is None:
        return []
    plant, months = situation.plant, situation.plant.settings.plan.horizon
    orders, usual = bookings(situation.actuals, months), outlook.usual[:, :months]
    shocked = with_shocks(usual, situation.first_month, plant.items, situation.shocks)
    doubts = [
        warning(RECORDS, "open orders fit the forecast", f"The open orders of {book.taken} {doubt}")
        for doubt in _doubts(situation, orders, shocked)
    ]
    return [*doubts, *_damped_shocks(situation, orders, usual, shocked)]


def _damped_shocks(
    situation: Situation, orders: Bookings, usual: ItemMonths, shocked: ItemMonths
) -> Iterator[Finding]:
    declared, felt = shocked - usual, orders.unbooked(shocked) - orders.unbooked(usual)
    if (damped := np.abs(declared - felt).sum(axis=0) >= 1).any():
        then, now = (units[:, damped].sum() for units in (declared, felt))
        detail = (
            f"A shock changes only demand that is not booked yet. So in {situation.when(damped)} "
            f"the shocks change it by {now:+z,.0f} units, and not by {then:+z,.0f}. If an order is "
            "new or cancelled, export the open orders again."
        )
        yield warning("open_orders", "shocks count in full", detail)


def _doubts(situation: Situation, orders: Bookings, forecast: ItemMonths) -> Iterator[str]:
    plant, actuals, first = situation.plant, situation.actuals, situation.first_month
    booked, usual, whole = (
        plant.labour @ units
        for units in (orders.booked, np.nan_to_num(orders.share) * forecast, forecast)
    )
    if usual[0] > TELLING_SHARE * whole[0] and booked[0] < FEWEST * usual[0]:
        yield (
            f"hold {booked[0] / usual[0]:.0%} of the work that is usually booked for "
            f"{label(first)} by now, so the plan expects a fall. Check that the export is complete."
        )
    elif (absent := _absent(plant.labour, orders, forecast)).any():
        yield (
            f"have none for {listed(np.array(plant.items.names)[absent])} in {label(first)}, which "
            "is mostly booked by now, so the plan expects little. Is the export complete?"
        )
    if (busiest := whole.max()) and booked.max() > MOST * busiest:
        yield (
            f"hold {booked.max() / busiest:,.1f} times the busiest month's forecast work for "
            f"{label(first + int(booked.argmax()))}. Check their units and their due dates."
        )
    if (mean := whole.mean()) and (overdue := plant.labour @ actuals.overdue) > mean:
        yield (
            f"have {overdue / mean:,.1f} months of work overdue, which the plan makes up. If those "
            f'orders have gone out, say so.{IN_THE_SETTINGS}past_orders = "delivered" under '
            "[checks]."
        )


def _absent(hours_per_unit: PerItem, orders: Bookings, forecast: ItemMonths) -> Flags:
    """The items that are usually booked and have no order, if together they matter."""
    hours = hours_per_unit * forecast[:, 0]
    absent = (orders.share[:, 0] >= FEWEST) & (orders.booked[:, 0] == 0) & (hours > 0)
    return np.asarray(absent & (hours[absent].sum() > TELLING_SHARE * hours.sum()))
