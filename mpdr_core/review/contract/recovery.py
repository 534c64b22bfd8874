"""For how long a shortfall of stock cannot be helped.

A small linear program supplies all that it can, whatever the cost. An item's least stock has a
price there only in the months in which it cannot be kept, or only at another item's expense.
In whole numbers the program leaves room for rounding, and with setups for a least lot of every item
in every month, so it never asks what no plan could do. It takes the further decisions
as they are published.
"""

import numpy as np

from mpdr_core.arrays import CrewMonths, Flags, Floats, ItemMonths, Monthly, running_total
from mpdr_core.model.expression import combined, positive_part
from mpdr_core.model.program import Program
from mpdr_core.review.contract.published import Published

CROWD = 1e6
"""A month's hires where nothing limits them."""
FIRST = 1e4
"""How much more a shortfall weighs, where the opening stock is no excuse for it."""


def time_to_recover(
    plan: Published, behind: Flags, least: ItemMonths, most: ItemMonths, room: Monthly
) -> Flags:
    """Of the items that start `behind`, the months up to the last in which they may be short.

    `least` and `most` are the range of stock, and `room` is that of the store. NaN is no limit.
    """
    program, months = Program(), np.arange(plan.count)
    scale, demand = plan.busiest * np.ones(plan.count), plan.units["demand"]
    may_build, may_buy = np.isnan(plan.fixed_production), np.isnan(plan.fixed_subcontracting)
    stock = plan.stock_from(plan.fixed_production, plan.fixed_subcontracting)
    built, bought = program.variables(scale * may_build), program.variables(scale * may_buy)
    lost = program.variables(scale * plan.loses, high=demand.clip(0))
    lots = np.nan_to_num(plan.of_items("min_lot")) * plan.settings.plan.setups
    odd = plan.gross((plan.step + lots) * may_build)
    added = running_total(built + bought + lost - combined(plan.made, built))
    short = program.variables(scale)

    floors = program.require(plan.rounded_up(least - stock), added + short, np.inf)
    program.require(-np.inf, added, -plan.rounded_up(stock - most).clip(max=0))
    taken = np.nan_to_num(plan.fixed_production) + odd * may_build
    spare = _most_hours(plan) - np.vstack([plan.crew_load(taken), plan.machine_load(taken)])
    spare -= np.vstack(plan.setup_load((may_build | (taken > 0)).astype(float)))
    crews = len(plan.plant.crews)
    program.require(-np.inf, plan.crew_load(built), spare[:crews].clip(0))
    if plan.settings.machines:
        program.require(-np.inf, plan.machine_load(built), spare[crews:].clip(0))
    if (materials := plan.takes[len(plan.items) :]).nnz:
        left = plan.most_materials - materials @ taken.cumsum(axis=1)
        program.require(-np.inf, combined(materials, running_total(built)), left.clip(0))
    if plan.settings.storage:
        left = np.maximum(room - plan.space @ plan.step, plan.space @ stock.clip(0))
        program.require(-np.inf, plan.space @ positive_part(added + stock), left)

    excusable = behind[:, None] & ((months < months[-1]) | plan.is_component[:, None])
    program.minimise(short * (np.where(excusable, 1, FIRST) * (months + 1) ** 4 / scale))
    program.solve()
    priced = program.prices(floors) * scale > 1e-9
    return np.asarray(excusable & np.logical_or.accumulate(priced[:, ::-1], axis=1)[:, ::-1])


def _most_hours(plan: Published) -> Floats:
    """Of each crew at its largest, and then of each machine."""
    headcount = _most_people(plan)
    growth = headcount - (1 - plan.turnover) * plan.before(headcount)
    hires = np.maximum(growth - plan.term("people"), plan.recruited)
    if plan.whole:
        headcount, hires = np.floor(headcount + 1e-9), np.ceil(hires - 1e-9)
    regular = plan.regular_hours(headcount, hires)
    return np.vstack([regular + plan.of_hours("max_overtime") * headcount, plan.most_machine_hours])


def _most_people(plan: Published) -> CrewMonths:
    """Each crew hires all that it may, as far as it can shed them again where it must."""
    people, staying = plan.crews, 1 - plan.turnover
    hires, layoffs = plan.pinned("hires"), plan.pinned("layoffs")
    gain = np.fmin(np.fmin(plan.most_people("max_hires"), hires), CROWD)
    gain = np.where(plan.in_lead_time, plan.recruited, gain)
    gain = np.where(layoffs > 0, plan.recruited - layoffs, gain)
    loss = np.fmin(plan.most_people("max_layoffs"), layoffs) - plan.recruited
    loss = np.where(hires > 0, -hires, loss)
    gain, loss = gain + plan.term("people"), loss - plan.term("people")

    is_open = np.isnan(plan.pinned("headcount")) & np.isnan(plan.frozen_headcount)
    most = np.where(is_open, plan.most_people("max"), people["headcount"])
    for t in range(plan.count - 1, 0, -1):
        most[:, t - 1] = np.fmin(most[:, t - 1], (most[:, t] + loss[:, t]) / staying)
    headcount = plan.opening_crews
    for t in range(plan.count):
        headcount = most[:, t] = np.fmin(most[:, t], staying * headcount + gain[:, t])
    return most
