from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from scipy.stats import norm

from mpdr_core.solve.decomposition.master import Decomposition
from mpdr_core.solve.optimum import hedging
from mpdr_core.solve.planner import optimise
from tests.support.plants import shared
from tests.support.problems import item_table, linear_plant, merged, problem_of, situation_of, solve
from tests.support.real_plants import mixed_plant
from tests.support.replays import REAL_SALES, replay_of_folder, tracks_of

pytestmark = pytest.mark.slow

SETTINGS = {
    "plan": {"method": "hedged", "whole_numbers": False, "ending": "open"},
    "workforce": {"wage": 3500, "hire_cost": 3000, "layoff_cost": 7000},
    "hours": {"overtime_cost": 33},
    "calendar": {"hours_per_month": 160},
    "demand": {"cv": 0, "estimate": False},
}


def problem(demand, error, **settings):
    """100 people, who make 1,600 units. Only the level of demand is in doubt."""
    items = item_table([10], holding_cost=25, backorder_cost=400)
    situation = situation_of(
        merged(SETTINGS, **settings), items, forecast=np.resize(demand, 19), headcount=100, stock=0
    )
    certain = problem_of(situation)
    return replace(certain, outlook=replace(certain.outlook, level_error=error))


def people_by_cvxpy(demand, error, lead=0):
    """The two-stage program, written out: next month's headcount, and the hires after the lead."""
    scores = norm.ppf([0.1, 0.3, 0.5, 0.7, 0.9])
    levels = np.exp(np.outer(scores / scores.std(), 0.5 * error * np.sqrt(np.arange(10))))
    levels[[0, 1, 3, 4]] /= levels[[0, 1, 3, 4]].mean(axis=0)
    hires, layoffs, built = (cp.Variable((5, 10), nonneg=True) for _ in range(3))
    people = 100 + cp.cumsum(hires - layoffs, axis=1)
    stock = cp.cumsum(built - levels * np.resize(demand, 10), axis=1)
    cost = 3500 * people + 3000 * hires + 7000 * hedging.LAYOFF_WEIGHT * layoffs
    cost += 33 * cp.pos(10 * built - 160 * people) + 25 * cp.pos(stock) + 400 * cp.neg(stock)
    shared_now = [x[1:, 0] == x[0, 0] for x in (people, built)] + [
        hires[1:, lead] == hires[0, lead]
    ]
    settled = [hires[:, :lead] == 0] if lead else []
    cp.Problem(cp.Minimize(cp.sum(cost)), shared_now + settled).solve(cp.HIGHS)
    return people.value[0, 0], hires.value[0, lead]


@pytest.mark.parametrize("lead", [0, 2])
@pytest.mark.parametrize("demand", [1300, 1520, 1900, [1500, 1700, 2100, 2000, 1800]])
def test_next_months_people_are_those_of_the_two_stage_program(demand, lead):
    plan = optimise(problem(demand, 0.15, workforce={"hire_lead_months": lead}))
    headcount, hires = people_by_cvxpy(demand, 0.15, lead)
    assert (plan.headcount[0], plan.hires[lead]) == pytest.approx((headcount, hires), abs=0.1)


def test_a_small_dip_lays_nobody_off_and_a_lasting_collapse_does():
    assert optimise(problem(1520, 0.15, plan={"method": "optimal"})).layoffs[0] == pytest.approx(5)
    assert optimise(problem(1520, 0.15)).layoffs[0] == 0
    assert optimise(problem(800, 0.15)).layoffs[0] > 40


def test_with_nothing_in_doubt_it_is_the_optimum():
    plan = optimise(problem(1520, 0))
    assert (plan.method, plan.layoffs[0]) == ("hedged", pytest.approx(5))


def test_later_months_are_the_best_for_the_forecast_given_the_first():
    plan = optimise(problem([1500, 1700, 2100, 2000, 1800], 0.2))
    pin = {"headcount": plan.headcount[0], "production": {"P0": plan.production[0, 0]}}
    pinned = problem(plan.demand[0], 0, plan={"method": "optimal"}, pins={"2025-01": pin})
    assert plan.total_cost == pytest.approx(optimise(pinned).total_cost, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_decomposition_hedges_alike(seed, monkeypatch):
    plant = mixed_plant(seed, method="hedged", whole_numbers=False)
    direct = solve(plant)
    monkeypatch.setattr(hedging, "solvers_for", lambda *_: [Decomposition])
    assert solve(plant).total_cost == pytest.approx(direct.total_cost, rel=2e-3)


def test_it_gives_the_same_plan_every_time():
    first, second = (solve(linear_plant(40, limits=True, method="hedged")) for _ in range(2))
    assert np.array_equal(first.production, second.production)
    assert np.array_equal(first.headcount, second.headcount)


@pytest.mark.long
def test_on_real_sales_it_lays_off_far_fewer_for_the_same_money():
    replays = (replay_of_folder(shared("plants", name), 24) for name in REAL_SALES)
    pairs = [tracks_of(replay, "hedged", "optimal").values() for replay in replays]
    assert np.mean([ours.total_cost / theirs.total_cost for ours, theirs in pairs]) <= 1.005
    ours, theirs = np.sum([[each.layoffs.sum() for each in pair] for pair in pairs], axis=0)
    assert ours <= 0.6 * theirs


def test_learning_does_not_empty_the_months_that_will_be_frozen():
    settings = merged(
        SETTINGS, plan={"frozen_months": 2}, learning={"rate": 0.9}, demand={"cv": 0.2}
    )
    items = item_table([10], holding_cost=25, backorder_cost=400, cumulative_units=50_000)
    situation = situation_of(
        settings | {"standards_as_of": "2024-12"}, items, forecast=[1600] * 19, headcount=100
    )
    assert solve(situation).production[0, :3] == pytest.approx([1600] * 3, rel=0.1)
