"""Setups: each month in which an item is built costs money and hours, and takes a least lot.

They follow from production. No linear program can state that, so solve/setups settles them first.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpdr_core.arrays import Flags, Floats, ItemMonths
from mpdr_core.model.expression import Expression, Quantity
from mpdr_core.model.parts.part import Balances, Costs, Part, Quantities
from mpdr_core.model.problem import TOLERANCE, Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms


class Setups(Part):
    def applies(self, plant: Plant) -> bool:
        return plant.settings.plan.setups

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        hours, crews = problem.plant.setup_hours, len(problem.plant.crews)
        setups = _setups(problem, q)
        terms = {"hours": hours[:crews] @ setups}
        return terms | ({"machine_hours": hours[crews:] @ setups} if len(hours) > crews else {})

    def quantities(self, problem: Problem, q: Quantities) -> None:
        setups = q.define("setups", _setups(problem, q))
        q.define("beyond_least_lot", q["production"] - least_lots(problem) * setups)

    def limits(self, problem: Problem) -> Iterator[Limit]:
        least = np.where(least_lots(problem) > 0, 0, np.nan)
        yield Limit("", "beyond_least_lot", least, unit="units", size=problem.item_scale)

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        return {"setups": (np.nan_to_num(terms.of_items("setup_cost")) * q["setups"]).sum(axis=0)}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        actuals = situation.actuals
        cost = situation.terms(actuals.first_month, actuals.months).of_items("setup_cost")
        is_unknown = np.isnan(actuals.production) | situation.lacks_production(cost)
        return {"setups": np.where(is_unknown, np.nan, actuals.production > 0)}


def least_lots(problem: Problem) -> ItemMonths:
    """In whole batches, and so one at least. What is pinned or frozen stands as it is."""
    batches = problem.step * (problem.step > 1) * problem.whole
    lots = problem.in_whole_steps(np.fmax(problem.terms.of_items("min_lot"), batches))
    return np.asarray(lots * np.isnan(_decided(problem)))


def has_setups(problem: Problem) -> Flags:
    """The items and months in which it matters whether anything is built."""
    takes_hours = problem.plant.setup_hours.sum(axis=0)[:, None] > 0
    costs_money = problem.terms.of_items("setup_cost") > 0
    return np.asarray(costs_money | takes_hours | (least_lots(problem) > 0))


def with_setups_in(problem: Problem, months: Flags) -> Problem:
    """Each item is built only in its `months`, and there in its least lot or more."""
    if not problem.settings.plan.setups:
        return problem
    months = months | (problem.committed[0] > 0) | ~has_setups(problem)
    only_then = Limit("", "production", high=np.where(months, np.nan, 0), size=problem.item_scale)
    return replace(problem, setups=months).with_limits(only_then)


def set_up_for(problem: Problem, production: ItemMonths) -> Problem:
    return with_setups_in(problem, production > TOLERANCE)


def _decided(problem: Problem) -> ItemMonths:
    low, high = problem.range_of("production", but=[""])
    return np.where(low >= high, low, np.nan)


def _setups(problem: Problem, q: Quantities) -> Quantity:
    """Where a program has neither variables nor months for them, it counts the certain ones."""
    if "setups" in q:
        return q["setups"]
    if not isinstance(q["production"], Expression):
        return (q["production"] > TOLERANCE) * 1.0
    return 1.0 * (problem.committed[0] > 0 if problem.setups is None else problem.setups)
