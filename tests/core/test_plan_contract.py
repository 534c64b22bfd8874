"""Every promise of the contract can be broken, by the rows or by a fault in the planner."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.forecast.outlook import outlook
from mpdr_core.model.parts import Pins, people
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem, Unplannable
from mpdr_core.model.statement import Statement, nothing_decided
from mpdr_core.review.contract import BrokenPlan, check_plan
from tests.core.test_real_parts import FIXED_STAFF, plant
from tests.support.problems import (
    AS_OF,
    item_table,
    problem_of,
    random_plant,
    seasonal_plant,
    situation_of,
    solve,
)
from tests.support.real_plants import mixed_plant, with_transfers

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


def is_accepted(plan, rows=None):
    known = plan.problem
    try:
        check_plan(rows or plan.rows(), known.situation, known.outlook, -np.inf, known.coefficients)
    except BrokenPlan:
        return False
    return True


def deciding(plan, **decisions):
    """What a faulty planner would publish: other decisions, with all that follows from them."""
    figures = {name: np.array(each, float, ndmin=2) for name, each in decisions.items()}
    return Plan.of(plan.problem, plan.decisions | figures)


def by_hand(situation, headcount, production):
    people, built = (np.array(each, float, ndmin=2) for each in (headcount, production))
    problem = problem_of(situation)
    return Plan.of(problem, nothing_decided(problem) | {"headcount": people, "production": built})


UNLIKE = {
    "one crew, frozen, fractions": lambda: random_plant(20, whole_numbers=False),
    "crews, frozen, lead times, whole": lambda: mixed_plant(8),
    "machines, store, lost sales, batches": lambda: mixed_plant(11, method="optimal"),
    "transfers": lambda: with_transfers(mixed_plant(11, method="optimal")),
}


@pytest.fixture(scope="module", params=UNLIKE)
def unlike(request):
    return solve(UNLIKE[request.param]())


def moved(figure):
    if isinstance(figure, str) or figure is None:
        return ["another"]
    if np.isnan(figure):
        return [0.0]
    return [figure + way * max(1e-3 * abs(figure), 0.1) for way in (1, -1)]


NAMES = ["month", "crew", "machine", "item", "component", "quantity", "keys", "label"]


def mutants(rows, rng):
    """A seeded cell of each column moved either way, and a row of each table left out."""
    for name in "workforce", "crews", "machines", "storage", "items", "further", "costs":
        if (table := getattr(rows, name)).empty:
            continue
        row = rng.integers(len(table))
        yield f"{name} without row {row}", {name: table.drop(table.index[row])}
        for column in table.columns.difference(NAMES):
            figures, row = table[column].tolist(), rng.integers(len(table))
            for figure in moved(figures[row]):
                changed = table.assign(**{column: [*figures[:row], figure, *figures[row + 1 :]]})
                yield f"{name}.{column}[{row}] = {figure}", {name: changed}
    for way in 1, -1:
        one_item = np.arange(len(rows.opening_stock)) == rng.integers(len(rows.opening_stock))
        yield "opening stock", {"opening_stock": rows.opening_stock + way * one_item}
        yield "total cost", {"total_cost": rows.total_cost + way}


def test_every_published_figure_is_caught_when_moved(unlike):
    rows = unlike.rows()
    changes = mutants(rows, np.random.default_rng(0))
    assert [what for what, each in changes if is_accepted(unlike, rows._replace(**each))] == []


def test_a_moved_decision_is_refused_exactly_if_it_breaks_a_limit_of_the_model(unlike):
    rng, verdicts = np.random.default_rng(0), set()
    for name in ("headcount", "production", "subcontracted") * 6:
        figures = unlike.decisions[name].copy()
        cell = tuple(rng.integers(figures.shape))
        step = 1 if name == "headcount" else unlike.problem.step[cell]
        figures[cell] = max(figures[cell] + step * rng.choice([-30, -3, -1, 1, 3]), 0)
        if name == "subcontracted":
            figures = np.where(unlike.problem.may_buy, figures, unlike.subcontracted)
        decisions = unlike.decisions | {name: figures}
        expected = unlike.problem.leavers(decisions["headcount"])
        if name == "headcount":
            decisions["leavers"] = expected.round(0 if unlike.problem.whole else 12)
        is_right = not Statement.of(unlike.problem, decisions).breaches()
        assert is_accepted(Plan.of(unlike.problem, decisions)) == is_right, (name, cell)
        verdicts.add(is_right)
    assert verdicts == {True, False}


@pytest.mark.parametrize("whole", [True, False])
def test_a_unit_short_at_the_opening_is_no_excuse_for_a_backlog(whole):
    settings = {"hours": {"max_overtime": None, "overtime_cost": 30}}
    settings["plan"] = {"whole_numbers": whole}
    plan = solve(plant([180], {"min_stock": 50}, {"stock": 49}, **settings))
    faulty = deciding(plan, production=[0, 361, 180, 180])
    assert faulty.closing_stock[0].tolist() == [-131, 50, 50, 50]
    assert not is_accepted(faulty)


@pytest.mark.parametrize("whole", [True, False])
def test_stock_is_excused_only_until_it_could_be_back(whole):
    """Ten people build 20 a month more than is sold, so 30 are there in the second month."""
    settings = {"workforce": FIXED_STAFF, "plan": {"whole_numbers": whole}}
    situation = plant([80], {"min_stock": 30}, **settings)
    assert is_accepted(by_hand(situation, [10] * 4, [100, 90, 80, 80]))
    assert not is_accepted(by_hand(situation, [10] * 4, [100, 89, 81, 80]))


def test_people_who_could_have_been_hired_are_no_excuse():
    situation = plant([100], {"min_stock": 30}, workforce={"hire_lead_months": 1})
    assert is_accepted(by_hand(situation, [10, 13, 10, 10], [100, 130, 100, 100]))
    assert not is_accepted(by_hand(situation, [10, 10, 13, 10], [100, 100, 130, 100]))


def test_one_items_bottleneck_is_no_excuse_for_another():
    settings = plant(machines={"press": {"hours": 60}}).plant.settings.model_dump(
        exclude_unset=True
    )
    items = item_table([10, 10], holding_cost=3, backorder_cost=900, min_stock=25)
    known = {"headcount": 10, "stock": 0, "routings": {"press": [1, 0]}}
    situation = situation_of(settings, items, forecast=np.full((2, 7), 50), **known)
    assert is_accepted(by_hand(situation, [14] * 4, [[60] * 4, [75, 50, 50, 50]]))
    assert not is_accepted(by_hand(situation, [14] * 4, [[60] * 4, [74, 51, 50, 50]]))


def test_customers_who_do_not_wait_are_never_owed_more_than_at_the_opening():
    columns = {"min_stock": 150, "lost_sale_cost": 50, "backorder_cost": np.nan}
    plan = solve(plant([20], columns, workforce=FIXED_STAFF, known={"calendar": [0]}))
    assert not is_accepted(deciding(plan, lost=[0, 0, 0, 0], production=[0, 100, 100, 100]))


def test_a_lead_time_excuses_only_the_people_who_were_missing_already():
    plan = solve(plant([50], workforce={"hire_lead_months": 2, "min": 14}))
    assert not is_accepted(deciding(plan, headcount=[9, 9, 14, 14]))


def test_leavers_are_those_of_the_turnover():
    plan = solve(plant([80], turnover={"rate": 0}))
    assert plan.layoffs[0] == 2
    assert not is_accepted(deciding(plan, leavers=[2, 0, 0, 0]))


def test_an_overfull_store_takes_in_only_what_the_least_stocks_call_for():
    settings = plant(storage={"space": 100}).plant.settings.model_dump(exclude_unset=True)
    items = item_table([1, 1], holding_cost=3, backorder_cost=900, space=1, min_stock=[0, 10])
    known = {"forecast": np.full((2, 7), 100), "headcount": 10, "stock": [300, 10]}
    plan = solve(situation_of(settings, items, **known))
    assert plan.closing_stock[:, 0].tolist() == [200, 10]
    assert not is_accepted(
        deciding(plan, production=plan.production + np.outer([0, 1], [1, -1, 0, 0]))
    )


def test_a_pin_need_not_be_a_whole_batch():
    pins = {"2025-02": {"production": {"P0": 70}}}
    situation = plant(columns={"batch": 50}, pins=pins)
    assert is_accepted(by_hand(situation, [10] * 4, [100, 70, 100, 100]))
    assert not is_accepted(by_hand(situation, [10] * 4, [100, 70, 70, 100]))


def test_an_item_without_a_frozen_figure_is_not_frozen():
    situation = seasonal_plant(3, plan={"frozen_months": 2})
    old = solve(situation).in_force()
    built = Dated(AS_OF + 1, old.production.values * [[np.nan], [1], [1]])
    plan = solve(replace(situation, in_force=replace(old, production=built)))
    one_more = np.eye(3)[:, :, None] * (np.arange(10) == 0)
    verdicts = [is_accepted(deciding(plan, production=plan.production + x)) for x in one_more]
    assert verdicts == [True, False, False]


def starting_behind(situation, seed):
    """With most items below a `min_stock`, and few hires and little overtime to make that up."""
    rng, plant = np.random.default_rng(seed), situation.plant
    usual, stock = situation.actuals.forecast.values.mean(axis=1), situation.actuals.stock.copy()
    has_least, share = rng.random(len(usual)) < 0.6, rng.uniform(0, 0.6, len(usual))
    least = np.where(has_least, (usual * share).round(), np.nan)
    below = (least - usual * rng.uniform(0, 0.9, len(usual))).round()
    stock[:, -1] = np.where(has_least, below, stock[:, -1])
    limits = {
        "workforce": plant.settings.workforce.model_copy(update={"max_hires": 3}),
        "hours": plant.settings.hours.model_copy(update={"max_overtime": 15}),
    }
    settings, items = (
        plant.settings.model_copy(update=limits),
        replace(plant.items, min_stock=least),
    )
    actuals = replace(situation.actuals, stock=stock)
    return replace(situation, actuals=actuals, plant=replace(plant, settings=settings, items=items))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(26, 32))
def test_a_plan_that_recovers_is_accepted(seed):
    with suppress(Unplannable):
        solve(starting_behind(mixed_plant(seed, whole_numbers=bool(seed % 2)), seed))
