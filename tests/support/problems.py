"""Plants built in memory, for tests of the mathematics and for the benchmarks."""

from dataclasses import fields, replace

import numpy as np

from data_contracts.tables import WORKFORCE
from mpdr_core.arrays import Dated
from mpdr_core.estimates import estimate
from mpdr_core.forecast.outlook import outlook
from mpdr_core.model.formulation import formulate
from mpdr_core.months import label, parse_month
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Items, Plant
from mpdr_core.plant.settings import ModelSettings
from mpdr_core.plant.situation import InForce, Situation
from mpdr_core.review.contract import check_plan
from mpdr_core.solve.planner import optimise

AS_OF = parse_month("2024-12")

PAPER = {
    "standards_as_of": "2024-12",
    "workforce": {
        "wage": 25,
        "fixed_cost": 750,
        "hire_cost": 7.67,
        "hire_cost_squared": 0.24,
        "layoff_cost": 29.53,
        "layoff_cost_squared": 3.4,
    },
    "hours": {
        "overtime_cost": 0.1574,
        "idle_saving": 0.1574,
        "imbalance_cost_squared": 1.84e-5,
        "fixed_cost": 87.36,
    },
    "calendar": {"hours_per_month": 200},
    "turnover": {"rate": 0.015},
    "demand": {"cv": 0.25, "estimate": False},
}


def merged(base, **changes):
    sections = {k: base.get(k, {}) | v if isinstance(v, dict) else v for k, v in changes.items()}
    return base | sections


def item_table(hours_per_unit, names=None, like=None, family=None, replaces=None, **columns):
    count = len(hours_per_unit)
    columns["hours_per_unit"] = hours_per_unit
    figures = {
        field.name: np.broadcast_to(columns.get(field.name, np.nan), count).astype(float)
        for field in fields(Items)[8:]
    }
    names, blank = names or tuple(f"P{n}" for n in range(count)), ("",) * count
    texts = like or blank, family or blank, blank, blank, blank, replaces or blank, blank
    return Items(names, *texts, **figures)


def situation_of(
    settings,
    items,
    *,
    forecast=None,
    sales=None,
    headcount=160,
    stock=None,
    calendar=(),
    routings=None,
    hired=None,
    setups=None,
    **more,
):
    """A plant as of 2024-12. `headcount`, and those `hired` then, may be by crew."""
    forecast = np.empty((len(items), 0)) if forecast is None else np.array(forecast, float, ndmin=2)
    sales = forecast[:, :1] if sales is None else np.array(sales, float, ndmin=2)
    months = sales.shape[1]
    counts = np.full(sales.shape, np.nan)
    crews = {name: np.full((np.size(headcount), months), np.nan) for name in WORKFORCE.figures}
    crews["headcount"][:] = np.reshape(headcount, (-1, 1))
    crews["hires"][:, -1] = hired
    if stock is not None:
        counts[:, -1] = stock
    actuals = Actuals(
        AS_OF - months + 1,
        sales,
        np.full(sales.shape, np.nan),
        np.full(sales.shape, np.nan),
        counts,
        *(figures.sum(axis=0) for figures in crews.values()),
        Dated(AS_OF + 1, forecast),
        Dated(AS_OF + 1, np.array(calendar, float)),
        crews if np.size(headcount) > 1 else {},
    )
    routings = {name: np.array(hours, float) for name, hours in (routings or {}).items()}
    setups = {name: np.array(hours, float) for name, hours in (setups or {}).items()}
    plant = Plant(ModelSettings.model_validate(settings), items, routings, setups)
    return Situation(plant, actuals, **{"in_force": InForce.nothing(len(items))} | more)


def with_demand(situation, factor, digits=12):
    forecast = situation.actuals.forecast
    demand = Dated(forecast.first_month, (forecast.values * factor).round(digits))
    return replace(situation, actuals=replace(situation.actuals, forecast=demand))


def problem_of(situation):
    return formulate(situation, estimate(situation.plant, situation.actuals), outlook(situation))


def solve(situation, checked=True):
    plan = optimise(problem_of(situation))
    if checked:
        check_plan(plan.rows(), situation, plan.problem.outlook, plan.lower_bound)
    return plan


def seasonal_plant(count, seed=0, columns=None, **settings):
    """The paper's costs, with `count` simulated seasonal items that keep 160 people busy."""
    rng = np.random.default_rng(seed)
    season = np.sin(2 * np.pi * (np.arange(19) / 12 + rng.normal(0, 0.12, (count, 1))))
    demand = rng.lognormal(4, 0.8, (count, 1)) * (1 + 0.25 * season)
    demand *= rng.lognormal(0, 0.08, demand.shape)
    hours = rng.lognormal(0, 0.5, count)
    hours *= 160 * 200 / (hours @ demand.mean(axis=1))
    holding = hours * rng.uniform(0.3, 0.4, count)
    costs = {"holding_cost": holding, "backorder_cost": holding * rng.uniform(0.7, 4, count)}
    return situation_of(
        merged(PAPER, **settings),
        item_table(hours, **costs | (columns or {})),
        forecast=demand,
        stock=(demand[:, 0] * rng.uniform(-0.1, 0.5, count)).round(),
    )


