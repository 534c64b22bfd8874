"""The figures that a plan rests on, each with a low and a high value and the problem it gives."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpdr_core.estimates import Estimate
from mpdr_core.model.formulation import formulate
from mpdr_core.model.problem import Problem
from mpdr_core.plant.changes import Key

LOW, HIGH = 0.5, 2.0
"""Times a figure that was typed."""
NEARBY = 0.9, 1.1
"""The same for a typed utilization, or a demand that has no band. Half would be no plant's."""
COSTS = {
    "wage": "Wage",
    "hire_cost": "Cost of a hire",
    "layoff_cost": "Cost of a layoff",
    "overtime_cost": "Cost of an overtime hour",
    "idle_saving": "Saving on an idle hour",
    "imbalance_cost_squared": "Rising cost of much overtime or idle time",
    "load_cost": "Cost of an hour of work",
    "interaction_cost": "Joint cost of work and regular hours",
    "cost": "Cost of moving a person",
}
COSTS_OF_ITEMS = {
    "holding_cost": "Cost of holding stock",
    "backorder_cost": "Cost of a late delivery",
    "lost_sale_cost": "Cost of a lost sale",
    "stock_penalty": "Cost of stock off its target",
    "production_cost": "Cost of making a unit",
    "subcontract_cost": "Cost of buying a unit in",
}


class Guess(NamedTuple):
    """`unit` is "money", "share", "units" or "times". `problem` gives that of a low or high end."""

    name: str
    label: str
    unit: str
    value: float
    low: float
    high: float
    problem: Callable[[float], Problem]


def guesses(problem: Problem) -> list[Guess]:
    """Without those that are 0, or certain."""
    every = *_costs(problem), *_costs_of_items(problem), *_estimates(problem), *_demand(problem)
    return [each for each in every if each.low != each.high]


def _costs(problem: Problem) -> Iterator[Guess]:
    """A hire's or a layoff's whole curve is scaled. Its value is next month's first coefficient."""
    settings = problem.settings
    for place, section in settings.changing_sections().items():
        is_main = settings.crews and len(place) == 1
        whose = settings.workforce.name if is_main else " to ".join(place[1:])
        for name in (name for name in COSTS if name in type(section).model_fields):
            keys = [(*place, x) for x in (name, f"{name}_squared") if hasattr(section, x)]
            dated = np.ravel([problem.terms.dated(key, getattr(section, key[-1])) for key in keys])
            value, label = float(dated[np.argmax(dated != 0)]), COSTS[name]
            label += f" ({whose})" * bool(whose)
            scaled = partial(_scaled, problem, keys, value)
            yield Guess(".".join(keys[0]), label, "money", value, LOW * value, HIGH * value, scaled)


def _costs_of_items(problem: Problem) -> Iterator[Guess]:
    """All the items' together, as times their own."""
    terms = problem.terms
    rates = {name: terms.of_items(name) for name in COSTS_OF_ITEMS}
    rates["backorder_cost"] = terms.shortage_cost * ~problem.loses
    if problem.settings.plan.inventory_cost != "quadratic":
        del rates["stock_penalty"]
    for name in (name for name, figures in rates.items() if (figures > 0).any()):
        scaled = partial(_scaled, problem, [(name,)], 1)
        yield Guess(f"items.{name}", COSTS_OF_ITEMS[name], "times", 1, LOW, HIGH, scaled)


def _scaled(problem: Problem, keys: list[Key], value: float, other: float) -> Problem:
    """The terms of the hours' cost give way to the one that is scaled, so that it stays convex."""
    factors = dict.fromkeys(keys, other / value)
    terms = problem.situation.terms(problem.first_month, problem.months, factors)
    hours = terms.hours
    if keys[0][-1] == "idle_saving":
        hours["overtime_cost"] = np.maximum(hours.overtime_cost, hours.idle_saving)
    if keys[0][-1] == "interaction_cost":
        least = hours.interaction_cost / 4
        hours["imbalance_cost_squared"] = np.maximum(hours.imbalance_cost_squared, least)
    hours["idle_saving"] = np.minimum(hours.idle_saving, hours.overtime_cost)
    hours["interaction_cost"] = np.minimum(hours.interaction_cost, 4 * hours.imbalance_cost_squared)
    return _with(problem, terms=terms)


