"""A plan's rows, and the settings, looked up by the months and names that should be there."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from mpdr_core.arrays import CrewMonths, Flags, Floats, ItemMonths, Monthly
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.decision import Decision, Decisions
from mpdr_core.model.expression import Quantity
from mpdr_core.model.parts import further_decisions
from mpdr_core.model.parts.production import PRODUCTION
from mpdr_core.model.plan import PlanRows
from mpdr_core.plant.calendar import working_days
from mpdr_core.plant.changes import flat
from mpdr_core.plant.items import SHORTAGE
from mpdr_core.plant.material_supply import material_supply
from mpdr_core.plant.situation import Situation

SLACK = 2e-6
"""How far a solver may overstep a limit, as a share of the plant's size."""


class Clause:
    """What the contract asks of one part. Each method is optional."""

    promise = ""
    """The words for `adds_up`."""

    def applies(self, plan: "Published") -> bool:
        return True

    def terms(self, plan: "Published", decided: Decisions) -> dict[str, Floats]:
        """What these further decisions add to the model's `Balances`."""
        return {}

    def adds_up(self, plan: "Published") -> bool:
        return True

    def limits(self, plan: "Published") -> Iterable[bool]:
        """Whether each is kept."""
        return ()

    def costs(self, plan: "Published") -> dict[str, Floats]:
        """By component, with any rows down and the months across."""
        return {}


