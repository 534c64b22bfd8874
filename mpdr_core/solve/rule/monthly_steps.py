"""The rule month by month, compiled: `forward` decides, and `backward` differentiates it.

The backward pass is the chain rule taken in reverse, so the derivative by every parameter costs
about as much as one plan, however many items there are. `by_x` is the cost's derivative by x.
"""

import math

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.compiling import compiled, helper
from mpdr_core.solve.rule.inputs import Blend, Crews, Inputs, Slopes, Trace


@compiled
def forward(plant: Inputs, rule: Blend) -> Trace:
    items, months, resources = plant.load.shape
    by_crew, by_item = (len(rule.a), months), (items, months)
    trace = Trace(
        np.zeros(by_crew),
        np.zeros(by_crew),
        np.zeros(by_crew),
        np.zeros(by_item),
        np.zeros(by_item),
        np.zeros(by_item),
        np.zeros(by_item),
        np.zeros(by_item),
        np.zeros((items, months, len(rule.a))),
        np.zeros(by_crew),
        np.zeros(by_item),
        np.zeros((resources, months)),
        np.zeros((resources, months)),
    )
    stock = plant.opening_stock.copy()
    for t in range(months):
        for i in range(items):
            gap = trace.gap[i, t] = plant.target[i, t] - stock[i]
            for r in range(len(rule.a)):
                people = rule.b0[r] * plant.workers_per_unit[i, t, r] * gap
                trace.desired[i, t, r] = max(0.0, people + rule.people_ahead[i, t, r])
                trace.all_desired[r, t] += trace.desired[i, t, r]
        _staff(plant.crews, rule, trace, t)
        _want(plant, rule, trace, t, stock, np.zeros(resources))
        for i in range(items):
            share = _least_share(plant, trace, i, t)[0]
            trace.built[i, t] += share * trace.wanted[i, t]
            cut = (1 - share) * trace.wanted[i, t]
            trace.bought[i, t] = plant.committed_subcontracting[i, t] + plant.buys[i, t] * cut
            stock[i] += trace.built[i, t] + trace.bought[i, t] - plant.demand[i, t]
            if plant.loses[i] and stock[i] < plant.least_stock[i, t]:
                trace.lost[i, t] = min(plant.least_stock[i, t] - stock[i], plant.demand[i, t])
            stock[i] = trace.stock[i, t] = stock[i] + trace.lost[i, t]
    return trace


@helper
def _staff(crews: Crews, rule: Blend, trace: Trace, t: int) -> None:
    for r in range(len(rule.a)):
        headcount = trace.headcount[r, t] = _headcount(crews, rule, trace, r, t)[0]
        trace.hires[r, t] = max(headcount - _staying(crews, trace, r, t), crews.settled_hires[r, t])
        trained = headcount - crews.recent_trainees[r, t]
        for age in range(min(crews.ramp_shortfalls.shape[1], t + 1)):
            trained -= crews.ramp_shortfalls[r, age] * trace.hires[r, t - age]
        trace.at_work[crews.works_for[r], t] += crews.productivity[r] * trained


@helper
def _want(
    plant: Inputs, rule: Blend, trace: Trace, t: int, stock: Floats, fixed_hours: Floats
) -> None:
    """What each item would build, and what share of it each crew and machine has room for."""
    items, _, resources = plant.load.shape
    crews = plant.crews
    for i in range(items):
        if math.isnan(plant.fixed_production[i, t]):
            needed = rule.d0[i] * trace.gap[i, t] + rule.units_ahead[i, t]
            wanted = rule.c * _base_units(plant, trace, i, t)[0] + (1 - rule.c) * needed
            base_stock = stock[i] + plant.committed_subcontracting[i, t] - plant.demand[i, t]
            wanted = max(wanted, plant.least_stock[i, t] - base_stock)
            trace.wanted[i, t] = max(0.0, min(wanted, plant.most_stock[i, t] - base_stock))
            for k in range(resources):
                trace.free_hours[k, t] += plant.load[i, t, k] * trace.wanted[i, t]
        else:
            trace.built[i, t] = plant.fixed_production[i, t]
            for k in range(resources):
                fixed_hours[k] += plant.load[i, t, k] * trace.built[i, t]
    for k in range(resources):
        trace.share[k, t] = 1
        if k >= len(rule.a):
            most = plant.most_machine_hours[k - len(rule.a), t]
        elif math.isfinite(crews.most_overtime[k, t]):
            most = crews.hours_per_worker[t] * trace.at_work[k, t]
            most += crews.most_overtime[k, t] * trace.headcount[k, t]
        else:
            continue
        room = max(0.0, most - fixed_hours[k])
        if trace.free_hours[k, t] > room:
            trace.share[k, t] = room / trace.free_hours[k, t]


