"""Simulated lot-sizing problems with setup times, and their optima by a textbook model."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from tests.support.problems import item_table, situation_of

CERTAIN = {
    "workforce": {"wage": 0, "hire_cost": 0, "layoff_cost": 0, "min": 1, "max": 1},
    "hours": {"overtime_cost": 1},
    "calendar": {"hours_per_month": 160},
    "turnover": {"rate": 0, "estimate": False},
    "demand": {"cv": 0, "estimate": False},
}


class Lots(NamedTuple):
    demand: np.ndarray
    setup_cost: np.ndarray
    setup_hours: np.ndarray
    holding: np.ndarray
    capacity: float


def simulated(items, months, seed, load=0.95):
    """Drawn as Trigeiro, Thomas and McClain describe theirs. `load` is that of lot for lot."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(0, 181, (items, months)).astype(float)
    demand[:, :4] *= rng.random((items, 4)) > 0.25
    cost, hours = (rng.integers(*ends, items) * 1.0 for ends in ((200, 1001), (10, 51)))
    lot_for_lot = (demand + hours[:, None] * (demand > 0)).sum(axis=0)
    so_far = lot_for_lot.cumsum() / np.arange(1, months + 1)
    capacity = max(lot_for_lot.mean() / load, so_far[:2].max()).round()
    return Lots(demand, cost, hours, rng.integers(1, 6, items) * 1.0, capacity)


def as_a_plant(lots, **plan):
    items, months = lots.demand.shape
    plan = {"horizon": months, "ending": "open", "method": "optimal", "setups": True} | plan
    listed = item_table(
        [1e-3] * items,
        holding_cost=lots.holding,
        backorder_cost=lots.holding,
        min_stock=0,
        setup_cost=lots.setup_cost,
    )
    return situation_of(
        CERTAIN | {"plan": plan, "machines": {"line": {"hours": lots.capacity}}},
        listed,
        forecast=np.pad(lots.demand, ((0, 0), (0, months))),
        headcount=1,
        stock=0,
        routings={"line": [1] * items},
        setups={"line": lots.setup_hours},
    )


def textbook(lots, seconds=60):
    """The best cost found and its bound, by the share of each demand that each month makes."""
    items, months = lots.demand.shape
    i, s, t = np.nonzero(np.triu(np.ones((months, months))) * (lots.demand > 0)[:, None])
    shares, setups, cell = np.arange(len(i)), len(i) + np.arange(items * months), i * months

    def rows(count, *entries):
        values, at, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((values, (at, columns)), (count, setups[-1] + 1))

    ones, wanted = np.ones(len(i)), (lots.demand > 0).ravel()
    hours = np.repeat(lots.setup_hours, months), np.tile(np.arange(months), items), setups
    found = optimize.milp(
        np.r_[lots.holding[i] * (t - s) * lots.demand[i, t], np.repeat(lots.setup_cost, months)],
        integrality=np.r_[0 * ones, np.ones(len(setups))],
        bounds=(0, 1),
        constraints=[
            (rows(items * months, (ones, cell + t, shares)), wanted, wanted),
            (rows(len(i), (ones, shares, shares), (-ones, shares, setups[cell + s])), -np.inf, 0),
            (rows(months, (lots.demand[i, t], s, shares), hours), -np.inf, lots.capacity),
        ],
        options={"time_limit": seconds},
    )
    return found.fun, found.mip_dual_bound
