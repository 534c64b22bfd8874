import shutil
from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.plant.settings import ApprovalSettings
from mpdr_core.review.approval import reasons_to_hold
from tests.support import plants
from tests.support.problems import AS_OF, PAPER, item_table, situation_of, solve


@pytest.fixture(scope="module")
def steady():
    """160 people, who sold 32,000 hours of work last month."""
    items = item_table([100], holding_cost=5, backorder_cost=20)
    situation = situation_of(PAPER, items, forecast=[320] * 19)
    return situation, solve(situation)


def reasons(steady, new, in_force=None, when="large", implausible=False):
    """Each plan is next month's headcount, layoffs and required hours."""
    situation, plan = steady
    names = "headcount", "layoffs", "required_hours"
    plan = replace(plan, **{n: np.full(10, float(v)) for n, v in zip(names, new, strict=True)})
    plan = replace(plan, figures=plan.figures | {n: getattr(plan, n)[None] for n in names})
    if in_force:
        old = {
            n: Dated(AS_OF + 1, np.array([float(v)])) for n, v in zip(names, in_force, strict=True)
        }
        situation = replace(situation, in_force=replace(situation.in_force, **old))
    settings = ApprovalSettings(when=when)
    plan = replace(plan, problem=replace(plan.problem, situation=situation))
    return " ".join(reasons_to_hold(settings, plan, implausible=implausible))


@pytest.mark.parametrize(
    ("new", "in_force", "said"),
    [
        ((159, 1, 32_000), None, "1 layoff in 2025-01."),
        ((176, 0, 32_000), None, "is 176, against 160 in 2024-12"),
        ((160, 0, 22_400), None, "22,400 hours, against 32,000 in 2024-12"),
        ((140, 4, 30_000), (141, 3, 30_000), "4 layoffs in 2025-01, where the plan in force has 3"),
        ((160, 0, 30_000), (140, 9, 30_000), "is 160, against 140 in the plan in force"),
        ((160, 0, 32_000), (160, 0, 24_000), "against 24,000 in the plan in force"),
    ],
)
def test_a_large_change_is_held_and_named(steady, new, in_force, said):
    assert said in reasons(steady, new, in_force)
    assert reasons(steady, new, in_force, when="never", implausible=True) == ""


@pytest.mark.parametrize(
    ("new", "in_force"), [((175, 0, 22_500), None), ((130, 27, 20_000), (130, 27, 20_000))]
)
def test_a_small_change_is_held_only_if_all_are_or_the_records_are_doubted(steady, new, in_force):
    assert reasons(steady, new, in_force) == ""
    assert "Every plan waits" in reasons(steady, new, in_force, when="always")
    assert "implausible" in reasons(steady, new, in_force, implausible=True)


@pytest.fixture(scope="module")
def three_crews(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crews") / "works"
    return plants.plan(shutil.copytree(plants.ROOT / "tests/two-crews", folder))


@pytest.mark.parametrize(
    ("in_force", "said"),
    [
        ((50, 30, 6), "against 86 in the plan in force: main 55 against 50; welders 25 against 30"),
        ((50, 25, 6), "main 55 against 50; former crews 0 against 5"),
        ((61, 25, np.nan), "main 55 against 61; temps 6 against 0"),
        ((54, 26, 6), ""),
    ],
)
def test_one_crews_growth_does_not_hide_anothers_shrinking(three_crews, in_force, said):
    """The new plan has as many people as the old: 55 in main, 25 welders and 6 temps."""
    plan = three_crews
    people, first = np.array([[55.0], [25.0], [6.0]]), plan.months[0]
    old = replace(
        plan.in_force(),
        headcount=Dated(first, np.array([86.0])),
        by_crew=plan.in_force().by_crew | {"headcount": Dated(first, np.array(in_force)[:, None])},
    )
    problem = replace(plan.problem, situation=replace(plan.problem.situation, in_force=old))
    figures = plan.figures | {"headcount": people}
    plan = replace(plan, problem=problem, figures=figures, headcount=people.sum(axis=0))
    held = " ".join(reasons_to_hold(ApprovalSettings(when="large"), plan, implausible=False))
    assert said in held
    assert bool(held) == bool(said)
