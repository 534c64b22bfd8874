"""Tuning the rule's parameters: by gradient, or by the paper's pattern search."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import fmin_l_bfgs_b

from mpdr_core.arrays import Floats
from mpdr_core.model.formulation import copied
from mpdr_core.model.plan import Parameters
from mpdr_core.model.problem import Problem
from mpdr_core.solve.rule.decision_rule import Rule

STARTS = ((0.5, 0.8, 0.1, 0.1), (0.3, 0.5, 0.7, 0.4), (0.8, 0.9, 0.3, 0.7))
"""a, B, c and a shared D: build to demand; staff to demand; keep both steady."""
GRID = (0.0, 0.35, 0.7, 1.0)
AGREEMENT = 2e-3
SOFT, NEARLY_SHARP = 0.02, 0.0005
ROUGHLY = {"tolerance": 1e-4, "steps": 25}
FINELY = {"tolerance": 1e-8, "steps": 80}
STOCK_RATES = ("holding", "backorder", "penalty", "floor")
BITS = 32
"""Ten digits: more than any rate is known to, and far fewer than a change of currency leaves."""
MANY_ITEMS = 1_000
"""Beyond this, fewer fine steps are taken: each costs more, and no one item's D matters much."""


def tune(problem: Problem) -> Parameters:
    """The parameters that cost least, with those that the settings give held fixed."""
    settings = problem.settings.rule
    held, crews = _held(problem), len(problem.plant.crews)
    if not np.isnan(held).any():
        return Parameters.of(held, crews)
    search = _pattern_search if settings.search == "pattern" else _gradient_search
    return Parameters.of(search(_without_currency(problem, held), held), crews)


def _without_currency(problem: Problem, held: Floats) -> Rule:
    """The rule with the cost at the search's first start as its unit of money.

    Where a search ends can turn on a last digit. So all that derives from money is cut
    short, which makes it the very same figures in any currency.
    """
    rule = Rule(problem)
    unit = abs(_cost(rule, _spread_out(rule, np.array(STARTS[0]), held))) or 1.0

    def cut(figures: Floats) -> Floats:
        fraction, exponent = np.frexp(figures)
        return np.asarray(np.ldexp(np.round(fraction * 2.0**BITS), exponent - BITS))

    terms, form = copied(problem.terms), problem.stock_cost
    for records in terms.people, terms.hours, terms.machines:
        for name in filter(_is_money, records.dtype.names):
            records[name] = cut(records[name] / unit)
    for name in filter(_is_money, vars(problem.items)):
        terms.of_items(name)[:] = cut(terms.of_items(name) / unit)
    terms.shortage_cost[:] = cut(terms.shortage_cost / unit)
    rates = {name: cut(getattr(form, name) / unit) for name in STOCK_RATES}
    return Rule(
        replace(
            problem,
            terms=terms,
            stock_cost=form._replace(target=cut(form.target), **rates),
            opening_stock=cut(problem.opening_stock),  # if uncounted, it is at its target
            ending_target=cut(problem.ending_target),
            ending_charge=cut(problem.ending_charge / unit),
        )
    )


def _is_money(name: str) -> bool:
    return "cost" in name or name in ("wage", "idle_saving")


def _held(problem: Problem) -> Floats:
    def each(given: Any, names: Sequence[str]) -> Floats:
        figures = [given.get(name) for name in names] if isinstance(given, dict) else given
        return np.broadcast_to(np.array(figures, dtype=float), len(names))

    rule, crews = problem.settings.rule, [crew.name for crew in problem.plant.crews]
    return np.hstack(
        [
            each(rule.a, crews),
            each(rule.B, crews),
            each(rule.c, "c"),
            each(rule.D, problem.items.names),
        ]
    )


def _counts(rule: Rule) -> list[int]:
    """How many there are of a, B, c and D."""
    crews = len(rule.problem.plant.crews)
    return [crews, crews, 1, len(rule.problem.items)]


def _spread_out(rule: Rule, shared: Floats, held: Floats) -> Floats:
    return np.where(np.isnan(held), shared.repeat(_counts(rule)), held)


def _cost(rule: Rule, flat: Floats) -> float:
    return rule.cost(rule.parameters(flat))


