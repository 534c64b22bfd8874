"""Only the hires that an accepted plan had someone recruit, or that are pinned, are settled."""

import shutil
from dataclasses import replace

import pytest

from mpdr_core.model.parts.lead_times import settled_hires
from mpdr_core.review.notes import assumptions
from mpdr_ledger.writing.verdicts import give_verdict
from tasks.earlier_plans import recruiting_changed
from tasks.replay import replay
from tests.support.desks import at_the_desk, words
from tests.support.plants import _plan as plan_of
from tests.support.plants import (
    accept,
    adopt,
    close,
    edit,
    occasion,
    plan,
    replan,
    rows,
    shock,
    small_plant,
    store,
    value,
    write_sales,
)

HIRES = "SELECT hires FROM workforce_plan WHERE run_id = ? ORDER BY month"
FORESEEN = {"2024-09": 3, "2024-10": 4, "2024-11": 5}


def pins(hires):
    return [f"pins.{month}.hires={people}" for month, people in hires.items()]


@pytest.fixture(scope="module")
def _planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recruiting")
    small_plant(folder, settings='[plan]\nmethod = "optimal"\nhorizon = 6\n')
    edit(folder / "plant.toml", "wage =", "hire_lead_months = 2\nwage =")
    write_sales(folder / "inbox/forecast.csv", {"A": [100, 100, 120, 150, 190, 190]}, "2024-07")
    replan(folder, None, pins({"2024-08": 2} | FORESEEN))
    return folder


@pytest.fixture
def plant(_planned, tmp_path):
    """As of June, 2 are pinned for August and 3 recruited for September. The rest is foreseen."""
    return shutil.copytree(_planned, tmp_path / "plant")


def first_hires(folder, run_id, months=2):
    return [hires for (hires,) in rows(folder, HIRES, [run_id])[:months]]


def said(made):
    return " ".join(note for note in assumptions(made) if "nobody was told" in note)


def test_next_month_the_pinned_and_the_recruited_come(plant):
    close(plant, "2024-07")
    made = plan(plant)
    assert (made.hires[:2].tolist(), said(made)) == ([2, 3], "")


def test_a_skipped_month_recruits_nobody_until_the_planner_pins_them(plant):
    close(plant, "2024-07")
    close(plant, "2024-08", headcount=22)
    made = plan(plant)
    assert made.hires[:2].tolist() == [3, 0]
    assert "4 in 2024-10" in said(made)
    run = store(plant, made, occasion())
    assert replay(plant, run).differences == ()

    edit(plant / "plant.toml", "[plan]", '[pins."2024-10"]\nhires = 4\n[plan]')
    assert 'hires = 4 under [pins."2024-10"]' in said(made)
    assert settled_hires(accept(plant), 2).tolist() == [[3, 4]]


def test_nor_does_a_plan_that_was_never_accepted_or_a_look_back(plant):
    close(plant, "2024-07")
    replan(plant, None, ["approval.when=always", *pins({"2024-10": 6})])
    close(plant, "2024-08", headcount=22)
    replan(plant, "2024-07", pins({"2024-10": 7}))
    assert settled_hires(accept(plant), 2).tolist() == [[3, 0]]


def test_nor_does_a_longer_lead_time_in_a_second_run_or_in_a_shock_to_that(plant):
    run = replan(plant, None, ["workforce.hire_lead_months=4"])
    assert first_hires(plant, run, 4) == [0, 2, 3, 0]
    assert first_hires(plant, shock(plant, "+5%", 2), 4) == [0, 2, 3, 0]


def test_a_plan_without_a_lead_time_has_ordered_only_its_first_months_hires(plant):
    replan(plant, None, ["workforce.hire_lead_months=0", *pins({"2024-07": 1, "2024-08": 2})])
    made = plan(plant)
    assert made.hires[:2].tolist() == [1, 0]
    assert "told to recruit: 2 in 2024-08" in said(made)


def test_a_frozen_month_does_not_bring_them_back(plant):
    close(plant, "2024-07")
    close(plant, "2024-08", headcount=21)
    assert first_hires(plant, replan(plant, None, ["plan.frozen_months=2"])) == [3, 0]


def test_a_run_of_an_earlier_version_replays_with_the_hires_that_it_took_as_settled(plant):
    close(plant, "2024-07")
    close(plant, "2024-08", headcount=22)
    now = accept(plant)
    none = replace(now.in_force.unrecruited, values=0 * now.in_force.unrecruited.values)
    then = replace(now, in_force=replace(now.in_force, unrecruited=none))
    run = store(plant, plan_of(then), replace(occasion(), version="0.4.0"))
    assert first_hires(plant, run) == [3, 4]
    assert replay(plant, run).differences == ()


@pytest.mark.parametrize("pinned", [0, 30])
def test_ending_an_adopted_pin_brings_back_the_hires_from_before_it(plant, pinned):
    assert first_hires(plant, adopt(plant, f"pins.2024-08.hires={pinned}")) == [0, pinned]
    run = shock(plant, cancel=value(plant, "SELECT max(adjustment_id) FROM adjustments"))
    assert first_hires(plant, run) == [0, 2]
    assert replay(plant, run).differences == ()


def test_but_not_those_whom_it_called_off_a_month_ago(plant):
    close(plant, "2024-07")
    replan(plant)
    sql = "SELECT detail FROM checks WHERE run_id = ? AND NOT passed"
    assert "Call off 3," in str(rows(plant, sql, [adopt(plant, "pins.2024-09.hires=0")]))
    close(plant, "2024-08", headcount=22)
    assert "Call off" not in str(rows(plant, sql, [replan(plant)]))
    run = shock(plant, cancel=value(plant, "SELECT max(adjustment_id) FROM adjustments"))
    assert first_hires(plant, run, 1) == [0]


@pytest.mark.parametrize(("hires", "advice"), [(1, "Call off 2,"), (7, "That is 4 more.")])
def test_a_plan_says_how_it_changes_recruiting_that_has_begun(plant, hires, advice):
    (found,) = recruiting_changed(plan(plant, None, pins({"2024-09": hires})))
    assert "had 3 people recruited for 2024-09" in found.detail
    assert advice in found.detail
    assert list(recruiting_changed(plan(plant, None, pins({"2024-09": 3})))) == []


def test_now_does_not_count_on_them_either_while_an_old_plan_stands(plant):
    for month in "2024-07", "2024-08", "2024-09":
        close(plant, month)
    give_verdict(plant, replan(plant, None, ["approval.when=always"]), "rejected", "no")
    with at_the_desk(plant) as visitor:
        assert "It had nobody start recruiting 4 of those hires" in words(visitor.get("/"))


def test_a_freeze_that_comes_too_late_for_the_recruited_says_so(plant):
    close(plant, "2024-07")
    notes = " ".join(assumptions(plan(plant, None, ["workforce.max_hires=2"])))
    assert "The limit on hires cannot be kept in 2024-09, as more are recruited already" in notes
