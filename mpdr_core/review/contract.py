"""What every plan must satisfy before it is stored.

The published rows are held to the settings and the records, by formulas of this file's own. It
shares no code with the planner on purpose: a fault there must not be able to hide itself here.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from mpdr_core.arrays import Dated, ItemMonths, Monthly
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.formulation import stock_cost
from mpdr_core.model.plan import PlanRows
from mpdr_core.plant.situation import Situation

SLACK = 2e-6
"""How far a solver may overstep a limit, as a share of the plant's size."""


class BrokenPlan(Exception):
    """A fault in the planner, not in the input. The plan is not stored."""


def check_plan(
    rows: PlanRows, situation: Situation, outlook: Outlook, lower_bound: float
) -> tuple[str, ...]:
    """The promises that the plan keeps; raises if it misses any."""
    plan = _Published(rows, situation, outlook)
    people, units = plan.people, plan.units
    counts = [people[name] for name in ("headcount", "hires", "layoffs")]
    counts += [units[name] for name in ("production", "subcontracted", "demand")]
    figures = [*people.values(), *units.values(), rows.costs["amount"]]
    promises = {
        "every figure is finite": all(np.isfinite(values).all() for values in figures),
        "no count is negative": all((values >= 0).all() for values in (*counts, people["leavers"])),
        "people balance": plan.people_balance(),
        "stock balances": plan.stock_balances(),
        "hours add up": plan.hours_add_up(),
        "every limit is kept": all(plan.limits()) and all(plan.pins()) and all(plan.frozen()),
        "the cost is that of the published figures": plan.cost_is_right(),
        "the cost is not below its bound": rows.total_cost >= lower_bound - 1e-7 * abs(lower_bound),
    }
    if situation.plant.settings.plan.whole_numbers:
        promises["people and units are whole"] = all((v == v.round()).all() for v in counts)
    if missed := [promise for promise, kept in promises.items() if not kept]:
        raise BrokenPlan(f"The plan failed its own check that {'; and that '.join(missed)}.")
    return tuple(promises)


