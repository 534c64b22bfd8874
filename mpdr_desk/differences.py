"""Plans side by side, in a table and in the report's charts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import product

import numpy as np

from data_contracts.settings.words import setting_in_words
from mpdr_core.arrays import Floats
from mpdr_core.model.plan import Plan
from mpdr_core.months import first_day
from mpdr_ledger.reporting.audit import Rows, Run
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.reporting.meeting import descriptions, money_of_run
from mpdr_ledger.reporting.resources import (
    crew_months,
    further_decisions,
    item_units,
    machine_hours,
)
from mpdr_ledger.reporting.stored_plan import plan_months
from mpdr_ledger.storage.connection import Ledger
from mpdr_report.charts import AMOUNT, ROUGH, Chart, Series
from mpdr_report.finances import Finances, compared
from mpdr_report.phrases import described, in_currency, named

FIGURES = {
    "headcount": "People",
    "hires": "Hires",
    "layoffs": "Layoffs",
    "overtime_hours": "Overtime hours",
    "idle_hours": "Idle hours",
    "demand": "Demand",
    "production": "Units to build",
    "cost": "Cost",
}
OF_STOCK = {"owed": "Units delivered late", "lost": "Sales lost", "stock": "Stock at the end"}
OF_MACHINES = {"load": "Hours", "extra": "Overtime hours"}
MOST_ITEMS = 8
OF_CREWS = ("headcount", "hires", "layoffs", "overtime_hours", "idle_hours")
CHARTED = ("headcount", "production", "cost")
COLOURS = ("grey", "blue", "amber", "teal")

Months = dict[date, dict[str, float]]
"""A plan's FIGURES in each of its months, and each crew's under keys like "hires:welders".

