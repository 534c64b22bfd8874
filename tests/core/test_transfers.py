"""Transfers between crews, on a plant that can be worked out by hand and against cvxpy."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from mpdr_core.arrays import Dated
from mpdr_core.model.problem import Unplannable
from tests.core.test_mixed_plants import assert_keeps_every_limit_in_whole_numbers, seeds
from tests.core.test_plan_contract import deciding, is_accepted
from tests.core.test_real_parts import PLAIN, plant, said
from tests.support.problems import AS_OF, situation_of, solve
from tests.support.real_oracle import real_optimum
from tests.support.real_plants import mixed_plant, with_transfers

THERE, BACK = {"from": "main", "to": "welders"}, {"from": "welders", "to": "main"}
WAGES = 4 * 20 * 1000


def lopsided(routes=(THERE | {"cost": 50},), welders=None, headcount=(12, 8), **more):
    """Each crew needs 10 people. Laying off one and hiring another costs 400."""
    crew = {"wage": 1000, "hire_cost": 100, "layoff_cost": 300, "max_overtime": 0} | (welders or {})
    known = {"headcount": list(headcount), "routings": {"welders": [10]}}
    return plant(known=known, crews={"welders": crew}, transfers=list(routes), **more)


def moved(plan):
    return plan.figures["transfers"].round(6).tolist()


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("method", ["mpdr", "optimal", "hedged", "auto"])
def test_people_move_where_that_is_cheaper_than_a_layoff_and_a_hire(method, whole):
    plan = solve(lopsided(method=method, plan={"whole_numbers": whole}))
    assert (moved(plan), plan.total_cost) == ([[2, 0, 0, 0]], pytest.approx(WAGES + 2 * 50))
    assert not plan.hires.any()
    assert ("cannot plan transfers" in said(plan)) == (method == "mpdr")


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("cost", [401, 1e12])
def test_nobody_moves_where_it_is_dearer(cost, whole):
    plan = solve(lopsided([THERE | {"cost": cost}], plan={"whole_numbers": whole}))
    assert (moved(plan), plan.total_cost) == ([[0] * 4], pytest.approx(WAGES + 2 * 400))


@pytest.mark.parametrize("whole", [True, False])
def test_free_moves_swap_nobody(whole):
    plan = solve(lopsided([THERE | {"max": 5}, BACK | {"max": 5}], plan={"whole_numbers": whole}))
    assert moved(plan) == [[2, 0, 0, 0], [0] * 4]


def test_a_limit_binds_and_has_its_price():
    plan = solve(lopsided([THERE | {"cost": 50, "max": 1.5}], plan={"whole_numbers": False}))
    (price,) = (each for each in plan.prices if each.name == "transfers.main.welders.max")
    assert (moved(plan)[0][0], price.saving) == (1.5, pytest.approx((2 - 1.5) * (400 - 50)))
    assert moved(solve(lopsided([THERE | {"cost": 50, "max": 1.5}]))) == [[1, 0, 0, 0]]


def test_a_move_needs_no_lead_time():
    assert moved(solve(lopsided(welders={"hire_lead_months": 2}))) == [[2, 0, 0, 0]]


def test_those_who_move_follow_the_ramp_and_so_do_those_who_moved_last_month():
    pins = {"2025-01": {"transfers": {"main": {"welders": 2}}, "crews": {"welders": {"hires": 1}}}}
    situation = lopsided(welders={"ramp": [0.2, 0.5]}, pins=pins)
    earlier = {"transfers": Dated(AS_OF, np.array([[4.0]]))}
    plan = solve(replace(situation, in_force=replace(situation.in_force, further=earlier)))
    assert plan.figures["regular_hours"][1, 0] == pytest.approx(100 * (4 + 4 * 0.5 + 3 * 0.2))


def test_a_hire_cannot_be_moved_in_the_month_of_hiring():
    dear = {"hire_cost": 5000}
    plan = solve(lopsided(welders=dear, headcount=(3, 0)))
    assert moved(plan)[0][0] == 3
    assert not is_accepted(deciding(plan, transfers=plan.figures["transfers"] + np.eye(1, 4)))


def test_a_pin_beyond_the_limit_names_both():
    pins = {"2025-02": {"transfers": {"main": {"welders": 3}}}}
    with pytest.raises(Unplannable, match=r"2025-02(?=.*pins.2025-02.transfers)(?=.*welders.max)"):
        solve(lopsided([THERE | {"max": 1}], pins=pins))


def test_a_frozen_month_keeps_its_moves_though_they_are_now_dear():
    before = solve(lopsided()).in_force()
    situation = lopsided(
        [THERE | {"cost": 900}], {"hire_lead_months": 1}, plan={"frozen_months": 1}
    )
    plan = solve(replace(situation, in_force=before))
    assert (moved(plan), plan.total_cost) == ([[2, 0, 0, 0]], WAGES + 2 * 900)


def test_a_dated_change_closes_a_route():
    closed = {"from": "2025-01", "to": "2025-01", "transfers.main.welders.max": 0}
    assert moved(solve(lopsided(changes=[closed])))[0][0] == 0


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"routes": [THERE | {"to": "welder"}]}, 'Did you mean "welders"'),
        ({"routes": [THERE | {"to": "main"}]}, "goes nowhere"),
        ({"routes": [THERE, THERE]}, "is given twice"),
        ({"pins": {"2025-01": {"transfers": {"welders": {"main": 1}}}}}, "has no such route"),
    ],
)
def test_a_route_that_makes_no_sense_is_refused(settings, fault):
    with pytest.raises(ValidationError, match=fault):
        lopsided(**settings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2, 78))
def test_the_optimum_is_cvxpys_and_whole_plans_keep_every_limit(seed):
    def situation(**plan):
        return with_transfers(mixed_plant(seed, method="optimal", **plan), seed)

    if (oracle := real_optimum(situation(whole_numbers=False))) is not None:
        assert solve(situation(whole_numbers=False)).total_cost == pytest.approx(oracle, rel=2e-4)
        whole = solve(situation())
        assert_keeps_every_limit_in_whole_numbers(situation(), whole)
        assert whole.total_cost >= whole.lower_bound


def test_moves_that_the_headcount_does_not_show_are_in_no_ramp():
    situation = lopsided([THERE | {"max": 0}], {"ramp": [1, 0.5]}, headcount=(10, 10))
    earlier = replace(
        situation.in_force,
        further={"transfers": Dated(AS_OF, np.array([[6.0]]))},
        by_crew={"headcount": Dated(AS_OF, np.array([[6.0], [14.0]]))},
    )
    plan = solve(replace(situation, in_force=earlier))
    assert (plan.figures["headcount"] - plan.figures["trained"])[1, 0] == 2 * 0.5
    assert "4 of the 6 moves into welders that were planned for 2024-12" in said(plan)


def test_a_layoff_by_way_of_a_cheaper_crew_is_pointed_out():
    plan = solve(lopsided(welders={"layoff_cost": 0}, headcount=(12, 10)))
    assert "People are moved into welders, which lays off in 2025-01" in said(plan)


@pytest.mark.parametrize(("hires", "quits", "came"), [(4, 0, 0), (0, 0, 4), (0, 2, 6)])
def test_recorded_hires_and_quits_tell_who_has_moved(hires, quits, came):
    situation = lopsided([THERE | {"max": 0}], {"ramp": [1, 0.5]}, headcount=(10, 10))
    known = {"forecast": [100] * 12, "sales": [100, 100], "headcount": [10, 10], "stock": 0}
    actuals = situation_of(PLAIN, situation.plant.items, **known).actuals
    actuals.by_crew["headcount"][1] = 6, 10
    actuals.by_crew["hires"][1], actuals.by_crew["quits"][1] = (0, hires), (0, quits)
    plan = solve(replace(situation, actuals=actuals))
    assert (plan.figures["headcount"] - plan.figures["trained"])[1, 0] == (hires + came) * 0.5
