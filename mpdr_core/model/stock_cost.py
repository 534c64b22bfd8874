"""The cost of closing stock, in its expected and its quadratic form (eq. 21 and eq. 5)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from mpdr_core.arrays import Floats, ItemMonths, PerItem, log_spread
from mpdr_core.compiling import compiled, helper

ROOT_TWO = math.sqrt(2)
ROOT_TWO_PI = math.sqrt(2 * math.pi)


class StockCost(NamedTuple):
    """Both forms in one shape, which compiled code can take. A form leaves the other's terms 0.

    Only the `uncertain` part of demand scatters.
    """

    demand: ItemMonths
    uncertain: ItemMonths
    target: ItemMonths
    holding: ItemMonths
    backorder: ItemMonths
    spread: PerItem
    penalty: ItemMonths
    floor: ItemMonths

    def in_month(self, t: int) -> "StockCost":
        return StockCost(*(x if x is self.spread else x[:, [t]].copy() for x in self))


@dataclass(frozen=True)
class Parabola:
    """Table 3's c1, c2 and c3."""

    penalty: Floats
    cover: Floats
    floor: Floats


def expected_form(
    demand: ItemMonths,
    holding: ItemMonths,
    backorder: ItemMonths,
    cv: PerItem,
    booked: ItemMonths | float = 0,
) -> StockCost:
    """Holding and backorder cost, averaged over log-normal demand (eq. 21)."""
    spread = log_spread(cv)
    varies, uncertain = spread > 0, demand - booked
    service, s = backorder[varies] / (holding + backorder)[varies], spread[varies, None]
    cover, unused = np.zeros_like(demand), np.zeros_like(demand)
    cover[varies] = np.expm1(s * ndtri(service) - s**2 / 2)
    return StockCost(
        demand, uncertain, cover * uncertain, holding, backorder, spread, unused, unused
    )


def quadratic_form(demand: ItemMonths, parabola: Parabola, base: ItemMonths) -> StockCost:
    """The paper's parabola around a target stock (eq. 5)."""
    target, unused = base + parabola.cover * demand, np.zeros_like(demand)
    certain = np.zeros(len(demand))
    return StockCost(
        demand, demand, target, unused, unused, certain, parabola.penalty, parabola.floor
    )


def fit_parabola(holding: PerItem, backorder: PerItem, cv: PerItem) -> Parabola:
    """Table 3 as the paper made it: least squares of a parabola in I/S to eq. 23."""
    supply = np.arange(1, 31)[:, None] / 10
    spread = np.maximum(log_spread(cv), 1e-9)
    z = (np.log(supply) - spread**2 / 2) / spread
    both = holding + backorder
    cost = supply * (both * ndtr(z) - backorder) - (1 + cv**2) * (
        both * ndtr(z - spread) - backorder
    )
    squared, linear, constant = np.polyfit(supply[:, 0] - 1, cost, deg=2)
    cover = -linear / (2 * squared)
    return Parabola(squared, cover, constant - squared * cover**2)


@compiled
def stock_costs(
    form: StockCost, stock: ItemMonths, softness: float = 0.0
) -> tuple[ItemMonths, ItemMonths]:
    """The cost of each closing stock, and of one unit more.

    Certain demand gives the cost a corner at zero stock. `softness` rounds it off over that
    share of the item's demand, for searches that follow slopes.
    """
    costs, slopes = np.empty_like(stock), np.empty_like(stock)
    for i in range(stock.shape[0]):
        s, width = form.spread[i], softness * form.demand[i].mean()
        for t in range(stock.shape[1]):
            h, b = form.holding[i, t], form.backorder[i, t]
            level, demand = stock[i, t], form.uncertain[i, t]
            if s == 0 or demand == 0:
                root = math.sqrt(level**2 + width**2)
                left_over = (level + root) / 2
                served = left_over / root if root > 0 else 0.5
            elif level + demand > 0:
                z = _score(level, demand, s)
                served = _normal_below(z)
                left_over = (level + demand) * served - demand * _normal_below(z - s)
            else:
                left_over, served = 0.0, 0.0
            off_target = level - form.target[i, t]
            costs[i, t] = (h + b) * left_over - b * level
            costs[i, t] += form.penalty[i, t] * off_target**2 + form.floor[i, t] * demand**2
            slopes[i, t] = (h + b) * served - b + 2 * form.penalty[i, t] * off_target
    return costs, slopes


@helper
def slope_and_bend(form: StockCost, i: int, t: int, level: float) -> tuple[float, float]:
    """The first and second derivative of one item's cost in one month, from the right."""
    h, b, s, demand = form.holding[i, t], form.backorder[i, t], form.spread[i], form.uncertain[i, t]
    if s == 0 or demand == 0 or level + demand <= 0:
        served, density = (1.0 if level >= 0 else 0.0), 0.0
    else:
        z = _score(level, demand, s)
        served = _normal_below(z)
        density = math.exp(-(z**2) / 2) / (ROOT_TWO_PI * s * (level + demand))
    slope = (h + b) * served - b + 2 * form.penalty[i, t] * (level - form.target[i, t])
    return slope, (h + b) * density + 2 * form.penalty[i, t]


@helper
def _score(level: float, demand: float, spread: float) -> float:
    return (math.log((level + demand) / demand) + spread**2 / 2) / spread


@helper
def _normal_below(z: float) -> float:
    return math.erfc(-z / ROOT_TWO) / 2
