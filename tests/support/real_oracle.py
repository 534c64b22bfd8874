"""A real plant as a cvxpy program, month by month, from its settings as they are written.

It shares nothing with the planner. The plant has its own forecast and stock count, and no learning.
"""

from functools import reduce

import cvxpy as cp
import numpy as np
from scipy.stats import norm

from mpdr_core.months import label
from tests.support.oracle import expected_stock_cost

SEARCH = {"mip_rel_gap": 2e-3, "time_limit": 20.0}


class Written:
    """Settings and item figures by their dotted keys, in the month `t`."""

    def __init__(self, situation):
        self.situation, self.items = situation, situation.plant.items
        self.settings = situation.plant.settings.model_dump()
        self.months = self.settings["plan"]["horizon"]
        self.demand = situation.actuals.forecast.values
        others = self.settings.get("crews", {})
        self.crews = {"main": ("workforce", "hours")} | {n: (f"crews.{n}",) * 2 for n in others}
        self.hours = {"main": self.items.hours_per_unit, **situation.plant.routings}
        bill, count = situation.plant.bill, len(self.items)
        self.takes = np.zeros((count + len(bill.materials), count))
        np.add.at(self.takes, (bill.component, bill.parent), bill.quantity)
        self.is_component = self.takes[:count].any(axis=1)
        self.gross = np.linalg.solve(np.eye(count) - self.takes[:count], self.demand)

    def __call__(self, key, t=0, usual=None):
        month, value = label(self.situation.first_month + t), _inside(self.settings, key, usual)
        for change in self.settings.get("changes", ()):
            if change["from"] <= month <= (change["to"] or month):
                value = _inside(change, key, value)
        return value

    def of_items(self, name, t):
        usual = zip(self.items.names, getattr(self.items, name), strict=True)
        return np.array([self(f"items.{item}.{name}", t, value) for item, value in usual])

    def shortage(self, t):
        held, level = self.of_items("holding_cost", t), self.of_items("service_level", t)
        given = [self.of_items(name, t) for name in ("lost_sale_cost", "backorder_cost")]
        return np.nansum([*given, held * level / (1 - level)], axis=0)

    def stock_range(self, t):
        def covering(name):
            cover = self.of_items(name, t)[:, None]
            return (np.clip(cover - np.arange(6), 0, 1) * self.gross[:, t + 1 : t + 7]).sum(axis=1)

        least = np.fmax(self.of_items("min_stock", t), covering("min_cover"))
        least = np.fmax(least, 0 * self.items.lost_sale_cost)
        least = np.fmax(least, np.where(self.is_component, 0, np.nan))
        least = np.fmax(least, self.items.final_stock) if t == self.months - 1 else least
        return least, np.fmin(self.of_items("max_stock", t), covering("max_cover"))


def _inside(settings, key, otherwise):
    found = reduce(lambda place, name: (place or {}).get(name), key.split("."), settings)
    return otherwise if found is None else found


def squared(rate, amount):
    """By tangents a tenth of a person apart, which keeps the program linear."""
    points = np.linspace(-60, 60, 1201)
    return rate * cp.max(2 * points * amount - points**2) if rate else 0