class Published:
    """`step` is what production is a multiple of: 0, unless the plan is in whole numbers.

    A unit of each item `takes` so much of the items, and then of the materials. The first part of
    that is `made`.
    """

    def __init__(
        self,
        rows: PlanRows,
        situation: Situation,
        outlook: Outlook,
        coefficients: Coefficients,
        clauses: Sequence[Clause],
    ) -> None:
        self.rows, self.situation, self.outlook = rows, situation, outlook
        self.coefficients, self.turnover = coefficients, coefficients.turnover.value
        self.plant, self.settings = situation.plant, situation.plant.settings
        self.items, self.count = self.plant.items, self.settings.plan.horizon
        self.whole, crews = self.settings.plan.whole_numbers, self.plant.crews
        self.months = range(situation.first_month, situation.first_month + self.count)
        self.hours_each = situation.hours_per_worker(situation.first_month, self.count)
        self.opening_crews = situation.actuals.of_crews("headcount")[:, -1]
        self.in_lead_time = np.arange(self.count) < [[c.people.hire_lead_months] for c in crews]
        self.loses = (self.items.lost_sale_cost > 0)[:, None]
        self.step = np.outer(np.nan_to_num(self.items.batch, nan=1), [self.whole] * self.count)
        self.space, storage = np.nan_to_num(self.items.space), self.settings.storage
        self.room = self.setting(("storage",), "space", storage.space if storage else None)

        self.opening_stock = rows.opening_stock.reindex(self.items.names).to_numpy()
        self.totals, self.store = self._by_month(rows.workforce), self._by_month(rows.storage)
        self.crews = self._grid(rows.crews.fillna({"helps": ""}), "crew", [c.name for c in crews])
        self.machines = self._grid(rows.machines, "machine", list(self.settings.machines))
        self.units = self._grid(rows.items, "item", self.items.names)
        bill, count = self.plant.bill, len(self.items)
        lines = bill.quantity, (bill.component, bill.parent)
        self.takes = sparse.csr_array(lines, (count + len(bill.materials), count))
        self.made = self.takes[:count]
        self.is_component = self.made.sum(axis=1) > 0
        self.busiest = self.gross(self.units["demand"]).max(axis=1, keepdims=True).clip(1)
        self.clauses = [clause for clause in clauses if clause.applies(self)]
        self.further, self.frozen_further = Decisions(), Decisions()
        for each in further_decisions(self.plant):
            own = rows.further[rows.further["quantity"] == each.name]
            keys = [repr(key) for key in each.over(self.plant)]
            own = own.assign(keys=[repr(tuple(key)) for key in own["keys"]])
            self.further[each.name] = self._grid(own, "keys", keys)["value"]
            decided = each.in_force(situation, self.months[0], self.count)
            self.frozen_further[each.name] = self._kept(decided, whole=each.whole)

    def term(self, balance: str, decided: Decisions | None = None) -> Floats | float:
        """What the further decisions add to it: those that are published, or else these."""
        terms = (clause.terms(self, decided or self.further) for clause in self.clauses)
        return sum(each.get(balance, 0.0) for each in terms)

    @cached_property
    def frozen_arrivals(self) -> Floats | float:
        return self.term("people", {n: np.nan_to_num(x) for n, x in self.frozen_further.items()})

    @property
    def has_each_row_once(self) -> bool:
        rows, stores = self.rows, bool(self.settings.storage)
        tables = rows.workforce, rows.storage, rows.crews, rows.machines, rows.items
        each_month = 1, stores, len(self.plant.crews), len(self.settings.machines), len(self.items)
        is_complete = len(rows.further) == sum(cells.size for cells in self.further.values())
        return is_complete and [len(x) for x in tables] == [self.count * n for n in each_month]

    def setting(self, section: tuple[str, ...], name: str, usual: float | None) -> Monthly:
        """Its value in each month: that of the last change that covers it."""
        values = np.full(self.count, usual, float)
        for change in self.settings.changes:
            for t, month in enumerate(self.months):
                if change.first <= month <= (change.last or month):
                    values[t] = change.figures.get((*section, name), values[t])
        return values

    def of_people(self, name: str) -> CrewMonths:
        return np.array(
            [self.setting(c.section, name, getattr(c.people, name)) for c in self.plant.crews]
        )

    def of_hours(self, name: str) -> CrewMonths:
        return np.array(
            [self.setting(c.hours_section, name, getattr(c.hours, name)) for c in self.plant.crews]
        )

    def of_machines(self, name: str) -> Floats:
        machines = self.settings.machines.items()
        rows = [
            self.setting(("machines", key), name, getattr(each, name)) for key, each in machines
        ]
        return np.reshape(rows, (-1, self.count))

    @property
    def regular_machine_hours(self) -> Floats:
        """By the day or by the month, whichever was given last."""
        stated = self.situation.actuals.working_days
        days = working_days(self.settings.calendar, stated, self.months[0], self.count)
        monthly, daily = self.of_machines("hours"), self.of_machines("hours_per_day") * days
        hours = np.where(np.isnan(daily), monthly, daily)
        given = {"hours": monthly, "hours_per_day": daily}
        for change in self.settings.changes:
            months = np.array([change.first <= m <= (change.last or m) for m in self.months])
            for key in change.figures:
                if key[0] == "machines" and key[-1] in given:
                    row = list(self.settings.machines).index(key[1])
                    hours[row, months] = given[key[-1]][row, months]
        shut = self.setting(("shutdown",), "days", self.settings.shutdown.days)
        return np.asarray(hours * np.where(shut > 0, (days - shut).clip(0) / days.clip(1e-9), 1))

    def of_items(self, name: str) -> ItemMonths:
        values = np.tile(getattr(self.items, name)[:, None], self.count)
        loses = self.items.lost_sale_cost > 0
        for change in self.settings.changes:
            months = np.array([change.first <= m <= (change.last or m) for m in self.months])
            for key, value in change.figures.items():
                replaces = name in SHORTAGE and key[-1] in SHORTAGE
                if key[0] in ("items", "families") and (key[-1] == name or replaces):
                    rows = self.items.meant_by(key)
                    rows &= loses | (name != "lost_sale_cost")
                    values[np.ix_(rows, months)] = value if key[-1] == name else np.nan
        return values

    def hours_on(self, resources: Sequence[str]) -> Floats:
        """A unit's standard hours on each."""
        hours = {self.settings.workforce.name: self.items.hours_per_unit, **self.plant.routings}
        rows = [hours.get(name, np.zeros(len(self.items))) for name in resources]
        return np.reshape(rows, (-1, len(self.items)))

    @property
    def crew_shares(self) -> Floats:
        hours = self.hours_on([crew.name for crew in self.plant.crews])
        return np.asarray(hours / hours.sum(axis=0))

    @property
    def most_machine_hours(self) -> Floats:
        return self.regular_machine_hours + self.of_machines("max_overtime")

    def most_people(self, name: str) -> CrewMonths:
        return np.floor(self.of_people(name)) if self.whole else self.of_people(name)

    def crew_load(self, built: Quantity) -> Quantity:
        effort = self.units["hours_per_unit"] / self.totals["utilization"]
        return self.crew_shares @ (effort * built)

    def machine_load(self, built: Quantity) -> Quantity:
        return self.hours_on(list(self.settings.machines)) @ built

    def setup_load(self, setups: ItemMonths) -> tuple[CrewMonths, Floats]:
        """On the crews, and on the machines."""
        given, none = self.plant.setups if self.settings.plan.setups else {}, np.zeros(len(setups))
        crews, machines = (
            np.reshape([given.get(name, none) @ setups for name in names], (-1, self.count))
            for names in ([crew.name for crew in self.plant.crews], self.settings.machines)
        )
        return crews, machines

    def hours_given(self, headcount: CrewMonths, hires: CrewMonths) -> CrewMonths:
        """By each crew to the one that it works for, less what its newcomers lack."""
        recorded = self.situation.actuals.hires_still_here
        given, hires = np.zeros_like(headcount), np.hstack([recorded, hires])
        headcount = headcount - self.term("training")
        for row, crew in enumerate(self.plant.crews):
            lacking = np.convolve(hires[row], [1 - share for share in (*crew.people.ramp, 1)])
            trained = headcount[row] - lacking[recorded.shape[1] : hires.shape[1]]
            given[row] = crew.productivity * self.hours_each * trained
        return given

    def regular_hours(self, headcount: CrewMonths, hires: CrewMonths) -> CrewMonths:
        regular, works_for = np.zeros_like(headcount), [c.works_for for c in self.plant.crews]
        np.add.at(regular, works_for, self.hours_given(headcount, hires))
        return regular

    def before(self, headcount: CrewMonths) -> CrewMonths:
        return np.column_stack([self.opening_crews, headcount[:, :-1]])

    def gross(self, demand: ItemMonths) -> ItemMonths:
        """With that for its components, level after level."""
        return demand + self.gross(below) if (below := self.made @ demand).any() else demand

    @property
    def most_materials(self) -> Floats:
        """That can have been used by each month's end. NaN is no limit."""
        supply, materials = material_supply(self.situation, self.count), self.plant.bill.materials
        most = supply.on_hand[:, None] + supply.receipts.cumsum(axis=1)
        for t in range(self.count):
            since = t + 1 - np.nan_to_num(materials.lead_months)
            reaches = since > np.where(np.isnan(materials.max_supply), 0.5 - 1e-9, 0)
            most[reaches, t] += (materials.max_supply * since)[reaches]
        return np.asarray(most.clip(0))

    def stock_from(self, built: ItemMonths, bought: ItemMonths) -> ItemMonths:
        """With no other supply. NaN is none."""
        change = np.nan_to_num(built) + np.nan_to_num(bought) - self.units["demand"]
        change -= self.made @ np.nan_to_num(built)
        return np.asarray(self.opening_stock[:, None] + change.cumsum(axis=1))

    def rounded_up(self, units: ItemMonths) -> ItemMonths:
        return np.ceil(units / self.step - 1e-9) * self.step if self.whole else units

    def pinned(self, name: str) -> CrewMonths:
        """NaN where there is no pin, as with all that is decided already."""
        pins = [self.settings.pins.get(month) for month in self.months]
        figures = [[pin and getattr(pin.of(c), name) for pin in pins] for c in self.plant.crews]
        return np.array(figures, float)

    def pinned_cells(self, decision: Decision) -> Floats:
        rows = {key: row for row, key in enumerate(decision.over(self.plant))}
        cells = np.full((len(rows), self.count), np.nan)
        for t, month in enumerate(self.months):
            for key, value in flat(getattr(self.settings.pins.get(month), decision.name, {})):
                cells[rows[key], t] = value
        return cells

    @cached_property
    def recruited(self) -> CrewMonths:
        """The hires within each lead time: as pinned, or else as ordered before. 0 after it."""
        pinned, planned = self.pinned("hires"), self.situation.decided("hires", self.count)
        foreseen = self.situation.in_force.unrecruited.over(self.months[0], self.count)
        ordered = np.nan_to_num(planned) - np.nan_to_num(foreseen)
        hires = np.where(np.isnan(pinned), ordered, pinned) * self.in_lead_time
        return np.asarray(hires.round() if self.whole else hires)

    @cached_property
    def frozen_headcount(self) -> CrewMonths:
        return self._kept(self.situation.decided("headcount", self.count))

    def frozen(self, name: str) -> ItemMonths:
        """Production or purchases. They are void in a month that no longer allows any."""
        decided = getattr(self.situation.in_force, name).over(self.months[0], self.count)
        is_free = self.situation.free_items[:, None]
        return np.where(is_free, np.nan, self._kept(decided) * self._allows(name))

    @cached_property
    def fixed_production(self) -> ItemMonths:
        decided = np.fmax(self.frozen("production"), self.pinned_cells(PRODUCTION))
        return np.where(self._allows("production"), decided, 0)

    @cached_property
    def fixed_subcontracting(self) -> ItemMonths:
        return np.where(self._allows("subcontracted"), self.frozen("subcontracted"), 0)

    def _allows(self, name: str) -> Flags:
        return (
            self.hours_each > 0 if name == "production" else self.of_items("subcontract_cost") >= 0
        )

    def _kept(self, decided: Floats, *, whole: bool = True) -> Floats:
        decided = decided.round() if self.whole and whole else decided
        return np.where(np.arange(self.count) < self.situation.frozen_months, decided, np.nan)

    def _by_month(self, rows: pd.DataFrame) -> dict[str, Monthly]:
        cells = rows.set_index("month").reindex(self.months)
        return {name: cells[name].to_numpy(float) for name in cells}

    def _grid(self, rows: pd.DataFrame, key: str, names: Sequence[str]) -> dict[str, Floats]:
        row, t = pd.Index(names).get_indexer(rows[key]), rows["month"].to_numpy() - self.months[0]
        is_due = (row >= 0) & (t >= 0) & (t < self.count)
        places = np.full((len(names), self.count), -1)  # a missing row reads as NaN
        places[row[is_due], t[is_due]] = np.flatnonzero(is_due)
        figures = rows.columns.difference([key, "month"])
        return {name: np.append(rows[name].to_numpy(), np.nan)[places] for name in figures}


def equal(left: ArrayLike, right: ArrayLike, size: ArrayLike = 0) -> bool:
    """`size` is that of the figures that these are differences of. NaN equals only NaN."""
    return np.allclose(
        left, right, rtol=1e-9, atol=1e-6 + 1e-8 * np.nan_to_num(size), equal_nan=True
    )


def at_most(figures: ArrayLike, most: ArrayLike | None, size: ArrayLike) -> bool:
    """A limit of None or NaN does not apply."""
    return not (np.asarray(figures) - np.asarray(most, float) > SLACK * np.asarray(size)).any()


def holds(figures: ArrayLike, fixed: ArrayLike | None, size: ArrayLike = 1) -> bool:
    wanted = np.asarray(fixed, float)
    size = np.fmax(np.abs(wanted), np.maximum(size, 1))
    return at_most(figures, wanted, size) and at_most(wanted, figures, size)
