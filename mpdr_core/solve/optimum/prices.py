"""What each binding limit costs, from the prices of the optimum in fractions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpdr_core.model.plan import Price
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.solve.decomposition.master import Decomposition
from mpdr_core.solve.optimum.direct import Direct, Optimum

MOST_CONFIRMED = 100
"""So many are worked out by solving again: limits of the whole plant first, then the dearest."""
CELLS_SOLVED_AGAIN = 20_000
"""For items' limits, which can be many: their number, times the items and months."""
NEGLIGIBLE = 1e-9
MATTERS = 1e-3
"""The share of a month's cost that a limit must save, if it gave way by as much as it is large."""


class _Easing(NamedTuple):
    """One cell of a limit gives way by `step`: 1 at its high end, -1 at its low."""

    limit: Limit
    cell: tuple[int, ...]
    shape: tuple[int, ...]
    step: int
    saving: float

    def applied(self, problem: Problem) -> Problem:
        limit, move = self.limit, np.zeros(self.shape)
        move[self.cell] = self.step
        move = move.cumsum(axis=-1) if limit.is_cumulative else move
        eased = replace(limit, low=limit.low + move.clip(max=0), high=limit.high + move.clip(0))
        return replace(
            problem, limits=tuple(eased if x is self.limit else x for x in problem.limits)
        )


def limit_prices(solver: Direct, problem: Problem, optimum: Optimum) -> tuple[Price, ...]:
    """The dearest first."""
    least = NEGLIGIBLE * abs(optimum.cost)
    if isinstance(solver, Decomposition):
        optimum = optimum._replace(duals=optimum.duals | solver.stock_duals(optimum.duals))
    easings = [each for each in _binding(problem, optimum) if each.saving > least]
    easings.sort(key=lambda each: (bool(problem.codes_of(each.limit.quantity)), -each.saving))
    if easings and not (solver.rough or isinstance(solver, Decomposition)):
        count = (
            sum(not problem.codes_of(x.limit.quantity) for x in easings)
            + CELLS_SOLVED_AGAIN // problem.demand.size
        )
        first = easings[: min(count, MOST_CONFIRMED)]
        savings = list(solver.savings(problem, ((x.limit, x.applied(problem)) for x in first)))
        easings[: len(first)] = (x._replace(saving=s) for x, s in zip(first, savings, strict=True))
    prices = (_as_price(problem, each, optimum.cost) for each in easings if each.saving > least)
    return tuple(sorted(prices, key=lambda price: -price.saving))


def _binding(problem: Problem, optimum: Optimum) -> Iterator[_Easing]:
    """Where two limits ask the same, easing either saves nothing."""
    for limit in problem.limits:
        if (duals := optimum.duals.get(limit.quantity)) is None or not (
            limit.lower or limit.higher
        ):
            continue
        others = replace(problem, limits=tuple(x for x in problem.limits if x is not limit))
        low, high = others.range_of(limit.quantity)
        for step, words, room in (
            (-1, limit.lower, limit.low - low),
            (1, limit.higher, high - limit.high),
        ):
            savings = -step * duals * np.nan_to_num(np.clip(room, 0, 1))
            cells = np.argwhere((savings > 0) & bool(words))
            if limit.is_cumulative:
                savings = savings[..., ::-1].cumsum(axis=-1)[..., ::-1]
            for cell in map(tuple, cells):
                yield _Easing(limit, cell, duals.shape, step, savings[cell])


def _as_price(problem: Problem, easing: _Easing, cost: float) -> Price:
    limit, cell = easing.limit, easing.cell
    end = limit.high if easing.step > 0 else limit.low
    bonus, size = (
        np.broadcast_to(each, easing.shape)[cell]
        for each in (limit.bonus, np.fmax(np.abs(end), limit.size))
    )
    saving = float(easing.saving + bonus)
    return Price(
        limit.name,
        codes[cell[0]] if (codes := problem.codes_of(limit.quantity)) else None,
        problem.first_month + int(cell[-1]),
        saving,
        limit.higher if easing.step > 0 else limit.lower,
        bool(saving * size >= MATTERS * abs(cost) / problem.months),
    )
