"""What the compiled rule takes, and what it leaves behind. Crews are r, and resources k."""

from typing import NamedTuple

from mpdr_core.arrays import CrewMonths, Flags, Floats, Integers, ItemMonths, Monthly, PerItem


class Crews(NamedTuple):
    """`works_for` is each one's own row, unless it helps another. Those that help come last."""

    opening: Floats
    turnover: float
    known_leavers: CrewMonths
    settled_hires: CrewMonths
    least: CrewMonths
    most: CrewMonths
    least_net_hires: CrewMonths
    most_net_hires: CrewMonths
    recent_trainees: CrewMonths
    ramp_shortfalls: Floats
    works_for: Integers
    productivity: Floats
    hours_per_worker: Monthly
    most_overtime: CrewMonths


class Inputs(NamedTuple):
    """All that the rule needs of a problem."""

    crews: Crews
    opening_stock: PerItem
    demand: ItemMonths
    target: ItemMonths
    workers_per_unit: Floats  # K[i,t,r], and 0 in a shutdown month
    load: Floats  # [i,t,k]
    most_machine_hours: Floats
    least_stock: ItemMonths
    most_stock: ItemMonths
    fixed_production: ItemMonths
    committed_subcontracting: ItemMonths
    buys: Flags
    loses: Flags


class Blend(NamedTuple):
    """The parameters, with the look-ahead already weighed; or the derivative by each of these."""

    a: Floats
    c: float
    b0: Floats
    d0: PerItem
    people_ahead: Floats  # sum_j b[r,j] K[i,t+j,r] S[i,t+j]
    units_ahead: ItemMonths  # sum_j d[i,j] S[i,t+j]


class Trace(NamedTuple):
    """The decisions, and what `backward` must know of how they came about."""

    headcount: CrewMonths
    hires: CrewMonths
    at_work: CrewMonths  # in people who are up to speed, with those who help
    built: ItemMonths
    bought: ItemMonths
    lost: ItemMonths
    stock: ItemMonths
    gap: ItemMonths
    desired: Floats  # WD[i,t,r]
    all_desired: CrewMonths
    wanted: ItemMonths  # P before the limits on hours
    free_hours: Floats  # [k,t], that `wanted` would take
    share: Floats  # of those, that the limit allows


class Slopes(NamedTuple):
    """The cost's derivative by each decision, with later decisions held."""

    headcount: CrewMonths
    at_work: CrewMonths
    built: ItemMonths
    bought: ItemMonths
    lost: ItemMonths