def linear_plant(count, seed=0, *, limits=False, final_stock=False, **plan):
    """Those items with the plain costs that `mpdr init` asks for, under limits that bind."""
    base = seasonal_plant(count, seed)
    items, demand = base.plant.items, base.actuals.forecast.values
    settings = {name: PAPER[name] for name in ("calendar", "turnover", "demand")} | {
        "plan": plan,
        "workforce": {"wage": 4400, "hire_cost": 3000, "layoff_cost": 7000}
        | ({"max": 172, "max_hires": 5, "max_layoffs": 2} if limits else {}),
        "hours": {"overtime_cost": 33, "max_overtime": 20 if limits else None},
    }
    costs = {name: 7 * getattr(items, name) for name in ("holding_cost", "backorder_cost")}
    if final_stock:
        costs["final_stock"] = (0.6 * demand.mean(axis=1)).round()
    items = item_table(items.hours_per_unit, **costs)
    return situation_of(settings, items, forecast=demand, stock=base.actuals.stock[:, -1])


def random_plant(seed, **plan):
    """A small plant with a seeded mix of costs, limits, pins, retiring items and awkward months."""
    rng = np.random.default_rng(seed)

    def sometimes(value, otherwise=None, chance=0.35):
        return value if rng.random() < chance else otherwise

    count, horizon, headcount = rng.integers(1, 6), int(rng.integers(2, 11)), rng.integers(8, 200)
    demand = rng.lognormal(rng.uniform(1, 6), 0.7, (count, 1)) * rng.lognormal(0, 0.3, (count, 19))
    hours = rng.lognormal(0, 0.6, count)
    hours *= headcount * 200 * rng.uniform(0.6, 1.3) / (hours @ demand.mean(axis=1))
    stock = (demand[:, 0] * sometimes(-6, rng.uniform(0, 1), 0.15)).round()
    demand = demand.round() * sometimes(rng.random(demand.shape) > 0.3, 1) * sometimes(0, 1, 0.06)
    calendar = rng.choice([184.0, 200, 208], 19)
    calendar[rng.integers(0, horizon)] *= sometimes(0, 1, 0.25)

    def for_some(values):
        return np.where(rng.random(count) < sometimes(0.7, 0), values, np.nan)

    last_month = for_some(AS_OF + rng.integers(2, 2 * horizon, count))
    demand = np.where(AS_OF + np.arange(1, 20) > last_month[:, None], 0, demand)
    items = item_table(
        hours,
        last_month=last_month,
        holding_cost=hours * rng.uniform(0.01, 0.4, count),
        backorder_cost=hours * rng.uniform(0.02, 1.5, count),
        cumulative_units=for_some(demand.sum(axis=1) * 3 + 10),
        production_cost=for_some(hours * 0.1),
        subcontract_cost=for_some(hours * rng.uniform(0.2, 0.6, count)),
        final_stock=for_some((demand.mean(axis=1) * rng.uniform(0, 2)).round()),
    )
    squared = sometimes(0, 1.84e-5 * 160 / headcount)
    pins = [
        {"headcount": int(headcount * rng.uniform(0.95, 1.05))},
        {"hires": int(rng.integers(0, 3))},
        {"layoffs": int(rng.integers(0, 2))},
        {"production": {"P0": int(demand[0].mean() * rng.uniform(0, 1.2))}},
    ]
    staff, built = np.full(2, headcount - rng.integers(0, 2), float), (demand[:, :2] * 0.8).round()
    decided = staff, np.zeros(2), built, (built / 10).round()
    settings = merged(
        PAPER,
        plan={
            "horizon": horizon,
            "inventory_cost": sometimes("quadratic", "expected"),
            "ending": sometimes("open", "carry"),
            "frozen_months": sometimes(int(rng.integers(1, min(horizon, 3))), 0),
        }
        | plan,
        workforce={
            "hire_cost_squared": sometimes(0, 0.24),
            "layoff_cost_squared": sometimes(0, 3.4),
            "min": sometimes(int(headcount * 0.9), 0),
            "max": sometimes(int(headcount * 1.1)),
            "max_hires": sometimes(int(headcount * 0.03) + 1),
            "max_layoffs": sometimes(int(rng.integers(0, 3))),
        },
        hours={
            "overtime_cost": 0.19,
            "idle_saving": sometimes(0, 0.157 if squared else 0.05),
            "imbalance_cost_squared": squared,
            "interaction_cost": sometimes(squared / 50, 0, 0.15),
            "load_cost": sometimes(0.01, 0),
            "max_overtime": sometimes(int(rng.choice([0, 10, 30])), chance=0.5),
        },
        turnover={"rate": sometimes(0, 0.017)},
        learning={"rate": 0.9},
        utilization=sometimes({"ceiling": 0.95, "gap": 2.4}, {}),
        pins={label(AS_OF + rng.integers(1, horizon + 1)): sometimes(rng.choice(pins), {}, 0.5)},
        demand={"cv": sometimes(0, 0.3)},
    )
    in_force = InForce(*(Dated(AS_OF + 1, figures) for figures in decided))
    known = {"forecast": demand, "headcount": headcount, "stock": stock, "calendar": calendar}
    return situation_of(settings, items, **known, in_force=in_force)
