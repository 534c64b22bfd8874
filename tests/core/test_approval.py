from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.plant.settings import ApprovalSettings
from mpdr_core.review.approval import reasons_to_hold
from tests.problems import AS_OF, PAPER, item_table, situation_of, solve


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
    plan = replace(plan, figures=plan.figures | {"layoffs": plan.layoffs[None]})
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
    assert "always" in reasons(steady, new, in_force, when="always")
    assert "implausible" in reasons(steady, new, in_force, implausible=True)
