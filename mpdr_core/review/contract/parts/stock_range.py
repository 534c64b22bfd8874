"""Stock keeps its range and its store, but for as long as the opening state leaves no way to."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths, Monthly
from mpdr_core.review.contract.published import SLACK, Clause, Published, at_most, equal
from mpdr_core.review.contract.recovery import time_to_recover


class StockRange(Clause):
    def limits(self, plan: Published) -> Iterator[bool]:
        """Stock that is too high can only be sold off, and stock that is too low takes time."""
        stock, size, final = plan.units["closing_stock"], plan.busiest, plan.items.final_stock
        inherited = plan.stock_from(plan.frozen("production"), plan.frozen("subcontracted"))
        most = np.fmin(plan.of_items("max_stock"), _covering(plan, "max_cover"))
        most, least = np.maximum(most, inherited), _least_stock(plan)
        room = _room(plan, inherited, least)
        yield equal(plan.store["space"], plan.room)
        yield at_most(final, stock[:, -1], size[:, 0])
        yield at_most(stock, most, size)
        yield at_most(plan.space @ stock.clip(0), room, np.fmax(plan.room.max(), plan.space.max()))

        if (short := least - stock > SLACK * size).any():
            behind = _starts_behind(plan, inherited, least)
            least[:, -1] = np.fmax(least[:, -1], final)
            yield time_to_recover(plan, behind, least, most, room)[short].all()
            owed_already = np.minimum(plan.opening_stock, 0)[:, None]
            yield at_most(np.where(plan.loses, owed_already, np.nan), stock, size)


def _least_stock(plan: Published) -> ItemMonths:
    items, months = plan.items, np.array(plan.months)
    off_sale = (months < items.first_month[:, None]) | (months >= items.ends[:, None])
    least = np.minimum(plan.of_items("min_stock"), np.where(off_sale, 0, np.inf))
    never_owed = np.where(plan.loses | plan.is_component[:, None], 0, np.nan)
    return np.fmax(np.fmax(least, _covering(plan, "min_cover")), never_owed)


def _starts_behind(plan: Published, inherited: ItemMonths, least: ItemMonths) -> Flags:
    """At the opening, or in a frozen month even with every sale given up that can be.

    What is in the bill of materials depends on today's stock and orders of all that goes into it.
    """
    at_best = inherited + plan.loses * plan.units["demand"].cumsum(axis=1)
    while_frozen = (at_best < least)[:, : plan.situation.frozen_months].any(axis=1)
    is_in_bill = plan.is_component | (plan.takes.sum(axis=0) > 0)
    return np.asarray((plan.opening_stock < least[:, 0]) | while_frozen | is_in_bill)


def _room(plan: Published, inherited: ItemMonths, least: ItemMonths) -> Monthly:
    """A store that inherited stock overfills takes in no more than the least stocks call for."""
    space, room = plan.space, plan.room
    needed = plan.rounded_up(np.maximum.accumulate(np.fmax(least - inherited, 0), axis=1))
    overfull = space @ np.fmax(inherited, least).clip(0) > room
    would_fit = space @ np.fmax(least, 0) <= room
    return np.where(overfull & would_fit, space @ (inherited + needed).clip(0), room)


def _covering(plan: Published, name: str) -> ItemMonths:
    """The running total of demand, read off between its months."""
    cover, so_far = plan.of_items(name), plan.gross(plan.outlook.demand).cumsum(axis=1)
    months, units = np.arange(so_far.shape[1]), np.full_like(cover, np.nan)
    for i in np.flatnonzero(~np.isnan(cover).all(axis=1)):
        reached = np.interp(months[: plan.count] + cover[i], months, so_far[i])
        units[i] = reached - so_far[i, : plan.count]
    return units