class _Published:
    """The rows, looked up by the months and items that should be there."""

    def __init__(self, rows: PlanRows, situation: Situation, outlook: Outlook) -> None:
        self._rows, self._situation, self._outlook = rows, situation, outlook
        self._settings, self._items = situation.plant.settings, situation.plant.items
        first, count, names = situation.first_month, self._settings.plan.horizon, self._items.names
        self._months = range(first, first + count)
        self._hours_each = situation.hours_per_worker(first, count)
        self._opening_stock = rows.opening_stock.reindex(names).to_numpy()
        by_month = rows.workforce.set_index("month").reindex(self._months)
        cells = pd.MultiIndex.from_product([names, self._months])
        by_item = rows.items.set_index(["item", "month"]).reindex(cells)
        self.people: dict[str, Monthly] = {name: by_month[name].to_numpy() for name in by_month}
        self.units: dict[str, ItemMonths] = {
            name: by_item[name].to_numpy().reshape(-1, count) for name in by_item
        }

    def people_balance(self) -> bool:
        people = self.people
        change = np.diff(people["headcount"], prepend=self._situation.actuals.headcount[-1])
        return _equal(change, people["hires"] - people["layoffs"] - people["leavers"])

    def stock_balances(self) -> bool:
        """From the stock that was counted, and against the demand that was forecast."""
        units, opening = self.units, self._opening_stock
        counted = self._situation.actuals.stock[:, -1]
        before = np.column_stack([opening, units["closing_stock"][:, :-1]])
        return (
            _holds(opening, counted)
            and _equal(units["demand"], self._outlook.demand[:, : len(self._months)])
            and _equal(
                before + units["production"] + units["subcontracted"] - units["closing_stock"],
                units["demand"],
                size=np.abs(before),
            )
        )

    def hours_add_up(self) -> bool:
        people, units = self.people, self.units
        needed = (units["hours_per_unit"] * units["production"]).sum(axis=0) / people["utilization"]
        regular = self._hours_each * people["headcount"]
        return (
            _equal(people["required_hours"], needed)
            and _equal(people["regular_hours"], regular)
            and _equal(people["overtime_hours"], (needed - regular).clip(0), size=needed)
            and _equal(people["idle_hours"], (regular - needed).clip(0), size=regular)
        )

    def limits(self) -> Iterator[bool]:
        people, units, limits = self.people, self.units, self._settings.workforce
        size = np.maximum(people["headcount"], 1)
        yield _at_most(limits.min, people["headcount"], size)
        yield _at_most(people["headcount"], limits.max, size)
        yield _at_most(people["hires"], limits.max_hires, size)
        yield _at_most(people["layoffs"], limits.max_layoffs, size)
        if (most := self._settings.hours.max_overtime) is not None:
            hours = np.maximum((self._hours_each + most) * size, 1)
            yield _at_most(people["overtime_hours"], most * people["headcount"], hours)
        yield _equal(units["production"][:, self._hours_each == 0], 0)
        yield _equal(units["subcontracted"][np.isnan(self._items.subcontract_cost)], 0)
        busiest = np.maximum(units["demand"].max(axis=1), 1)
        yield _at_most(self._items.final_stock, units["closing_stock"][:, -1], busiest)

    def pins(self) -> Iterator[bool]:
        for t, month in enumerate(self._months):
            if pin := self._settings.pins.get(month):
                for name in "headcount", "hires", "layoffs":
                    yield _holds(
                        self.people[name][t], getattr(pin, name), self.people["headcount"][t]
                    )
                for item, quantity in pin.production.items():
                    yield _holds(self.units["production"][self._items.row[item], t], quantity)

    def frozen(self) -> Iterator[bool]:
        old, count = self._situation.in_force, self._situation.frozen_months

        def kept(earlier: Dated) -> np.ndarray:
            figures = earlier.over(self._months[0], count)
            return figures.round() if self._settings.plan.whole_numbers else figures

        working, can_buy = self._hours_each[:count] > 0, ~np.isnan(self._items.subcontract_cost)
        yield _holds(self.people["headcount"][:count], kept(old.headcount))
        yield _holds(self.units["production"][:, :count], kept(old.production) * working)
        yield _holds(
            self.units["subcontracted"][:, :count], kept(old.subcontracted) * can_buy[:, None]
        )

    def cost_is_right(self) -> bool:
        stated = self._rows.costs.pivot(index="month", columns="component", values="amount")
        worked_out = pd.DataFrame(self._costs(), self._months)
        total = worked_out.to_numpy().sum()
        size = worked_out.abs().to_numpy().max()
        return _equal(stated.reindex_like(worked_out), worked_out, size) and _equal(
            self._rows.total_cost, total, size
        )

    def _costs(self) -> dict[str, Monthly]:
        people, units, items = self.people, self.units, self._items
        pay, rates = self._settings.workforce, self._settings.hours
        over, idle, load = people["overtime_hours"], people["idle_hours"], people["required_hours"]
        inventory, target = self._inventory()
        return {
            "wages": pay.fixed_cost + pay.wage * people["headcount"],
            "hiring": np.polyval([pay.hire_cost_squared, pay.hire_cost, 0], people["hires"]),
            "layoffs": np.polyval([pay.layoff_cost_squared, pay.layoff_cost, 0], people["layoffs"]),
            "hours": rates.fixed_cost
            + rates.overtime_cost * over
            - rates.idle_saving * idle
            + rates.imbalance_cost_squared * (over + idle) ** 2
            + (rates.load_cost + rates.interaction_cost * people["regular_hours"]) * load,
            "inventory": inventory.sum(axis=0),
            "production": np.nansum(items.production_cost[:, None] * units["production"], axis=0),
            "subcontracting": np.nansum(
                items.subcontract_cost[:, None] * units["subcontracted"], 0
            ),
            "ending": np.append(np.zeros(len(self._months) - 1), self._ending(target[:, -1])),
        }

    def _inventory(self) -> tuple[ItemMonths, ItemMonths]:
        """The cost of each closing stock, and the target."""
        stock, demand, cv = self.units["closing_stock"], self.units["demand"], self._outlook.cv
        if self._settings.plan.inventory_cost == "quadratic":
            # Only the parabola's coefficients are borrowed. Table 3 of the paper is their check.
            form = stock_cost(self._situation.plant, demand, cv)
            cost = form.penalty[:, None] * (stock - form.target) ** 2
            return cost + form.floor[:, None] * demand**2, form.target
        held, owed = self._items.holding_cost[:, None], self._items.backorder_cost[:, None]
        spread, supply = np.sqrt(np.log1p(cv**2))[:, None], stock + demand
        with np.errstate(divide="ignore", invalid="ignore"):
            above = np.log(demand / supply) / spread + spread / 2
            short = demand * ndtr(above) - supply * ndtr(above - spread)
        short = np.where((spread * demand > 0) & (supply > 0), short, (-stock).clip(0))
        target = demand * np.expm1(spread * ndtri(owed / (held + owed)) - spread**2 / 2)
        return held * (stock + short) + owed * short, target

    def _ending(self, target: np.ndarray) -> float:
        """What it takes to make up, later, the stock that is short at the end."""
        settings, items, count = self._settings, self._items, len(self._months)
        if settings.plan.ending == "open":
            return 0
        ahead = 2 * count - 1
        still_to_sell = np.fmax(self._outlook.demand[:, count:ahead].sum(axis=1), items.final_stock)
        retiring = items.last_month < self._months[0] + ahead
        target = np.where(retiring, np.minimum(target, still_to_sell), target)

        month = max(self._situation.hours_per_worker(self._months[0], ahead).max(), 1)
        hour = max(settings.workforce.wage / month, settings.hours.overtime_cost)
        hour += settings.hours.load_cost
        hour += settings.hours.interaction_cost * month * self._situation.actuals.headcount[-1]
        effort = self.units["hours_per_unit"][:, -1] / self.people["utilization"][-1]
        unit = np.fmin(
            np.nan_to_num(items.production_cost) + effort * max(hour, 0), items.subcontract_cost
        )
        return float(unit @ (target - self.units["closing_stock"][:, -1]).clip(0))


def _equal(left: ArrayLike, right: ArrayLike, size: ArrayLike = 0) -> bool:
    """`size` is that of the figures that these are differences of."""
    return np.allclose(left, right, rtol=1e-9, atol=1e-6 + 1e-8 * np.asarray(size))


def _at_most(figures: ArrayLike, most: ArrayLike | None, size: ArrayLike) -> bool:
    """A limit of None or NaN does not apply."""
    return not (np.asarray(figures) - np.asarray(most, float) > SLACK * np.asarray(size)).any()


def _holds(figures: ArrayLike, fixed: ArrayLike | None, size: ArrayLike = 1) -> bool:
    wanted = np.asarray(fixed, float)
    size = np.fmax(np.abs(wanted), np.maximum(size, 1))
    return _at_most(figures, wanted, size) and _at_most(wanted, figures, size)
