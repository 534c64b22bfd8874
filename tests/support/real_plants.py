"""Simulated plants with several crews, machines, a store and dated changes."""

from dataclasses import fields, replace
from itertools import permutations

import numpy as np

from mpdr_core.arrays import Dated
from mpdr_core.months import label, last_day
from mpdr_core.plant.bill import Bill, Materials
from mpdr_core.plant.orders import Book
from mpdr_core.plant.situation import InForce
from tests.support.problems import AS_OF, item_table, linear_plant, situation_of

AHEAD = 24


def mixed_plant(seed, coarse=False, **plan):
    """A small plant with a seeded mix of every part. Its opening state keeps its upper limits.

    A `coarse` one sells a few units a month of some items, and has batches of up to two months.
    """
    rng = np.random.default_rng([14, seed])

    def sometimes(value, otherwise=None, chance=0.5):
        return value if rng.random() < chance else otherwise

    def for_some(values, share=0.4):
        return np.where(rng.random(count) < sometimes(share, 0, 0.7), values, np.nan)

    count, horizon = int(rng.integers(2, 9)), int(rng.integers(4, 11))
    season = 1 + 0.3 * np.sin(np.arange(AHEAD) / 2 + rng.uniform(0, 6))
    demand = rng.lognormal(rng.uniform(3, 6), 0.6, (count, 1)) * season
    if coarse:
        demand[::2] *= rng.uniform(1, 6) / demand[::2].mean(axis=1, keepdims=True)
    demand = (demand * rng.lognormal(0, 0.15, demand.shape)).round()
    usual, stock = demand.mean(axis=1), (demand[:, 0] * rng.uniform(0, 0.6, count)).round()

    def hours_for(total, share=1):
        hours = rng.lognormal(0, 0.5, count) * (rng.random(count) < share)
        hours[rng.integers(count)] += 0.1
        hours /= usual if coarse else 1
        return hours * total / (hours @ usual)

    def crew(people):
        return {
            "wage": rng.uniform(2500, 4500),
            "hire_cost": rng.uniform(500, 5000),
            "layoff_cost": rng.uniform(2000, 9000),
            "layoff_cost_squared": sometimes(80, 0, 0.2),
            "hire_lead_months": sometimes(int(rng.integers(1, 4)), 0),
            "ramp": sometimes(sorted(rng.uniform(0.2, 1, rng.integers(1, 4))), []),
            "max": sometimes(int(people * 1.3) + 1, chance=0.3),
            "max_hires": sometimes(int(people * 0.1) + 1, chance=0.3),
            "max_layoffs": sometimes(int(people * 0.05), chance=0.2),
        }

    def overtime():
        return {"overtime_cost": rng.uniform(25, 45), "max_overtime": sometimes(24, chance=0.7)}

    names = ["main", *["welders", "painters"][: rng.integers(0, 3)]]
    people = {name: int(rng.integers(8, 80)) for name in names}
    routings = {
        name: hours_for(160 * 0.9 * size * rng.uniform(0.8, 1.1), 1 if name == "main" else 0.7)
        for name, size in people.items()
    }
    crews = {name: crew(people[name]) | overtime() for name in names[1:]}
    if sometimes(True):
        people["temps"] = int(rng.integers(0, 4))
        crews["temps"] = {"wage": 3300, "hire_cost": 200, "max": 8, "ramp": sometimes([0.7], [])}
        crews["temps"] |= {"helps": str(rng.choice(names)), "productivity": rng.uniform(0.6, 1)}
    worth = 25 * sum(routings.values())
    machines = {}
    for name in ["press", "oven", "lathe"][: rng.integers(0, 4)]:
        routings[name] = hours_for(1000, 0.7)
        machines[name] = {"hours": int(1000 * rng.uniform(1, 1.3))}
        machines[name] |= sometimes({"max_overtime": 150, "overtime_cost": rng.uniform(5, 60)}, {})

    lost, level = for_some(worth * rng.uniform(1.2, 4, count)), for_some(0.9)
    space, level = rng.uniform(0.5, 3, count), np.where(lost > 0, np.nan, level)
    items = item_table(
        routings.pop("main"),
        holding_cost=worth * rng.uniform(0.01, 0.05, count),
        backorder_cost=np.where(
            np.isnan(np.fmax(lost, level)), worth * rng.uniform(0.1, 0.6), np.nan
        ),
        service_level=level,
        lost_sale_cost=lost,
        production_cost=for_some(worth * 0.2),
        subcontract_cost=for_some(worth * rng.uniform(1.5, 2.5, count), 0.25),
        final_stock=for_some((0.2 * usual).round()),
        min_stock=for_some((usual * rng.uniform(-0.1, 0.15, count)).round().clip(0), 0.3),
        max_stock=for_some((usual * rng.uniform(0.9, 2, count)).round()),
        min_cover=for_some(rng.uniform(0, 0.25, count), 0.2),
        max_cover=for_some(rng.uniform(1, 2.5, count), 0.3),
        batch=for_some(np.ceil(usual * rng.uniform(0.02, 2 if coarse else 0.4, count))),
        space=space,
    )

    def change(figure):
        first = AS_OF + int(rng.integers(1, horizon + 1))
        return {"from": label(first), "to": sometimes(label(first + 1))} | figure

    figures = [
        {"workforce": {"wage": 4800}},
        {"hours": {"max_overtime": 8, "overtime_cost": 60}},
        {"items": {"P0": {"holding_cost": 0.08 * worth[0], "max_stock": round(1.2 * usual[0])}}},
        *({"crews": {name: {"hire_cost": 7000, "wage": 3900}}} for name in crews),
    ]
    changes = [change(each) for each in figures if sometimes(True, chance=0.4)]
    for name in machines:
        stop = change({"machines": {name: {"hours": int(rng.choice([0, 500, 800]))}}})
        changes += sometimes([stop | {"to": stop["from"]}], [], 0.3)
    frozen = sometimes(1, 0, 0.25)
    settings = {
        "plan": {"horizon": horizon, "ending": sometimes("open", "carry"), "frozen_months": frozen}
        | plan,
        "workforce": crew(people["main"]),
        "hours": overtime() | sometimes({"imbalance_cost_squared": 1e-3}, {}, 0.15),
        "crews": crews,
        "machines": machines,
        "storage": sometimes({"space": float(space @ usual * rng.uniform(0.6, 1))}),
        "changes": changes,
        "calendar": {"hours_per_month": 160},
        "turnover": {"rate": sometimes(0.015, 0, 0.7), "estimate": False},
        "utilization": {"ceiling": 0.9, "estimate": False},
        "demand": {"cv": sometimes(0.25, 0), "estimate": False},
    }
    headcount = np.array(list(people.values()), float)
    hires = rng.integers(0, 2, (len(people), 3)) * [[1, 1, 0]]
    decided = {"headcount": headcount[:, None] + 0 * hires, "leavers": hires, "hires": hires}
    by_crew = {name: Dated(AS_OF + 1, figures * 1.0) for name, figures in decided.items()}
    built = Dated(AS_OF + 1, (0.7 * np.minimum(usual, demand[:, 0]))[:, None].round())
    in_force = InForce(
        **{name: Dated(AS_OF + 1, each.values.sum(axis=0)) for name, each in by_crew.items()},
        production=built,
        subcontracted=Dated(AS_OF + 1, 0 * built.values),
        by_crew=by_crew,
    )
    known = {"forecast": demand, "headcount": headcount, "stock": stock, "routings": routings}
    hired = rng.integers(0, 3, len(people)).clip(max=headcount)
    return situation_of(settings, items, **known, hired=hired, in_force=in_force)


