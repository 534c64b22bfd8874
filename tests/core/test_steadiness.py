"""`auto` moves from the plan in force only where that pays."""

from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.model.plan import Plan
from mpdr_core.solve.decomposition.master import Decomposition
from mpdr_core.solve.optimum.direct import Direct
from mpdr_core.solve.optimum.steadying import steadied
from tests.support.problems import (
    item_table,
    linear_plant,
    merged,
    problem_of,
    situation_of,
    solve,
    with_demand,
)
from tests.support.real_plants import mixed_plant

PLAIN = {
    "plan": {"method": "auto", "ending": "open", "horizon": 4},
    "workforce": {"wage": 1000, "hire_cost": 100, "layoff_cost": 100},
    "hours": {"overtime_cost": 15},
    "calendar": {"hours_per_month": 100},
    "turnover": {"rate": 0, "estimate": False},
    "utilization": {"ceiling": 1, "estimate": False},
    "demand": {"cv": 0, "estimate": False},
}


def level(demand, **settings):
    """A person builds 10 units a month. Stock is too dear to hold."""
    items = item_table([10], holding_cost=500, backorder_cost=5000)
    forecast = [demand] * 12
    return situation_of(merged(PLAIN, **settings), items, forecast=forecast, headcount=100, stock=0)


def after(plan, situation):
    return solve(replace(situation, in_force=plan.in_force()))


def test_a_small_saving_is_stated_and_not_moved_for():
    dearer = {"hours": {"overtime_cost": 11}}
    held = after(solve(level(1000, **dearer)), level(1010, **dearer))
    assert held.headcount.tolist() == [100] * 4
    # One more person would cost 100 to hire and 4,000 in wages, for 4,400 of overtime.
    assert held.forgone_saving == pytest.approx(300, abs=1)
    assert held.total_cost == 404_400
    assert solve(level(1010, **dearer)).headcount.tolist() == [101] * 4


def test_a_large_saving_is_moved_for():
    moved = after(solve(level(1000)), level(1010))
    assert (moved.headcount.tolist(), moved.forgone_saving) == ([101] * 4, None)


@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_a_shock_is_answered_at_once(factor):
    situation = linear_plant(6, method="auto")
    before, shocked = solve(situation), with_demand(situation, factor)
    held, fresh = (x.headcount - before.headcount for x in (after(before, shocked), solve(shocked)))
    assert held[0] / fresh[0] > 0.85
    assert held.sum() / fresh.sum() > 0.9


@pytest.mark.parametrize("seed", range(4))
def test_one_part_in_a_million_moves_nobody(seed):
    situation = linear_plant(5, seed, method="auto")
    first = solve(situation)
    noise = 1 + 1e-6 * np.random.default_rng(seed).choice([-1, 1], (5, 19))
    nudged = with_demand(situation, noise)
    assert solve(nudged).headcount.tolist() == first.headcount.tolist()
    assert after(first, nudged).headcount.tolist() == first.headcount.tolist()


def test_the_notional_costs_are_in_no_published_figure():
    situation = linear_plant(5, method="auto")
    held = after(solve(situation), with_demand(situation, 1.04))
    plain = Plan.of(problem_of(with_demand(situation, 1.04)), held.decisions)
    assert (held.total_cost, set(held.costs)) == (plain.total_cost, set(plain.costs))


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed", [pytest.param(n, marks=[pytest.mark.long] * (n >= 6)) for n in range(60)]
)
def test_the_decomposition_prices_departures_as_the_direct_program_does(seed):
    problem = problem_of(mixed_plant(seed, whole_numbers=False))
    if (best := Direct(problem).solve(problem, 1e-6)) is None:
        return
    rng = np.random.default_rng(seed)
    other = {name: x * rng.uniform(0.7, 1.3, x.shape) for name, x in best.decisions.items()}
    anchored = replace(problem.situation, anchor=Plan.of(problem, other).in_force())
    steady = steadied(replace(problem, situation=anchored), best.decisions)
    direct, decomposed = (kind(steady).solve(steady, 1e-7) for kind in (Direct, Decomposition))
    assert decomposed.cost == pytest.approx(direct.cost, rel=1e-6)
    assert Plan.of(steady, decomposed.decisions).total_cost == pytest.approx(direct.cost, rel=1e-6)


def uncertain(columns=None, **workforce):
    """100 people, of whom one leaves each month, for the work of 100."""
    settings = merged(
        PLAIN,
        plan={"ending": "carry", "horizon": 10},
        workforce={"layoff_cost": 9000} | workforce,
        turnover={"rate": 0.01},
        demand={"cv": 0.25},
    )
    items = item_table([10], holding_cost=2, backorder_cost=20, **columns or {})
    return situation_of(settings, items, forecast=[1000] * 24, headcount=100, stock=400)


def test_nobody_is_hired_who_costs_more_than_all_the_overtime_they_could_save():
    assert not solve(uncertain(hire_cost=50_000)).hires.any()
    assert solve(uncertain()).hires.sum() >= 9


def test_no_work_is_bought_in_while_people_stand_idle():
    plan = solve(uncertain({"subcontract_cost": 80}))  # a unit takes 100 in wages
    idle = plan.regular_hours - plan.required_hours
    assert plan.subcontracted.any()
    assert idle[plan.subcontracted[0] > 0].max() < 10


def test_an_item_without_demand_moves_nobody_however_cheap_it_is_to_buy():
    dear = {"workforce": {"layoff_cost": 2000}, "plan": {"horizon": 10}, "demand": {"cv": 0.25}}
    known = {"forecast": [[910] * 24, [0] * 24], "headcount": 100, "stock": [400, 0]}
    costs = {"holding_cost": 2, "backorder_cost": 20}
    tables = (item_table([10, 1], **costs, subcontract_cost=[np.nan, x]) for x in (1, np.nan))
    cheap, plain = (solve(situation_of(merged(PLAIN, **dear), x, **known)) for x in tables)
    assert cheap.headcount.tolist() == plain.headcount.tolist()


def welders(demand):
    """They do a twentieth of the work or none, with temps to help. `main` does the rest."""
    lasting = PLAIN["workforce"] | {"layoff_cost": 6000, "overtime_cost": 15}
    temps = PLAIN["workforce"] | {"helps": "welders"}
    settings = merged(PLAIN, crews={"welders": lasting, "temps": temps})
    items = item_table([10, 0], holding_cost=500, backorder_cost=5000)
    known = {"forecast": [[4000] * 12, [demand] * 12], "headcount": [400, 0, 0], "stock": 0}
    return situation_of(settings, items, routings={"welders": [0, 10]}, **known)


@pytest.mark.parametrize("before", [0, 100])
def test_a_shock_to_a_small_crew_is_answered_at_once(before):
    held = after(solve(welders(before)), welders(200))
    assert held.decisions["headcount"][1:].sum(axis=0).tolist() == [20] * 4
