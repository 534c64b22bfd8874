"""Every promise of the contract can be broken, by the rows or by a fault in the planner."""

import numpy as np
import pytest

from mpdr_core.forecast.outlook import outlook
from mpdr_core.model.parts import Pins, people
from mpdr_core.model.problem import Problem
from mpdr_core.review.contract import BrokenPlan, check_plan
from tests.problems import seasonal_plant, solve

SPOILED = {
    "every figure is finite": ("workforce", "utilization", np.nan),
    "no count is negative": ("items", "subcontracted", -1),
    "people balance": ("workforce", "hires", 1),
    "stock balances": ("items", "closing_stock", 1),
    "hours add up": ("workforce", "overtime_hours", 1),
    "every limit is kept": ("crews", "headcount", 100),
    "the cost is that of the published figures": ("costs", "amount", 0.01),
    "people and units are whole": ("items", "production", 0.5),
}


@pytest.fixture(scope="module")
def situation():
    return seasonal_plant(3, workforce={"max": 200})


@pytest.fixture(scope="module")
def plan(situation):
    return solve(situation)


def test_every_promise_has_a_test_that_breaks_it(situation, plan):
    promises = check_plan(plan.rows(), situation, outlook(situation), 0)
    assert set(promises) == {*SPOILED, "the cost is not below its bound"}


@pytest.mark.parametrize("promise", SPOILED)
def test_a_spoiled_row_breaks_its_promise(situation, plan, promise):
    rows, (table, column, change) = plan.rows(), SPOILED[promise]
    getattr(rows, table).loc[4, column] += change
    with pytest.raises(BrokenPlan, match=promise):
        check_plan(rows, situation, outlook(situation), 0)


def test_a_bound_above_the_cost_is_caught(situation, plan):
    with pytest.raises(BrokenPlan, match="below its bound"):
        check_plan(plan.rows(), situation, outlook(situation), plan.total_cost + 1)


def test_a_wrong_cost_formula_is_caught(situation, monkeypatch):
    right = people.people_costs
    monkeypatch.setattr(
        people, "people_costs", lambda r, people, *moves: right(r, people + 1, *moves)
    )
    with pytest.raises(BrokenPlan, match="the cost is that of"):
        solve(situation)


def test_a_wrong_stock_formula_is_caught(situation, monkeypatch):
    right = Problem.closing_stock
    monkeypatch.setattr(Problem, "closing_stock", lambda *arguments: right(*arguments) + 1)
    with pytest.raises(BrokenPlan, match="stock balances"):
        solve(situation)


def test_a_limit_that_never_reached_the_solver_is_caught(monkeypatch):
    monkeypatch.setattr(Pins, "limits", lambda *_: ())
    with pytest.raises(BrokenPlan, match="every limit is kept"):
        solve(seasonal_plant(3, pins={"2025-03": {"layoffs": 9}}))