A row of a further decision has its label after "further:". The figures OF_STOCK, those OF_MACHINES
like "load:press", and each item's production after "item:" are there too.
"""


@dataclass(frozen=True)
class SideBySide:
    """`totals` are over the `months` that all the plans cover. The first plan is the yardstick."""

    plans: Mapping[str, Months]
    currency: str
    finances: Sequence[Finances] = ()
    causes: Sequence[str] = ()
    descriptions: Mapping[str, str] = field(default_factory=dict)

    @property
    def months(self) -> list[date]:
        return sorted(set.intersection(*map(set, self.plans.values())))

    @property
    def crews(self) -> list[str]:
        """Those of any plan, if every plan is told by crew and one of them has several."""
        firsts = [next(iter(plan.values())) for plan in self.plans.values()]
        prefix = "headcount:"
        named = [[key.removeprefix(prefix) for key in x if key.startswith(prefix)] for x in firsts]
        several = all(named) and max(map(len, named)) > 1
        return list(dict.fromkeys(crew for crews in named for crew in crews)) if several else []

    @property
    def first_month(self) -> Rows:
        return self._table(f"In {self.months[0]:%B %Y}", self.months[:1], list(FIGURES))

    @property
    def totals(self) -> Rows:
        title = f"{self.months[0]:%b %Y} to {self.months[-1]:%b %Y}"
        return self._table(title, self.months, list(FIGURES)[1:])

    @property
    def money(self) -> list[Rows]:
        """A table for each period in which every plan can be set against the first."""
        pairs = [compared(self.finances[0], other) for other in self.finances[1:]]
        tables = []
        for period, labels in pairs[0].items() if pairs else ():
            rows = [
                (label, (round(then), 0), *((round(b), round(b) - round(a)) for a, b in each))
                for label, (then, _) in labels.items()
                if all(label in pair.get(period, ()) for pair in pairs)
                if (each := [pair[period][label] for pair in pairs])
            ]
            tables.append(Rows((in_currency(period, self.currency), *self.plans), rows))
        return tables

    @property
    def items(self) -> Rows:
        """Those whose production changes most, each in the month in which it does."""
        first, *others = self.plans.values()
        moves: dict[str, dict[date, float]] = defaultdict(dict)
        for month, other in product(self.months, others):
            for key in (x for x in {*first[month], *other[month]} if x.startswith("item:")):
                by = abs(other[month].get(key, 0) - first[month].get(key, 0))
                moves[key][month] = max(by, moves[key].get(month, 0))
        rows = []
        for key in sorted(moves, key=lambda x: (-sum(moves[x].values()), x))[:MOST_ITEMS]:
            month = max(moves[key], key=moves[key].__getitem__)
            then, *now = (round(plan[month].get(key, 0)) for plan in self.plans.values())
            label = f"{named(key.removeprefix('item:'), self.descriptions)}, {month:%b %Y}"
            if any(each != then for each in now):
                rows.append((label, (then, 0), *((each, each - then) for each in now)))
        return Rows(("Largest changes in what to build", *self.plans), rows)

    @property
    def by_month(self) -> Rows:
        columns = [(key, name) for key in self._charted for name in self.plans]
        rows = [
            (f"{month:%b %Y}", *(self._cell(name, month, key) for key, name in columns))
            for month in sorted(set().union(*self.plans.values()))
        ]
        return Rows(("Month", *(f"{self._label(key)}: {name}" for key, name in columns)), rows)

    @property
    def charts(self) -> list[Chart]:
        def lines(key: str) -> Iterator[Series]:
            for (name, plan), colour in zip(self.plans.items(), COLOURS, strict=False):
                values = [month.get(key, 0) for month in plan.values()]
                yield Series(
                    name, "dashed" if colour == "grey" else "line", colour, [*plan], values
                )

        return [
            Chart(
                f"compared-{key if key in FIGURES else number}",
                FIGURES.get(key) or self._label(key),
                "",
                list(lines(key)),
                unit=self.currency if key == "cost" else "",
                number_format=ROUGH if key == "cost" else AMOUNT,
            )
            for number, key in enumerate(self._charted)
        ]

    @property
    def _charted(self) -> list[str]:
        return [*CHARTED, *(f"headcount:{crew}" for crew in self.crews)]

    def _label(self, key: str) -> str:
        figure, _, crew = key.partition(":")
        if figure == "further":
            return crew
        if figure in OF_MACHINES:
            return f"{OF_MACHINES[figure]} on {crew}"
        label = in_currency((FIGURES | OF_STOCK)[figure], self.currency if figure == "cost" else "")
        return f"{label} in {crew}" if crew else label

    def _cell(self, name: str, month: date, key: str) -> float | None:
        figures = self.plans[name].get(month)
        return _rounded(figures.get(key, 0), key) if figures else None

    def _table(self, title: str, months: list[date], figures: list[str]) -> Rows:
        """Each total is followed by the crews that have a part in it."""
        rows, crews = [], self.crews
        totals = [figure for figure in figures if crews or figure != "idle_hours"]
        keys = [x for n in figures for x in (n, *(f"{n}:{crew}" for crew in crews))]
        every = sorted({key for plan in self.plans.values() for key in plan[months[0]]})
        keys += OF_STOCK
        keys += [x for kind in (*OF_MACHINES, "further") for x in every if x.startswith(f"{kind}:")]
        for key in (key for key in keys if key in totals or key not in FIGURES):
            counted = months[-1:] if key == "stock" else months
            first, *others = (
                _rounded(sum(plan[month].get(key, 0) for month in counted), key)
                for plan in self.plans.values()
            )
            if key in totals or first or any(others):
                changes = ((each, each - first) for each in others)
                rows.append((self._label(key), (first, 0), *changes))
        return Rows((title, *self.plans), rows)


def stored_months(db: Ledger, run_id: int) -> Months:
    months = {m.month: {n: getattr(m, n) for n in FIGURES} for m in plan_months(db, run_id)}
    for each in crew_months(db, run_id):
        months[each.month] |= {f"{name}:{each.crew}": getattr(each, name) for name in OF_CREWS}
    for cell in further_decisions(db, run_id):
        months[cell.month][f"further:{cell.label}"] = cell.value
    for month, machine, load, extra in machine_hours(db, run_id):
        months[month] |= {f"load:{machine}": load, f"extra:{machine}": extra}
    for month, names, *units in item_units(db, run_id):
        months[month] |= _of_items(names, *map(np.array, units))
    return months


def _of_items(
    names: Sequence[str], built: Floats, stock: Floats, lost: Floats, demand: Floats
) -> dict[str, float]:
    """A unit that waits for several months is late only in that of its demand."""
    figures = {"owed": np.minimum(-stock, demand).clip(0), "lost": lost, "stock": stock.clip(0)}
    each = {f"item:{name}": units for name, units in zip(names, built.tolist(), strict=True)}
    return {key: float(units.sum()) for key, units in figures.items()} | each


def planned_months(plan: Plan) -> Months:
    """As `stored_months` would give them, if the plan were stored."""
    figures = {name: getattr(plan, name) for name in FIGURES if name != "cost"}
    figures["cost"] = np.array([*plan.costs.values()])
    for row, crew in enumerate(plan.problem.plant.crews):
        figures |= {f"{name}:{crew.name}": plan.figures[name][row] for name in OF_CREWS}
    figures |= {f"further:{label}": values for label, values in plan.further.items()}
    for row, machine in enumerate(plan.problem.settings.machines):
        figures[f"load:{machine}"] = plan.figures["machine_hours"][row]
        figures[f"extra:{machine}"] = plan.figures["machine_overtime"][row]
    units = plan.production, plan.closing_stock, plan.lost, plan.demand
    return {
        first_day(month): {key: float(each[..., t].sum()) for key, each in figures.items()}
        | _of_items(plan.problem.items.names, *(each[:, t] for each in units))
        for t, month in enumerate(plan.months)
    }


def difference(db: Ledger, before: int, after: int, names: tuple[str, str]) -> SideBySide:
    found, words = compare(db, before, after, setting_in_words), descriptions(db, after)
    causes = [described(each.detail, words) for each in found.moved]
    plans = dict(zip(names, (stored_months(db, before), stored_months(db, after)), strict=True))
    finances = [stored_finances(db, run) for run in (found.before, found.after)]
    return SideBySide(plans, found.after.setting("currency"), finances, causes, words)


def stored_finances(db: Ledger, run: Run) -> Finances:
    return Finances.of(run, money_of_run(db, run.run_id))


def _rounded(amount: float, key: str) -> float:
    return round(amount, 1 if key.startswith(("headcount", "hires", "layoffs", "further")) else 0)
