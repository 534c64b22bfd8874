"""The rule month by month, compiled: `forward` decides, and `backward` differentiates it.

The backward pass is the chain rule taken in reverse, so the derivative by every parameter costs
about as much as one plan, however many items there are. `by_x` is the cost's derivative by x.
"""

import math
from typing import NamedTuple

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths, Monthly, PerItem
from mpdr_core.compiling import compiled, inlined


class Inputs(NamedTuple):
    """All that the rule needs of a problem."""

    opening_headcount: float
    opening_stock: PerItem
    demand: ItemMonths
    target: ItemMonths
    workers_per_unit: ItemMonths  # K, and 0 in a shutdown month
    effort: ItemMonths
    turnover: float
    known_leavers: Monthly
    least_headcount: Monthly
    most_headcount: Monthly
    least_net_hires: Monthly
    most_net_hires: Monthly
    most_hours_per_worker: Monthly
    final_stock: PerItem
    most_stock: ItemMonths
    fixed_production: ItemMonths
    committed_purchases: ItemMonths
    buys: Flags


class Blend(NamedTuple):
    """The parameters, with the look-ahead already weighed; or the derivative by each of these."""

    a: float
    c: float
    b0: float
    d0: PerItem
    people_ahead: ItemMonths  # sum_j b[j] K[i,t+j] S[i,t+j]
    units_ahead: ItemMonths  # sum_j d[i,j] S[i,t+j]


class Trace(NamedTuple):
    """The decisions, and what `backward` must know of how they came about."""

    headcount: Monthly
    built: ItemMonths
    bought: ItemMonths
    stock: ItemMonths
    gap: ItemMonths
    desired: ItemMonths  # WD[i]
    wanted: ItemMonths  # P before the overtime limit
    share: Monthly  # of `wanted` that the overtime limit allows


@compiled
def forward(plant: Inputs, rule: Blend) -> Trace:
    items, months = shape = plant.demand.shape
    trace = Trace(
        np.zeros(months),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.ones(months),
    )
    stock, previous = plant.opening_stock.copy(), plant.opening_headcount
    for t in range(months):
        desired = 0.0
        for i in range(items):
            gap = trace.gap[i, t] = plant.target[i, t] - stock[i]
            people = rule.b0 * plant.workers_per_unit[i, t] * gap + rule.people_ahead[i, t]
            trace.desired[i, t] = max(0.0, people)
            desired += trace.desired[i, t]
        headcount = trace.headcount[t] = _headcount(plant, rule, t, previous, desired)[0]

        fixed_hours = free_hours = 0.0
        for i in range(items):
            if math.isnan(plant.fixed_production[i, t]):
                base = _base_units(plant, trace, i, t, desired)
                needed = rule.d0[i] * trace.gap[i, t] + rule.units_ahead[i, t]
                wanted = rule.c * base + (1 - rule.c) * needed
                unaided = stock[i] + plant.committed_purchases[i, t] - plant.demand[i, t]
                if t == months - 1:
                    wanted = max(wanted, plant.final_stock[i] - unaided)
                trace.wanted[i, t] = max(0.0, min(wanted, plant.most_stock[i, t] - unaided))
                free_hours += plant.effort[i, t] * trace.wanted[i, t]
            else:
                trace.built[i, t] = plant.fixed_production[i, t]
                fixed_hours += plant.effort[i, t] * trace.built[i, t]
        if math.isfinite(plant.most_hours_per_worker[t]):
            room = max(0.0, plant.most_hours_per_worker[t] * headcount - fixed_hours)
            if free_hours > room:
                trace.share[t] = room / free_hours

        for i in range(items):
            trace.built[i, t] += trace.share[t] * trace.wanted[i, t]
            cut = (1 - trace.share[t]) * trace.wanted[i, t]
            trace.bought[i, t] = plant.committed_purchases[i, t] + plant.buys[i, t] * cut
            stock[i] += trace.built[i, t] + trace.bought[i, t] - plant.demand[i, t]
            trace.stock[i, t] = stock[i]
        previous = headcount
    return trace


