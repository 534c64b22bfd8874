"""The worked example of docs/architecture.md, run as it is printed."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pydantic import create_model

from mpdr_core.model.parts import PARTS
from mpdr_core.model.problem import Unplannable
from mpdr_core.model.statement import actual_costs
from mpdr_core.plant import settings
from tests.plants import ROOT
from tests.problems import item_table, linear_plant, situation_of, solve

METHODS = ["mpdr", "optimal"]


@pytest.fixture
def with_store():
    example = dict(vars(settings))
    for code in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.S
    ):
        exec(code, example)
    store = example["StoreSettings"]
    extended = create_model("Extended", __base__=settings.ModelSettings, store=(store | None, None))

    def changed(situation, **given):
        own = extended(
            **dict(situation.plant.settings) | {"standards_as_of": None}, store=given or None
        )
        return replace(situation, plant=replace(situation.plant, settings=own))

    PARTS.append(example["Store"]())
    yield changed
    PARTS.pop()


def two_months(method="optimal", **columns):
    """Ten people, who build 100 units a month without overtime. Sales are 60, and then 140."""
    given = {
        "plan": {"horizon": 2, "method": method},
        "calendar": {"hours_per_month": 100},
        "workforce": {"wage": 1000, "min": 10, "max": 10},
        "hours": {"overtime_cost": 20},
        "demand": {"cv": 0, "estimate": False},
    }
    items = item_table([10], holding_cost=3, backorder_cost=900, **columns)
    return situation_of(given, items, forecast=[60, 140, 0], headcount=10, stock=7)


def test_the_optimum_keeps_the_limit_and_pays_the_cost(with_store):
    plan = solve(with_store(two_months(), units=25, rent=2), checked=False)
    # 25 units are built ahead, and the other 15 on overtime.
    assert plan.total_cost == 20_000 + 25 * (3 + 2) + 15 * 10 * 20
    assert plan.lower_bound == pytest.approx(plan.total_cost)
    assert plan.binding["store.units"] == [plan.months[0]]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("items", [4, 70])
def test_both_methods_keep_it_in_whole_numbers(with_store, method, items):
    situation = linear_plant(items, method=method)
    free = solve(with_store(situation))
    units = free.closing_stock.clip(0).sum(axis=0).max() // 2
    plan = solve(with_store(situation, units=units))
    assert plan.closing_stock.clip(0).sum(axis=0).max() <= units
    assert plan.total_cost >= plan.lower_bound > free.lower_bound


@pytest.mark.parametrize("method", METHODS)
def test_a_clash_names_it(with_store, method):
    with pytest.raises(
        Unplannable, match=r"2025-02.*final_stock by 5 units.*store.units by 5 units"
    ):
        solve(with_store(two_months(method, final_stock=30), units=25))


def test_closed_months_pay_it(with_store):
    assert np.array_equal(actual_costs(with_store(two_months(), units=25, rent=2))["rent"], [14])