def large_plant(count, seed=0, columns=None, **plan):
    """`linear_plant`'s items, with its hours shared among 3 crews, and 10 machines.

    An item visits 3 machines. Each has 98% to 115% of its mean load in hours, so that many are
    full in the high season.
    """
    base, rng = linear_plant(count, seed, **plan), np.random.default_rng([14, seed])
    items, demand = base.plant.items, base.actuals.forecast.values
    hours = rng.dirichlet([4, 2, 2], count).T * items.hours_per_unit
    headcount = (hours @ demand.mean(axis=1) / 200).round()
    visits = rng.random((10, count)).argsort(axis=0) < 3
    on_machines = visits * rng.lognormal(0, 0.4, (10, count)) * items.hours_per_unit / 10
    machines = on_machines @ demand.mean(axis=1) * rng.uniform(0.98, 1.15, 10)
    settings = base.plant.settings.model_dump(exclude_unset=True)
    crew = settings["workforce"] | {"overtime_cost": 33}
    settings["crews"] = {"welders": crew | {"wage": 4800}, "painters": crew | {"wage": 4000}}
    settings["machines"] = {f"M{n}": {"hours": round(each)} for n, each in enumerate(machines)}
    names = [*settings["crews"], *settings["machines"]]
    costs = {name: getattr(items, name) for name in ("holding_cost", "backorder_cost")}
    return situation_of(
        settings,
        item_table(hours[0], **costs | (columns(demand, items) if columns else {})),
        forecast=demand,
        stock=base.actuals.stock[:, -1],
        headcount=headcount,
        routings=dict(zip(names, [*hours[1:], *on_machines], strict=True)),
    )


def with_transfers(situation, seed=0):
    """With a seeded choice of routes between its crews."""
    rng, settings = np.random.default_rng([21, seed]), situation.plant.settings
    routes = list(permutations([crew.name for crew in situation.plant.crews], 2))
    transfers = [
        {"from": a, "to": b, "cost": rng.uniform(50, 3000), "max": [None, 1, 4][rng.integers(3)]}
        for number, (a, b) in enumerate(routes)
        if number == 0 or rng.random() < 0.7
    ]
    settings = settings.model_validate(settings.model_dump(mode="json") | {"transfers": transfers})
    return replace(situation, plant=replace(situation.plant, settings=settings))