def real_optimum(situation, leavers=None):
    """The least cost, or None if the limits cannot all hold from the first month on.

    Given each crew's `leavers` in whole people, it is the least that `SEARCH` finds in those.
    """
    at, limits, costs = Written(situation), [], []
    months, count, whole = at.months, len(at.items), leavers is not None
    built, bought, lost = (_variable((count, months), whole) for _ in range(3))
    demand, frozen = at.demand[:, :months], at("plan.frozen_months")
    for i in np.flatnonzero((at.items.batch > 0) & whole):
        limits.append(built[i, frozen:] == at.items.batch[i] * _variable(months - frozen, whole))
    gained = built + bought + lost - demand - at.takes[:count] @ built
    stock = situation.actuals.stock[:, -1:] + cp.cumsum(gained, axis=1)
    _materials(at, built, limits)
    set_up = _setups(at, built, limits, costs)
    _crews(at, built, set_up, limits, costs, leavers)
    if frozen:
        limits += [built[:, 0] == situation.in_force.production.values[:, 0], bought[:, 0] == 0]

    spread = np.sqrt(np.log1p(at("demand.cv") ** 2))
    for t in range(months):
        for name in at.settings.get("machines", ()):
            extra, machine = cp.Variable(nonneg=True), f"machines.{name}"
            limits.append(
                at.hours[name] @ built[:, t] + set_up(name, t) <= at(f"{machine}.hours", t) + extra
            )
            limits.append(extra <= at(f"{machine}.max_overtime", t))
            costs.append(at(f"{machine}.overtime_cost", t) * extra)
        if room := at("storage.space", t):
            limits.append(at.items.space @ cp.pos(stock[:, t]) <= room)
        least, most = at.stock_range(t)
        limits += [stock[i, t] >= least[i] for i in np.flatnonzero(~np.isnan(least))]
        limits += [stock[i, t] <= most[i] for i in np.flatnonzero(~np.isnan(most))]
        for units, name in (built, "production"), (bought, "subcontract"), (lost, "lost_sale"):
            price = at.of_items(f"{name}_cost", t)
            costs.append(np.nan_to_num(price) @ units[:, t])
            limits += [] if units is built else [cp.multiply(np.isnan(price), units[:, t]) == 0]
        limits.append(lost[:, t] <= demand[:, t])

        held, owed, cell = at.of_items("holding_cost", t), at.shortage(t), cp.Variable(count)
        limits += [cell >= cp.multiply(slope, stock[:, t]) for slope in (held, -owed)]
        if spread:
            points = demand[:, t] * np.expm1(
                np.linspace(-3.5, 4, 60 if whole else 250)[:, None] * spread
            )
            value, slope = expected_stock_cost(points, demand[:, t].clip(1e-9), held, owed, spread)
            for i in np.flatnonzero(demand[:, t]):
                limits.append(
                    cell[i] >= value[:, i] + cp.multiply(slope[:, i], stock[i, t] - points[:, i])
                )
        costs.append(cp.sum(cell))

    if at("plan.ending") == "carry":
        target = demand[:, -1] * np.expm1(spread * norm.ppf(owed / (held + owed)) - spread**2 / 2)
        later = np.nan_to_num(at.of_items("production_cost", t))
        for name, (people, hours) in at.crews.items():
            hour = max(at(f"{people}.wage", t) / 160, at(f"{hours}.overtime_cost", t))
            later += at.hours.get(name, 0) * hour / at("utilization.ceiling")
        for i in reversed(range(count)):  # later items go into earlier ones
            later[i] += at.takes[:count, i] @ np.fmin(later, at.items.subcontract_cost)
        later = np.nanmin([later, at.items.subcontract_cost, at.items.lost_sale_cost], axis=0)
        costs.append(later @ cp.pos(target - stock[:, -1]))
    program = cp.Problem(cp.Minimize(cp.sum(costs) / 1e4), limits)
    with np.errstate(invalid="ignore"):
        program.solve(cp.HIGHS, canon_backend=cp.CPP_CANON_BACKEND, **SEARCH)
    return None if "infeasible" in program.status else 1e4 * program.value


def _variable(shape, whole):
    return cp.Variable(shape, integer=whole, bounds=[0, None])


def _materials(at, built, limits):
    """Each has a stock of its own, which orders refill."""
    actuals, materials = at.situation.actuals, at.situation.plant.bill.materials
    for row, takes in enumerate(at.takes[len(at.items) :]):
        stock, due = actuals.material_stock.values[row, -1], actuals.receipts[-1].due.values[row]
        for t in range(at.months) if np.isfinite(stock) else ():
            ordered = cp.Variable(nonneg=True)
            most = materials.max_supply[row] if t >= materials.lead_months[row] else 0
            stock = stock + due[t : t + 1].sum() + ordered - takes @ built[:, t]
            limits += [stock >= 0] + ([ordered <= most] if np.isfinite(most) else [])


