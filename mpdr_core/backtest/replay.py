"""The months of a backtest, each as it was known when it was planned."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mpdr_core.arrays import NO_MONTHS, Dated, ItemMonths, Monthly, PerItem
from mpdr_core.estimates import estimate
from mpdr_core.forecast import Projection
from mpdr_core.forecast.outlook import outlook
from mpdr_core.model.formulation import formulate
from mpdr_core.model.problem import Problem
from mpdr_core.months import Month
from mpdr_core.plant.situation import ForecastVintage, InForce, Situation
from mpdr_core.plant.terms import Terms

Projections = Mapping[Month, Projection]
"""The statistical forecast that was made for each month, at the end of the month before."""


def before(situation: Situation, month: Month) -> Situation:
    """What was known when `month` was planned.

    The plant's overdue orders are left out, since each policy has a backlog of its own. So are the
    counts of materials, which it would have bought otherwise.
    """
    items, actuals = len(situation.plant.items), situation.actuals.until(month - 1)
    vintage = situation.vintages.get(month, ForecastVintage(Dated(0, np.empty((items, 0))), ()))
    books = (
        replace(book, due=Dated(month, book.due.over(month, situation.plant.forecast_months)))
        for book in actuals.books[-1:]
    )
    actuals = replace(
        actuals,
        forecast=vintage.forecast,
        family_forecast=vintage.family_forecast,
        material_stock=NO_MONTHS,
        books=(*actuals.books[:-1], *books),
    )
    return Situation(
        situation.plant,
        actuals,
        InForce.nothing(items),
        vintage.shocks,
        foreseen=situation.foreseen,
        foreseen_by_family=situation.foreseen_by_family,
    )


@dataclass(frozen=True)
class Replay:
    """What all policies share. Each month's problem has the plant's own people and stock.

    `wanted_later` is the stock that has a use after the last month: what its horizon will sell.
    """

    situation: Situation
    problems: tuple[Problem, ...]
    wanted_later: PerItem

    @classmethod
    def of(cls, situation: Situation, projections: Projections) -> "Replay":
        def problem(month: Month) -> Problem:
            known = before(situation, month)
            coefficients = estimate(known.plant, known.actuals)
            return formulate(known, coefficients, outlook(known, projections[month]))

        *_, last = problems = tuple(map(problem, projections))
        ahead = last.plant.bill.exploded(last.outlook.demand[:, 1 : last.months + 1])
        return cls(situation, problems, ahead.sum(axis=1) if ahead.size else last.demand[:, 0])

    @property
    def months(self) -> range:
        return range(self.problems[0].first_month, self.problems[-1].first_month + 1)

    @cached_property
    def terms(self) -> Terms:
        return self.situation.terms(self.months[0], len(self.months))

    @property
    def sales(self) -> ItemMonths:
        actuals = self.situation.actuals
        return Dated(actuals.first_month, actuals.sales).over(self.months[0], len(self.months))

    @cached_property
    def unit_value(self) -> PerItem:
        """What a unit takes to make in regular time, or to buy if that is less."""
        last, terms = self.problems[-1], self.terms
        usual_hours = self.situation.hours_per_worker(last.first_month, 12).mean()
        hour = terms.people.wage[:, -1] / max(usual_hours, 1)
        hour = hour + terms.hours.load_cost[:, -1]
        labour = last.effort[:, 0] * (hour.clip(0) @ last.plant.crew_shares)
        making = labour + np.nan_to_num(terms.of_items("production_cost")[:, -1])
        return last.plant.bill.rolled_up(making, terms.of_items("subcontract_cost")[:, -1])

    def stock_used_up(self, opening: PerItem, closing: PerItem) -> Monthly:
        """In money, charged in the last month. Otherwise a policy would gain by ending in debt."""
        first, last = (np.minimum(stock, self.wanted_later) for stock in (opening, closing))
        return np.append(np.zeros(len(self.months) - 1), self.unit_value @ (first - last))