@compiled
def backward(plant: Inputs, rule: Blend, trace: Trace, by: Slopes) -> Blend:
    """`by` is used up: what later months add to it is gathered there."""
    items, months, resources = plant.load.shape
    crews, count, by_c = plant.crews, len(rule.a), 0.0
    by_a, by_b0, by_d0 = np.zeros(count), np.zeros(count), np.zeros(items)
    by_people_ahead, by_units_ahead = np.zeros((items, months, count)), np.zeros((items, months))
    by_stock, by_hires = np.zeros(items), np.zeros((count, months))
    for t in range(months - 1, -1, -1):
        by_share = np.zeros(resources)
        for i in range(items):
            if 0 < trace.lost[i, t] < plant.demand[i, t]:
                by_stock[i] = -by.lost[i, t]  # whatever came before, the stock is at its least
            k = _least_share(plant, trace, i, t)[1]
            if k >= 0:
                by_cut = plant.buys[i, t] * (by.bought[i, t] + by_stock[i])
                by_share[k] += (by.built[i, t] + by_stock[i] - by_cut) * trace.wanted[i, t]
        by_free_hours = np.zeros(resources)
        for k in range(resources):
            if 0 < trace.share[k, t] < 1:
                by_room = by_share[k] / trace.free_hours[k, t]
                by_free_hours[k] = -by_room * trace.share[k, t]
                if k < count:
                    by.at_work[k, t] += by_room * crews.hours_per_worker[t]
                    by.headcount[k, t] += by_room * crews.most_overtime[k, t]

        by_all_desired = np.zeros(count)
        for i in range(items):
            if trace.wanted[i, t] == 0:
                continue
            share = _least_share(plant, trace, i, t)[0]
            by_cut = plant.buys[i, t] * (by.bought[i, t] + by_stock[i])
            by_wanted = share * (by.built[i, t] + by_stock[i]) + (1 - share) * by_cut
            for k in range(resources):
                by_wanted += by_free_hours[k] * plant.load[i, t, k]
            base, r = _base_units(plant, trace, i, t)
            needed = rule.d0[i] * trace.gap[i, t] + rule.units_ahead[i, t]
            if trace.wanted[i, t] != rule.c * base + (1 - rule.c) * needed:
                by_stock[i] -= by_wanted  # a stock limit set the quantity
                continue
            by_c += by_wanted * (base - needed)
            by_needed = by_units_ahead[i, t] = by_wanted * (1 - rule.c)
            by_d0[i] += by_needed * trace.gap[i, t]
            by_stock[i] -= by_needed * rule.d0[i]
            if r >= 0:
                desired = trace.all_desired[r, t]
                per_person = by_wanted * rule.c / (desired * plant.workers_per_unit[i, t, r])
                by.at_work[r, t] += per_person * trace.desired[i, t, r]
                by_people_ahead[i, t, r] = per_person * trace.at_work[r, t]
                by_all_desired[r] -= by_wanted * rule.c * base / desired

        _staff_backward(crews, rule, trace, t, by, by_hires, by_a, by_all_desired)
        for i in range(items):
            for r in range(count):
                by_item = (by_people_ahead[i, t, r] + by_all_desired[r]) * (
                    trace.desired[i, t, r] > 0
                )
                by_people_ahead[i, t, r] = by_item
                by_b0[r] += by_item * plant.workers_per_unit[i, t, r] * trace.gap[i, t]
                by_stock[i] -= by_item * plant.workers_per_unit[i, t, r] * rule.b0[r]
    return Blend(by_a, by_c, by_b0, by_d0, by_people_ahead, by_units_ahead)