def _setups(at, built, limits, costs):
    """Returns the hours that they take of a resource in a month."""
    if not at("plan.setups"):
        return lambda *_: 0
    chosen, hours = cp.Variable(built.shape, boolean=True), at.situation.plant.setups
    limits.append(built <= cp.multiply(3 * at.gross.sum(axis=1, keepdims=True) + 1e3, chosen))
    for t in range(at.months):
        costs.append(np.nan_to_num(at.of_items("setup_cost", t)) @ chosen[:, t])
        if t >= at("plan.frozen_months"):
            limits.append(built[:, t] >= cp.multiply(np.nan_to_num(at.items.min_lot), chosen[:, t]))
    return lambda name, t: hours[name] @ chosen[:, t] if name in hours else 0


def _crews(at, built, set_up, limits, costs, leavers):
    situation, months, whole = at.situation, at.months, leavers is not None

    def staying(people, row, t):
        return people - (leavers[row, t] if whole else at("turnover.rate") * people)

    opening, hired = (situation.actuals.of_crews(name)[:, -1] for name in ("headcount", "hires"))
    decided = situation.in_force.by_crew
    staff, at_work = {}, {name: [0] * months for name in at.crews}
    joined, left = ({name: np.zeros(months) for name in at.crews} for _ in range(2))
    for route in at.settings.get("transfers", ()):
        moved = _variable(months, whole)
        joined[route["to"]] = joined[route["to"]] + moved
        left[route["from"]] = left[route["from"]] + moved
        costs.append(route["cost"] * cp.sum(moved))
        limits += [] if route["max"] is None else [moved <= route["max"]]
    for row, (name, (key, _)) in enumerate(at.crews.items()):
        hires, layoffs = _variable(months, whole), _variable(months, whole)
        people, staff[name], lead = opening[row], [], at(f"{key}.hire_lead_months", usual=0)
        for t in range(months):
            if isinstance(left[name], cp.Expression):
                limits.append(left[name][t] <= staying(people, row, t))
            people = staying(people, row, t) + hires[t] - layoffs[t]
            people += joined[name][t] - left[name][t]
            staff[name].append(people)
            settled = decided["hires"].values[row, t] if t < lead else None
            limits += [people >= 0] + ([] if settled is None else [hires[t] == settled])
            for figure, limit in (
                (people, "max"),
                (hires[t], "max_hires"),
                (layoffs[t], "max_layoffs"),
            ):
                if (most := at(f"{key}.{limit}", t)) is not None:
                    limits.append(figure <= most)
            if t < at("plan.frozen_months"):
                reach = np.inf if settled is None else staying(opening[row], row, t) + settled
                limits.append(people == min(decided["headcount"].values[row, t], reach))
            costs.append(
                at(f"{key}.wage", t) * people
                + at(f"{key}.hire_cost", t) * hires[t]
                + at(f"{key}.layoff_cost", t) * layoffs[t]
                + squared(at(f"{key}.layoff_cost_squared", t), layoffs[t])
            )
            trained = people
            for age, share in enumerate(at(f"{key}.ramp", usual=())):
                came = (hires + joined[name])[t - age] if age <= t else hired[row] * (age == t + 1)
                trained = trained - (1 - share) * came
            helped = at(f"{key}.helps", usual=name)
            at_work[helped][t] += at(f"{key}.productivity", usual=1) * trained

    for name, (_, key) in at.crews.items():
        for t in range(months) if name in at.hours else ():
            work = at.hours[name] @ built[:, t] / at("utilization.ceiling") + set_up(name, t)
            excess = work / 160 - at_work[name][t]
            costs.append(160 * at(f"{key}.overtime_cost", t) * cp.pos(excess))
            costs.append(squared(160**2 * at(f"{key}.imbalance_cost_squared", t, 0), excess))
            if (most := at(f"{key}.max_overtime", t)) is not None:
                limits.append(excess <= most / 160 * staff[name][t])
