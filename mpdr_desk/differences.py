"""Plans side by side, in a table and in the report's charts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from mpdr_ledger.audit import Rows
from mpdr_ledger.comparison import compare
from mpdr_ledger.connection import Ledger
from mpdr_ledger.stored_plan import plan_months
from mpdr_report.charts import AMOUNT, ROUGH, Chart, Series

FIGURES = {
    "headcount": "People",
    "hires": "Hires",
    "layoffs": "Layoffs",
    "overtime_hours": "Overtime hours",
    "demand": "Demand",
    "production": "Units to build",
    "cost": "Cost",
}
CHARTED = ("headcount", "production", "cost")
COLOURS = ("grey", "blue", "amber", "teal")

Months = dict[date, dict[str, float]]
"""A plan's FIGURES in each of its months."""


@dataclass(frozen=True)
class SideBySide:
    """`totals` are over the `months` that all the plans cover. The first plan is the yardstick."""

    plans: Mapping[str, Months]
    currency: str
    causes: Sequence[str] = ()

    @property
    def months(self) -> list[date]:
        return sorted(set.intersection(*map(set, self.plans.values())))

    @property
    def first_month(self) -> Rows:
        return self._table(f"In {self.months[0]:%B %Y}", self.months[:1], list(FIGURES))

    @property
    def totals(self) -> Rows:
        title = f"{self.months[0]:%b %Y} to {self.months[-1]:%b %Y}"
        return self._table(title, self.months, list(FIGURES)[1:])

    @property
    def by_month(self) -> Rows:
        columns = [(figure, name) for figure in CHARTED for name in self.plans]
        rows = [
            (f"{month:%b %Y}", *(self._cell(name, month, figure) for figure, name in columns))
            for month in sorted(set().union(*self.plans.values()))
        ]
        return Rows(("Month", *(f"{FIGURES[f]}: {name}" for f, name in columns)), list(rows))

    @property
    def charts(self) -> list[Chart]:
        def lines(figure: str) -> list[Series]:
            return [
                Series(name, "dashed" if colour == "grey" else "line", colour, [*plan], values)
                for (name, plan), colour in zip(self.plans.items(), COLOURS, strict=False)
                for values in [[month[figure] for month in plan.values()]]
            ]

        return [
            Chart(
                f"compared-{x}",
                FIGURES[x],
                "",
                lines(x),
                unit=self.currency if x == "cost" else "",
                number_format=ROUGH if x == "cost" else AMOUNT,
            )
            for x in CHARTED
        ]

    def _cell(self, name: str, month: date, figure: str) -> float | None:
        figures = self.plans[name].get(month)
        return _rounded(figures[figure], figure) if figures else None

    def _table(self, title: str, months: list[date], figures: list[str]) -> Rows:
        rows = []
        for figure in figures:
            first, *others = (
                _rounded(sum(plan[month][figure] for month in months), figure)
                for plan in self.plans.values()
            )
            rows.append((FIGURES[figure], (first, 0), *((each, each - first) for each in others)))
        return Rows((title, *self.plans), list(rows))


def stored_months(db: Ledger, run_id: int) -> Months:
    return {m.month: {name: getattr(m, name) for name in FIGURES} for m in plan_months(db, run_id)}


def difference(db: Ledger, before: int, after: int, names: tuple[str, str]) -> SideBySide:
    compared = compare(db, before, after)
    causes, currency = [each.detail for each in compared.moved], compared.after.setting("currency")
    plans = stored_months(db, before), stored_months(db, after)
    return SideBySide(dict(zip(names, plans, strict=True)), currency, causes)


def _rounded(amount: float, figure: str) -> float:
    return round(amount, 1 if figure in ("headcount", "hires", "layoffs") else 0)