def _estimates(problem: Problem) -> Iterator[Guess]:
    """One that the records could not measure has no interval, and is a typed figure."""
    fitted = problem.coefficients

    def ends(estimate: Estimate, low: float, high: float) -> tuple[float, float, float]:
        is_measured = estimate.low != estimate.high
        return estimate.value, *((estimate.low, estimate.high) if is_measured else (low, high))

    def with_rate(name: str, rate: float) -> Problem:
        changed: dict[str, Any] = {name: replace(getattr(fitted, name), value=rate)}
        return _with(problem, coefficients=replace(fitted, **changed))

    def with_utilization(share: float) -> Problem:
        times = share / fitted.utilization.value
        curve = replace(fitted, ceiling=times * fitted.ceiling, gap=times * fitted.gap)
        return _with(problem, coefficients=curve)

    rate = fitted.turnover.value
    values = ends(fitted.turnover, LOW * rate, min(HIGH * rate, 0.9))
    yield Guess(
        "turnover", "Share of people who leave", "share", *values, partial(with_rate, "turnover")
    )
    if not np.isnan(fitted.cumulative_units).all():
        gain = 1 - fitted.learning.value
        values = ends(fitted.learning, max(1 - HIGH * gain, 0.5), 1 - LOW * gain)
        yield Guess("learning", "Learning rate", "share", *values, partial(with_rate, "learning"))
    share = fitted.utilization.value
    most = 1 if share <= 1 else np.inf
    values = ends(fitted.utilization, share * NEARBY[0], min(share * NEARBY[1], most))
    yield Guess(
        "utilization", "Share of hours that is productive", "share", *values, with_utilization
    )


def _demand(problem: Problem) -> Iterator[Guess]:
    """Its level is the total over the plan's months, at each end of every month's band."""
    outlook, planned = problem.outlook, slice(problem.months)
    booked, unbooked, band = outlook.booked.sum(axis=0), outlook.unbooked, outlook.total_band
    if not outlook.cv.any():
        band = booked + NEARBY[0] * unbooked.sum(axis=0), booked + NEARBY[1] * unbooked.sum(axis=0)
    usual, low, high = (float(x[planned].sum()) for x in (outlook.demand.sum(axis=0), *band))

    def with_level(total: float) -> Problem:
        wanted = (band[1 if total == high else 0] - booked).clip(0)
        demand = outlook.booked + unbooked * wanted / unbooked.sum(axis=0).clip(1e-9)
        return _with(problem, outlook=replace(outlook, demand=demand))

    yield Guess("demand", "Level of demand", "units", usual, low, high, with_level)

    spreads = [
        (x.value, x.low, x.high) if x.low != x.high else (x.value, LOW * x.value, HIGH * x.value)
        for x in outlook.variation
    ]
    weights = (problem.effort * problem.demand).sum(axis=1) + 1e-9
    usual_cv, low_cv, high_cv = np.average(spreads, axis=0, weights=weights).tolist()

    def with_spread(cv: float) -> Problem:
        values = np.transpose(spreads)[2 if cv == high_cv else 1]
        variation = (replace(x, value=v) for x, v in zip(outlook.variation, values, strict=True))
        return _with(problem, outlook=replace(outlook, variation=tuple(variation)))

    label = "Usual miss of the forecast"
    yield Guess("demand_cv", label, "share", usual_cv, low_cv, high_cv, with_spread)


def _with(problem: Problem, **changed: Any) -> Problem:
    """It opens with the same stock, even where that was assumed from what has changed."""
    given: dict[str, Any] = {"coefficients": problem.coefficients, "outlook": problem.outlook}
    return formulate(problem.situation, **given | changed, stock=problem.opening_stock)