@helper
def _staff_backward(
    crews: Crews,
    rule: Blend,
    trace: Trace,
    t: int,
    by: Slopes,
    by_hires: Floats,
    by_a: Floats,
    by_all_desired: Floats,
) -> None:
    for r in range(len(rule.a) - 1, -1, -1):
        helped = crews.works_for[r]
        by_trained = crews.productivity[r] * by.at_work[helped, t]
        for age in range(min(crews.ramp_shortfalls.shape[1], t + 1)):
            by_hires[r, t - age] -= crews.ramp_shortfalls[r, age] * by_trained
        by_net_hires = by_hires[r, t] * (trace.hires[r, t] > crews.settled_hires[r, t])
        by_people = by.headcount[r, t] + by_trained + by_net_hires
        _, follows_previous, free = _headcount(crews, rule, trace, r, t)
        if t:
            by.headcount[r, t - 1] += by_people * follows_previous
            by.headcount[r, t - 1] -= by_net_hires * (1 - crews.turnover)
        if free:
            desired = _desired(crews, trace, r, t)
            by_a[r] += by_people * (_previous(crews, trace, r, t) - desired)
            by_desired = by_people * (1 - rule.a[r]) / crews.productivity[r] * (desired > 0)
            by_all_desired[r] += by_desired
            by.headcount[helped, t] -= by_desired * (helped != r)


@helper
def _previous(crews: Crews, trace: Trace, r: int, t: int) -> float:
    return float(trace.headcount[r, t - 1] if t else crews.opening[r])


@helper
def _staying(crews: Crews, trace: Trace, r: int, t: int) -> float:
    return float(_previous(crews, trace, r, t) * (1 - crews.turnover) - crews.known_leavers[r, t])


@helper
def _desired(crews: Crews, trace: Trace, r: int, t: int) -> float:
    """WD. A crew that helps is wanted for what the other's own people leave undone."""
    helped = crews.works_for[r]
    if helped == r:
        return float(trace.all_desired[r, t])
    return float(
        max(0.0, trace.all_desired[r, t] - trace.headcount[helped, t]) / crews.productivity[r]
    )


@helper
def _headcount(
    crews: Crews, rule: Blend, trace: Trace, r: int, t: int
) -> tuple[float, float, bool]:
    """W within its limits, its slope by last month's W, and whether the rule alone set it."""
    staying, a = _staying(crews, trace, r, t), rule.a[r]
    if crews.hours_per_worker[t] > 0:
        people = a * _previous(crews, trace, r, t) + (1 - a) * _desired(crews, trace, r, t)
        slope, free = a, True
    else:
        people, slope, free = staying + crews.settled_hires[r, t], 1 - crews.turnover, False
    fewest, most = staying + crews.least_net_hires[r, t], staying + crews.most_net_hires[r, t]
    held = min(max(people, fewest), most)
    if held != people:
        people, slope, free = held, 1 - crews.turnover, False
    held = min(max(people, crews.least[r, t]), crews.most[r, t])
    if held != people:
        people, slope, free = held, 0.0, False
    return people, slope, free


@helper
def _base_units(plant: Inputs, trace: Trace, i: int, t: int) -> tuple[float, int]:
    """PB: what the item's share of its tightest crew builds in regular hours; and that crew."""
    base, tightest = 0.0, -1
    for r in range(len(plant.crews.opening)):
        workers, desired = plant.workers_per_unit[i, t, r], trace.all_desired[r, t]
        if workers > 0 and desired > 0 and plant.crews.works_for[r] == r:
            units = trace.at_work[r, t] * trace.desired[i, t, r] / desired / workers
            if tightest < 0 or units < base:
                base, tightest = units, r
    return base, tightest


@helper
def _least_share(plant: Inputs, trace: Trace, i: int, t: int) -> tuple[float, int]:
    """That of the item's fullest crew or machine; and which it is, or -1 if none is full."""
    share, fullest = 1.0, -1
    for k in range(plant.load.shape[2]):
        if trace.share[k, t] < share and plant.load[i, t, k] > 0:
            share, fullest = trace.share[k, t], k
    return share, fullest