def _gradient_search(rule: Rule, held: Floats) -> Floats:
    """L-BFGS-B from a few starts with each parameter alike for all, then with each on its own."""
    unit = abs(_cost(rule, _spread_out(rule, np.array(STARTS[0]), held))) / 10 or 1.0
    cost = partial(_cost, rule)
    found = [_with_shared_decay(rule, held, unit, np.array(start)) for start in STARTS]
    leads = [min(found, key=cost)]
    if np.ptp([cost(flat) for flat in found]) > AGREEMENT * unit:
        # Limits have made the cost rugged, so look more widely.
        grid = map(np.array, product(GRID, repeat=4))
        starts = sorted(grid, key=lambda shared: cost(_spread_out(rule, shared, held)))[:4]
        leads.append(min((_with_shared_decay(rule, held, unit, s) for s in starts), key=cost))
    return min((_with_each_decay(rule, held, unit, lead) for lead in leads), key=cost)


def _with_shared_decay(rule: Rule, held: Floats, unit: float, start: Floats) -> Floats:
    free = np.isnan(held)

    def sloped(shared: Floats) -> tuple[float, Floats]:
        cost, gradient = rule.cost_and_gradient(
            rule.parameters(_spread_out(rule, shared, held)), SOFT
        )
        return cost / unit, np.add.reduceat(
            free * gradient, np.cumsum([0, *_counts(rule)[:-1]])
        ) / unit

    return _spread_out(rule, _descend(sloped, start, high=np.ones(4), **ROUGHLY), held)


def _with_each_decay(rule: Rule, held: Floats, unit: float, best: Floats) -> Floats:
    free = np.isnan(held)
    # An item's D moves the cost in proportion to the item's size; stretching evens that out.
    hours = (rule.problem.effort * np.maximum(rule.problem.demand, 1e-9)).sum(axis=1)
    stretch = np.append(
        np.ones(len(held) - len(hours)), np.sqrt(np.maximum(hours / hours.sum(), 1e-3 / len(hours)))
    )

    def sloped(stretched: Floats, softness: float) -> tuple[float, Floats]:
        flat = np.where(free, stretched / stretch, held)
        cost, gradient = rule.cost_and_gradient(rule.parameters(flat), softness)
        return cost / unit, free * gradient / (stretch * unit)

    effort = FINELY | {"steps": FINELY["steps"] * min(1, np.sqrt(MANY_ITEMS / len(hours)))}
    for softness in SOFT, NEARLY_SHARP:
        stretched = _descend(
            partial(sloped, softness=softness), best * stretch, high=stretch, **effort
        )
        candidate = np.where(free, np.clip(stretched / stretch, 0, 1), held)
        best = min(best, candidate, key=partial(_cost, rule))
    return best


def _descend(
    cost: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    *,
    high: Floats,
    tolerance: float,
    steps: float,
) -> Floats:
    bounds, factor = [(0, most) for most in high], tolerance / np.finfo(float).eps
    limits = {"factr": factor, "pgtol": 1e-9, "maxiter": steps, "maxfun": 2 * steps}
    return np.asarray(fmin_l_bfgs_b(cost, start, bounds=bounds, **limits)[0])


def _pattern_search(rule: Rule, held: Floats) -> Floats:
    free = np.isnan(held)

    def filled(values: Floats) -> Floats:
        flat = held.copy()
        flat[free] = values
        return flat

    found = [
        hooke_jeeves(
            lambda x: _cost(rule, filled(x)), _spread_out(rule, np.array(start), held)[free]
        )
        for start in STARTS
    ]
    return min(map(filled, found), key=partial(_cost, rule))


def hooke_jeeves(
    cost: Callable[[Floats], float], start: Floats, step: float = 0.1, least_step: float = 1e-3
) -> Floats:
    """Pattern search in the unit cube: probe each axis, then leap along whatever helped."""

    def explore(point: Floats) -> tuple[Floats, float]:
        lowest = cost(point)
        for axis in range(len(point)):
            for move in step, -step:
                trial = point.copy()
                trial[axis] = min(max(point[axis] + move, 0), 1)
                if trial[axis] != point[axis] and (value := cost(trial)) < lowest:
                    point, lowest = trial, value
                    break
        return point, lowest

    base, lowest = start, cost(start)
    while step >= least_step:
        point, value = explore(base)
        if value >= lowest - 1e-9 * abs(lowest):
            step /= 2
        while value < lowest - 1e-9 * abs(lowest):
            leap = np.clip(2 * point - base, 0, 1)
            base, lowest = point, value
            point, value = explore(leap)
    return base
