"""Reasons and sensitivity, against a program that shares nothing with the planner."""

import cvxpy as cp
import numpy as np
import pytest

from mpdr_core.model.problem import Unplannable
from mpdr_core.review.reasons import reasons
from mpdr_core.review.sensitivity import sensitivity
from tests.support.problems import AS_OF, item_table, random_plant, situation_of, solve
from tests.support.real_plants import small_plant_of_all_parts

DEMAND = np.array([1500, 1400, 900, 800, 2300, 2500, 2400, 2400.0])
GUESSES = {
    "workforce.wage": 3000,
    "workforce.hire_cost": 2500,
    "workforce.layoff_cost": 2000,
    "hours.overtime_cost": 36,
    "items.holding_cost": 1,
    "items.backorder_cost": 1,
    "turnover": 0.02,
    "utilization": 0.9,
    "demand": DEMAND.sum(),
}


def planned(whole=False, **people):
    settings = {
        "plan": {"horizon": 8, "method": "optimal", "whole_numbers": whole, "ending": "open"},
        "workforce": {"wage": 3000, "hire_cost": 2500, "layoff_cost": 2000} | people,
        "hours": {"overtime_cost": 36},
        "calendar": {"hours_per_month": 160},
        "turnover": {"rate": 0.02},
        "utilization": {"ceiling": 0.9},
        "demand": {"cv": 0, "estimate": False},
    }
    items = item_table([5.0], holding_cost=90, backorder_cost=300)
    forecast = [np.resize(DEMAND, 15)]
    return solve(situation_of(settings, items, forecast=forecast, headcount=50, stock=0))


def cheapest(limits=lambda **_: [], **changed):
    """The cost and the quantities of the best plan."""
    at = GUESSES | changed
    hires, layoffs, built = (cp.Variable(8, nonneg=True) for _ in range(3))
    staff, people = [], 50
    for t in range(8):
        staff.append(people := people * (1 - at["turnover"]) + hires[t] - layoffs[t])
    people, hours = cp.hstack(staff), 5 * built / at["utilization"]
    stock = cp.cumsum(built - DEMAND * at["demand"] / DEMAND.sum())
    cost = cp.sum(
        at["workforce.wage"] * people
        + at["workforce.hire_cost"] * hires
        + at["workforce.layoff_cost"] * layoffs
        + at["hours.overtime_cost"] * cp.pos(hours - 160 * people)
        + 90 * at["items.holding_cost"] * cp.pos(stock)
        + 300 * at["items.backorder_cost"] * cp.neg(stock)
    )
    q = {"hires": hires, "layoffs": layoffs, "people": people, "hours": hours, "built": built}
    program = cp.Problem(cp.Minimize(cost), [people >= 0, *limits(**q)])
    return program.solve(cp.HIGHS), q


def test_each_move_saves_what_the_best_plan_without_it_would_cost_more():
    found, best = reasons(planned()), cheapest()[0]
    assert {"hires", "layoffs"} <= {reason.move for reason in found}
    for reason in found:
        t = slice(reason.month - AS_OF - 1, reason.last_month - AS_OF)

        def without(hires, layoffs, people, hours, built, move=reason.move, t=t):
            return {
                "hires": [hires[t] == 0],
                "layoffs": [layoffs[t] == 0],
                "overtime_hours": [hours[t] <= 160 * people[t]],
                "idle_hours": [hours[t] >= 160 * people[t]],
                "building_ahead": [built[t] <= DEMAND[t]],
            }[move]

        assert reason.saving == pytest.approx(cheapest(without)[0] - best, rel=1e-4), reason.detail
        assert f"saves {float(f'{reason.saving:.3g}'):,.0f} against " in reason.detail


def test_a_move_that_the_limits_force_is_said_to_be_unavoidable():
    first = reasons(planned(max=40))[0]
    assert (first.move, first.saving) == ("layoffs", None)
    assert "cannot be avoided" in first.detail


def test_regret_is_what_keeping_next_month_costs_under_each_other_value():
    plan = planned()
    found = sensitivity(plan.problem, plan.decisions)

    def as_decided(hires, layoffs, built, **_):
        people = [hires[0] == plan.hires[0], layoffs[0] == plan.layoffs[0]]
        return [*people, built[0] == plan.production[0, 0]]

    assert {effect.name: effect.value for effect in found.effects} == pytest.approx(GUESSES)
    for effect in found.effects:
        for end in effect.low, effect.high:
            best, q = cheapest(**{effect.name: end.value})
            regret = cheapest(as_decided, **{effect.name: end.value})[0] - best
            assert end.regret == pytest.approx(regret, abs=5), effect.name
            if regret > 5:
                assert (end.headcount, end.hours) == pytest.approx(
                    (q["people"].value[0], q["hours"].value[0]), rel=1e-4
                )
    regrets = [max(each.low.regret, each.high.regret) for each in found.effects]
    assert regrets == sorted(regrets, reverse=True)
    assert (found.effects[0].matters, found.effects[-1].matters) == (True, False)
    assert found.as_guessed.regret == 0


def test_whom_to_start_recruiting_is_part_of_the_decision():
    plan = planned(hire_lead_months=4)
    by_name = {each.name: each for each in sensitivity(plan.problem, plan.decisions).effects}
    assert plan.hires[4] > 10

    def lead_time(hires, **_):
        return [hires[:4] == 0]

    def as_decided(hires, people, built, **_):
        first = [people[0] == plan.headcount[0], built[0] == plan.production[0, 0]]
        return [*first, hires[:4] == 0, hires[4] == plan.hires[4]]

    low = {"demand": by_name["demand"].low.value}
    regret = cheapest(as_decided, **low)[0] - cheapest(lead_time, **low)[0]
    assert by_name["demand"].low.regret == pytest.approx(regret, abs=5)


def test_rounded_leavers_do_not_hide_that_turnover_decides_whom_to_recruit():
    plan = planned(whole=True, hire_lead_months=4, max_layoffs=0)
    found = sensitivity(plan.problem, plan.decisions)
    turnover = next(each for each in found.effects if each.name == "turnover")

    def limited(hires, layoffs, **_):
        return [hires[:4] == 0, layoffs == 0]

    def as_decided(hires, built, **q):
        first = [hires[4] == plan.hires[4], built[0] == plan.production[0, 0]]
        return [*limited(hires, **q), *first]

    regret = cheapest(as_decided, turnover=0.04)[0] - cheapest(limited, turnover=0.04)[0]
    assert (turnover.matters, turnover.high.regret) == (True, pytest.approx(regret, rel=0.02))


def test_a_move_that_would_only_be_made_in_another_month_says_so():
    hires = next(each for each in reasons(planned()) if each.move == "hires")
    t = slice(hires.month - AS_OF - 1, hires.last_month - AS_OF)
    assert cheapest(lambda hires, **_: [hires[t] == 0])[1]["hires"].value.sum() > hires.amount / 2
    assert "against doing so in " in hires.detail


@pytest.mark.slow
@pytest.mark.parametrize("make", [random_plant, small_plant_of_all_parts])
@pytest.mark.parametrize("seed", range(3))
def test_any_plan_can_be_kept_under_its_own_figures(make, seed):
    try:
        plan = solve(make(seed))
    except Unplannable:
        plan = solve(make(seed + 10))
    found = sensitivity(plan.problem, plan.decisions)
    assert found.as_guessed.kept == "all"
    assert found.as_guessed.regret <= plan.total_cost - plan.lower_bound + 0.02 * plan.total_cost
    assert all(set(range(x.month, x.last_month + 1)) <= set(plan.months) for x in reasons(plan))
