"""What a planner should be told about the demand that was planned for."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths
from mpdr_core.forecast import Projection
from mpdr_core.forecast.bookings import Bookings
from mpdr_core.forecast.overrides import judged
from mpdr_core.forecast.seasons import FEWEST_MONTHS
from mpdr_core.months import spans
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted, listed

MOST_MONTHS = 6


def outlook_notes(
    situation: Situation,
    projection: Projection,
    sales: ItemMonths,
    given: ItemMonths,
    on_sale: Flags,
    orders: Bookings,
) -> tuple[str, ...]:
    """`given` is the planner's own forecast, and `sales` the history that was forecast from."""
    horizon = situation.plant.settings.plan.horizon
    given, on_sale = given[:, :horizon], on_sale[:, :horizon]
    return (
        *_own_forecast(situation, given),
        *(record.sentences if (record := judged(situation)) else ()),
        *_orders(situation, orders),
        *_thin_history(situation, sales, (on_sale & np.isnan(given)).sum(axis=1) > 0),
        *_disruption(situation, projection),
        *_idle_shocks(situation, (on_sale | ~np.isnan(given)).sum(axis=1) > 0),
    )


def stock_out_notes(situation: Situation, missed: ItemMonths) -> Iterator[str]:
    """`missed` is what was added to the sales."""
    plant, actuals = situation.plant, situation.actuals
    if not (is_raised := missed > 0).any():
        return
    hours = plant.labour * missed.clip(0).sum(axis=1)
    names = [plant.items.names[row] for row in np.argsort(-hours)[: np.count_nonzero(hours)]]
    months = actuals.first_month + np.flatnonzero(is_raised.any(axis=0))
    when = spans(months[-MOST_MONTHS:]) + ", and before" * (len(months) > MOST_MONTHS)
    yield (
        f"Stock of {listed(names)} ran out in {when}, and sales were low. The forecast takes it "
        f"that customers wanted {counted(round(missed.clip(0).sum()), 'unit')} more then. "
        "If they did not, give your own forecast, or a last month for an item that is dropped."
    )


def _own_forecast(situation: Situation, given: ItemMonths) -> Iterator[str]:
    if (stated := ~np.isnan(given)).any():
        whose = counted(stated.any(axis=1).sum(), "item")
        when = situation.when(stated.sum(axis=0) > 0)
        yield f"Your own forecast is used for {whose} in {when}."
    if (nothing := (given != 0).sum(axis=0) == 0).any():
        yield (
            f"Your forecast is 0 for every item in {situation.when(nothing)}, so no demand at "
            "all is planned then. Leave a month blank to have it forecast."
        )


def _orders(situation: Situation, orders: Bookings) -> Iterator[str]:
    if (book := situation.actuals.book) is None:
        return
    horizon = situation.plant.settings.plan.horizon
    booked, learnt = orders.booked[:, :horizon] > 0, ~np.isnan(orders.share[:, :horizon])
    ways = (
        (learnt, "the orders, plus the part of the forecast that is usually still to be ordered"),
        (~learnt, "the orders or the forecast, whichever is larger"),
    )
    for cells, way in ways:
        if (months := (booked & cells).sum(axis=0) > 0).any():
            when = situation.when(months)
            yield f"With the open orders of {book.taken}, demand in {when} is {way}."
    if (overdue := situation.actuals.overdue).any():
        names = np.array(situation.plant.items.names)[overdue > 0]
        yield (
            f"Orders for {counted(overdue.sum(), 'unit')} of {listed(names)} are overdue, and "
            "count as backlog."
        )


def _thin_history(situation: Situation, sales: ItemMonths, modelled: Flags) -> Iterator[str]:
    known = int((~np.isnan(sales)).any(axis=0).sum())
    if modelled.any() and known < FEWEST_MONTHS:
        yield (
            f"With {counted(known, 'month')} of sales, the statistical forecast knows no seasons. "
            "If yours matter, add a forecast file."
        )
    if (unknown := modelled & ~(sales > 0).any(axis=1) & ~situation.plant.is_component).any():
        yield (
            f"No demand is planned for {listed(np.array(situation.plant.items.names)[unknown])}: "
            "there are no sales to go on. Give a new item a `like` in the item list, or put it in "
            "a forecast file."
        )


def _disruption(situation: Situation, projection: Projection) -> Iterator[str]:
    months = [situation.actuals.first_month + column for column in projection.disrupted]
    if situation.actuals.as_of in months:
        yield (
            f"The collapse of sales in {spans(months)} is taken to be passing: the forecast has "
            "half of what is still lost coming back each month. If you expect otherwise, declare "
            "a shock or add a forecast file."
        )
    elif months:
        yield f"The collapse of sales in {spans(months)} is not expected to come again."


def _idle_shocks(situation: Situation, selling: Flags) -> Iterator[str]:
    items = situation.plant.items
    row, selling = items.row, items.by_line(selling[:, None])[items.original, 0] > 0
    for shock in situation.shocks:
        missed = [name for name in shock.items if name not in row or not selling[row[name]]]
        if missed and shock.months and shock.span.stop > situation.first_month:
            yield f"The shock of {shock} does nothing to {listed(missed)}, which is not on sale."