@compiled
def backward(
    plant: Inputs,
    rule: Blend,
    trace: Trace,
    by_headcount: Monthly,
    by_built: ItemMonths,
    by_bought: ItemMonths,
) -> Blend:
    items, months = shape = plant.demand.shape
    by_a = by_c = by_b0 = by_previous = 0.0
    by_d0, by_people_ahead, by_units_ahead = np.zeros(items), np.zeros(shape), np.zeros(shape)
    by_stock, by_desired = np.zeros(items), np.zeros(items)
    for t in range(months - 1, -1, -1):
        headcount, share = trace.headcount[t], trace.share[t]
        by_people = by_headcount[t] + by_previous
        desired = free_hours = by_share = by_free_hours = 0.0
        for i in range(items):
            desired += trace.desired[i, t]
            free_hours += plant.effort[i, t] * trace.wanted[i, t]
            by_cut = plant.buys[i, t] * (by_bought[i, t] + by_stock[i])
            by_share += (by_built[i, t] + by_stock[i] - by_cut) * trace.wanted[i, t]
        if share < 1:
            by_people += by_share * plant.most_hours_per_worker[t] / free_hours
            by_free_hours = -by_share * share / free_hours

        by_all_desired = 0.0
        for i in range(items):
            by_desired[i] = 0.0
            if trace.wanted[i, t] == 0:
                continue
            by_cut = plant.buys[i, t] * (by_bought[i, t] + by_stock[i])
            by_wanted = share * (by_built[i, t] + by_stock[i]) + (1 - share) * by_cut
            by_wanted += by_free_hours * plant.effort[i, t]
            base = _base_units(plant, trace, i, t, desired)
            needed = rule.d0[i] * trace.gap[i, t] + rule.units_ahead[i, t]
            if trace.wanted[i, t] != rule.c * base + (1 - rule.c) * needed:
                by_stock[i] -= by_wanted  # a stock limit set the quantity
                continue
            by_c += by_wanted * (base - needed)
            by_needed = by_units_ahead[i, t] = by_wanted * (1 - rule.c)
            by_d0[i] += by_needed * trace.gap[i, t]
            by_stock[i] -= by_needed * rule.d0[i]
            if desired > 0 and plant.workers_per_unit[i, t] > 0:
                per_person = by_wanted * rule.c / (desired * plant.workers_per_unit[i, t])
                by_people += per_person * trace.desired[i, t]
                by_desired[i] = per_person * headcount
                by_all_desired -= by_wanted * rule.c * base / desired

        previous = trace.headcount[t - 1] if t else plant.opening_headcount
        _, follows_previous, free = _headcount(plant, rule, t, previous, desired)
        by_previous = by_people * follows_previous
        if free:
            by_a += by_people * (previous - desired)
            by_all_desired += by_people * (1 - rule.a)
        for i in range(items):
            if trace.desired[i, t] > 0:
                by_item = by_people_ahead[i, t] = by_desired[i] + by_all_desired
                by_b0 += by_item * plant.workers_per_unit[i, t] * trace.gap[i, t]
                by_stock[i] -= by_item * plant.workers_per_unit[i, t] * rule.b0
    return Blend(by_a, by_c, by_b0, by_d0, by_people_ahead, by_units_ahead)


@inlined
def _headcount(
    plant: Inputs, rule: Blend, t: int, previous: float, desired: float
) -> tuple[float, float, bool]:
    """W within its limits, its slope by last month's W, and whether the rule alone set it."""
    staying = previous * (1 - plant.turnover) - plant.known_leavers[t]
    if plant.workers_per_unit[0, t] > 0:
        people, slope, free = rule.a * previous + (1 - rule.a) * desired, rule.a, True
    else:
        people, slope, free = staying, 1 - plant.turnover, False
    held = min(max(people, staying + plant.least_net_hires[t]), staying + plant.most_net_hires[t])
    if held != people:
        people, slope, free = held, 1 - plant.turnover, False
    held = min(max(people, plant.least_headcount[t]), plant.most_headcount[t])
    if held != people:
        people, slope, free = held, 0.0, False
    return people, slope, free


@inlined
def _base_units(plant: Inputs, trace: Trace, i: int, t: int, desired: float) -> float:
    """PB: what the item's share of the headcount builds in regular hours."""
    if desired == 0 or plant.workers_per_unit[i, t] == 0:
        return 0.0
    return float(trace.headcount[t] * trace.desired[i, t] / desired / plant.workers_per_unit[i, t])