def small_plant_of_all_parts(seed):
    """Every other one is coarse, and every fifth has transfers if it has several crews."""
    situation = mixed_plant(seed, coarse=seed % 2 == 1)
    moves = seed % 5 == 0 and len(situation.plant.crews) > 1
    return with_transfers(situation, seed) if moves else situation


def with_setups(situation, seed=0):
    """Each worth up to three months' holding, with some hours on each resource, and some lots."""
    rng, plant = np.random.default_rng(seed), situation.plant
    usual, count = situation.actuals.forecast.values.mean(axis=1), len(plant.items)
    items = replace(
        plant.items,
        setup_cost=plant.items.holding_cost * usual * rng.uniform(0, 3, count),
        min_lot=np.where(rng.random(count) < 0.3, (1.3 * usual).round(), np.nan),
    )
    hours = {"main": items.hours_per_unit, **plant.routings}
    setups = {name: each * usual * rng.uniform(0, 0.08, count) for name, each in hours.items()}
    plant = replace(plant, items=items, setups=setups)
    return replace(situation, plant=plant).with_plan_settings(setups=True)


def bill_of(items, lines, **figures):
    """`lines` are (item, component, quantity). Any other name than an item's is a material."""
    names = tuple(dict.fromkeys(name for _, name, _ in lines if name not in items.row))
    columns = {
        each.name: np.broadcast_to(figures.get(each.name, np.nan), len(names)).astype(float)
        for each in fields(Materials)[3:]
    }
    blank, row = ("",) * len(names), {name: n for n, name in enumerate((*items.names, *names))}
    parent, component = (np.array([row[line[n]] for line in lines]) for n in (0, 1))
    quantity = np.array([line[2] for line in lines], float)
    return Bill(len(items), Materials(names, blank, blank, **columns), parent, component, quantity)


def with_materials(situation, bill, on_hand=np.nan, receipts=None):
    """`receipts` are by material and month, from the first that is planned."""
    counts = np.broadcast_to(on_hand, len(bill.materials)).astype(float)[:, None]
    due = () if receipts is None else (Dated(AS_OF + 1, np.array(receipts, float)),)
    books = tuple(Book(last_day(AS_OF), each) for each in due)
    actuals = replace(situation.actuals, material_stock=Dated(AS_OF, counts), receipts=books)
    return replace(situation, plant=replace(situation.plant, bill=bill), actuals=actuals)


def with_bill(situation, seed=0, materials=4, scarce=0.5, levels=3):
    """With a seeded bill, in which each item is built about as much as it sold without one.

    Later items go into earlier ones, and most of them no longer sell. A `scarce` share of the
    materials has 80% to 100% of its need within reach, and the others 130% to 250%.
    """
    rng, items = np.random.default_rng([26, seed]), situation.plant.items
    demand, count = situation.actuals.forecast.values.copy(), len(items)
    usual, level, lines = demand.mean(axis=1), np.arange(count) * levels // count, []
    for row in np.flatnonzero(level):
        above = np.flatnonzero(level == level[level < level[row]].max())
        parents = rng.choice(above, min(rng.integers(1, 4), len(above)), replace=False)
        own = rng.choice([0, 0, 0.1])
        each = (1 - own) * usual[row] / usual[parents].sum()
        each = round(each) if each > 2 else round(each, 2) or 0.01
        lines += [(items.names[parent], items.names[row], each) for parent in parents]
        demand[row] = (own * demand[row]).round()
    for number in range(materials):
        users = rng.choice(count, min(rng.geometric(0.4), count), replace=False)
        lines += [(items.names[x], f"M{number}", rng.choice([1, 2, 4, 0.35, 1.05])) for x in users]
    bill = bill_of(items, lines)
    need = bill.bought @ bill.exploded(demand)
    reach = np.where(
        rng.random(materials) < scarce, *rng.uniform([0.8, 1.3], [1, 2.5], (materials, 2)).T
    )
    lead, monthly = rng.integers(0, 4, materials), need.mean(axis=1) * reach
    most = np.where(rng.random(materials) < 0.4, 1.2 * monthly, np.nan).round()
    multiple = rng.choice([np.nan, 10, 500], materials)
    bill = bill_of(items, lines, lead_months=lead, max_supply=most, order_multiple=multiple)
    coming = (need[:, :3] * reach[:, None] * (np.arange(3) < lead[:, None] - 1)).round()
    on_hand = np.where(rng.random(materials) < 0.9, (need[:, 0] * reach).round(), np.nan)
    actuals = replace(situation.actuals, forecast=Dated(AS_OF + 1, demand))
    stock = np.where(level[:, None] > 0, actuals.stock.clip(0), actuals.stock)
    situation = replace(situation, actuals=replace(actuals, stock=stock))
    return with_materials(situation, bill, on_hand, coming)
