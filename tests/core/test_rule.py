import numpy as np
import pytest

from mpdr_core.solve.rule.decision_rule import Rule
from mpdr_core.solve.rule.look_ahead import weights
from mpdr_core.solve.rule.tuning import hooke_jeeves
from tests.support.problems import (
    AS_OF,
    PAPER,
    item_table,
    merged,
    problem_of,
    random_plant,
    seasonal_plant,
    situation_of,
    solve,
)
from tests.support.real_plants import mixed_plant

METHODS = ["mpdr", "optimal"]


def flat_plant(calendar=(), columns=None, stock=0, **settings):
    """One item whose 200 units a month keep the 160 people just busy."""
    costs = {"holding_cost": 20, "backorder_cost": 200} | (columns or {})
    items = item_table([160], **costs)
    return situation_of(
        merged(PAPER, **settings), items, forecast=[200] * 19, stock=stock, calendar=calendar
    )


def test_weights_reproduce_the_papers_final_rule():
    shares = weights(np.array(0.727), 10)[0]
    assert shares[[0, 1, 9]] == pytest.approx([0.285, 0.207, 0.016], abs=5e-4)


def test_no_decay_looks_at_this_month_alone():
    assert weights(np.array(0.0), 4)[0].tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize("plant", [random_plant, mixed_plant])
@pytest.mark.parametrize("seed", range(40))
def test_gradient_equals_finite_differences(plant, seed):
    rule = Rule(problem := problem_of(plant(seed, whole_numbers=False)))
    count = 2 * len(problem.plant.crews) + 1 + len(problem.items)
    at = np.random.default_rng(seed).uniform(0.1, 0.9, count)

    def cost(flat):
        return rule.cost_and_gradient(rule.parameters(flat), 0.02)[0]

    differences = [(cost(at + step) - cost(at - step)) / 2e-6 for step in 1e-6 * np.eye(len(at))]
    gradient = rule.cost_and_gradient(rule.parameters(at), 0.02)[1]
    assert gradient == pytest.approx(differences, rel=1e-4, abs=1e-7 * cost(at))


def test_hooke_jeeves_follows_a_curved_valley_and_stays_in_bounds():
    def rosenbrock(x):
        return 100 * (x[1] - x[0] ** 2) ** 2 + (0.7 - x[0]) ** 2 + (x[2] - 2) ** 2

    found = hooke_jeeves(rosenbrock, np.zeros(3), least_step=1e-6)
    assert found == pytest.approx([0.7, 0.49, 1], abs=2e-3)


@pytest.mark.parametrize("search", ["auto", "pattern"])
def test_given_parameters_are_held_and_the_rest_tuned(search):
    tuned = solve(seasonal_plant(3, rule={"search": search, "a": 0.9, "D": {"P1": 0.77}}))
    fixed = solve(seasonal_plant(3, rule={"a": 0.9, "B": 0.5, "c": 0.5, "D": 0.77}))
    assert (tuned.parameters.a, tuned.parameters.D[1]) == (0.9, 0.77)
    assert tuned.total_cost < fixed.total_cost


def test_tuning_may_span_more_months_than_the_plan():
    long, usual = (solve(seasonal_plant(3, plan={"tuning_months": m})) for m in (24, 10))
    assert len(long.months) == 10
    assert long.parameters.a != usual.parameters.a


@pytest.mark.parametrize("method", METHODS)
def test_a_shutdown_months_demand_is_built_before_it(method):
    calendar = [200, 200, 200, 200, 0]
    plan = solve(flat_plant(calendar, plan={"method": method}, demand={"cv": 0}))
    assert plan.production[0, 4] == 0
    assert plan.closing_stock[0, 3] >= 180
    assert method == "optimal" or plan.layoffs[4] == 0


@pytest.mark.parametrize("method", METHODS)
def test_carry_does_not_end_in_a_pile_of_backlog(method):
    cheap = {"backorder_cost": 2, "holding_cost": 2}  # a tenth of the 20 that a unit's labour costs

    def last_stock(ending):
        situation = flat_plant((), cheap, -800, plan={"method": method, "ending": ending})
        return solve(situation).closing_stock[0, -1]

    assert last_stock("open") < -200
    assert last_stock("carry") > -40


@pytest.mark.parametrize("method", METHODS)
def test_a_retired_item_is_run_down(method):
    items = item_table([80, 80], holding_cost=5, backorder_cost=200, last_month=[np.nan, AS_OF + 4])
    situation = situation_of(merged(PAPER, plan={"method": method}), items, sales=[[200], [200]])
    plan = solve(situation)
    assert plan.demand[1].tolist() == [200] * 4 + [0] * 6
    assert plan.closing_stock[1, -1] == 0


def test_learning_and_utilization_follow_equations_13_and_20():
    settings = {"learning": {"rate": 0.8}, "utilization": {"ceiling": 0.95, "gap": 3.6}}
    plan = solve(flat_plant((), {"cumulative_units": 200}, **settings))
    # Output has doubled after one month, and doubled again after three.
    assert plan.problem.hours_per_unit_ahead[0, [0, 2]] == pytest.approx([128, 102.4])
    assert plan.problem.utilization_ahead[[0, 5]] == pytest.approx([0.806, 0.83])
