"""A plan in money: by month and family, and for the financial year against its budget."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from mpdr_core.months import first_day, in_words, month_of, spans
from mpdr_core.wording import money
from mpdr_ledger.reporting.audit import Rows, Run
from mpdr_ledger.reporting.meeting import MoneyRow
from mpdr_report.phrases import in_currency, percent_at_least
from mpdr_report.resources import NO_FAMILY

FIGURES = {
    "revenue": "Revenue",
    "budget": "Budget",
    "against_budget": "Against budget",
    "cost_of_sales": "Cost of sales",
    "margin": "Margin",
    "labour_cost": "Labour cost",
    "stock_value": "Stock value",
}
YEAR, FAR = 12, 5


@dataclass(frozen=True)
class Finances:
    """It is false for a plant without prices. The year is that of the plan's first month."""

    rows: Sequence[MoneyRow]
    currency: str
    year_starts: int

    @classmethod
    def of(cls, run: Run, rows: Sequence[MoneyRow]) -> "Finances":
        return cls(rows, run.setting("currency"), run.setting("calendar").get("year_starts", 1))

    def __bool__(self) -> bool:
        return bool(self.rows)

    @cached_property
    def plan_months(self) -> list[date]:
        return sorted({row.month for row in self.rows if not row.is_closed})

    @property
    def year(self) -> range:
        now = self.plan_months[0]
        first = month_of(now) - (now.month - self.year_starts) % YEAR
        return range(first, first + YEAR)

    @cached_property
    def year_months(self) -> list[date]:
        """Those that the records or the plan reach."""
        return sorted({row.month for row in self.rows} & set(map(first_day, self.year)))

    @cached_property
    def months(self) -> list[date]:
        return sorted({*self.year_months, *self.plan_months})

    @property
    def year_name(self) -> str:
        months = self.year_months
        if len(months) < YEAR:
            return in_words(map(month_of, months))
        return f"{months[0]:%Y}" + f"/{months[-1]:%y}" * (self.year_starts > 1)

    @cached_property
    def figures(self) -> dict[str, str]:
        """Those that this plant has, with their labels."""
        known = self.over(self.months)
        known["stock_value"] = _sum(self.rows, "stock_value")
        return {name: label for name, label in FIGURES.items() if known[name] is not None}

    def over(self, months: Collection[date], family: str = "") -> dict[str, float | None]:
        """The FIGURES of one family or of all. Stock is that at the end of the last month."""
        rows = [row for row in self._rows_of[family] if row.month in months]
        sums = {name: _sum(rows, name) for name in FIGURES if name in MoneyRow._fields}
        sums["stock_value"] = _sum([x for x in rows if x.month == max(months)], "stock_value")
        if family == NO_FAMILY and all(row.units is None for row in rows):
            return sums | {"against_budget": None}  # what the plant's budget has beyond families
        budgeted = {row.month for row in rows if row.budget is not None}
        earned = _sum([row for row in rows if row.month in budgeted], "budgeted_revenue") or 0
        budget = sums["budget"]
        return sums | {"against_budget": None if budget is None else earned - budget}

    @property
    def against_budget(self) -> str:
        """The year's revenue, in a few words. They are none if there is no budget."""
        year = self.over(self.year_months)
        if not year["budget"] or (off := year["against_budget"]) is None:
            return ""
        partly = ", where there is one" * (self._budgeted_share < 1)
        return f"{abs(off / year['budget']):.1%} {'over' if off >= 0 else 'under'} budget{partly}"

    @property
    def sentences(self) -> list[str]:
        """The year in one sentence, and then the `caveats`."""
        if not self:
            return []
        year = self.over(self.year_months)
        said = f"Revenue for {self.year_name} comes to {money(year['revenue'] or 0, self.currency)}"
        said += f", {self.against_budget}" * bool(self.against_budget)
        if year["margin"] is not None:
            said += f", with a margin of {money(year['margin'], self.currency)}"
        return [f"{said}.", *self.caveats]

    @property
    def lacks_prices(self) -> bool:
        return _share(self.rows, "priced_units", "units") != 1

    @property
    def lacks_margins(self) -> bool:
        return self.lacks_prices or _share(self.rows, "costed_units", "units") != 1

    @property
    def caveats(self) -> list[str]:
        return list(self._caveats())

    @property
    def of_the_year(self) -> Rows:
        planned = [month for month in self.year_months if month in self.plan_months]
        closed = self.year_months[: -len(planned)]
        parts = {"Actual so far": closed, "Planned": planned, "Together": self.year_months}
        sums = {name: self.over(x) for name, x in parts.items()} if closed else {}
        sums = sums or {"Planned": self.over(planned)}
        rows = [
            (_at_the_end(label), *(each[name] for each in sums.values()))
            for name, label in self.figures.items()
        ]
        return Rows((in_currency(self.year_name, self.currency), *sums), rows)

    @property
    def by_month(self) -> Rows:
        figures, planned = self.figures, self.plan_months
        rows = [
            (f"{month:%b %Y}" + " (actual)" * (month not in planned), *map(sums.get, figures))
            for month in self.months
            if (sums := self.over([month]))
        ]
        return Rows(("Month", *figures.values()), rows)

    @property
    def by_family_and_month(self) -> Rows:
        rows = [
            (family, label, *amounts)
            for family in self.families
            for label, amounts in self.across(family).items()
            if any(amounts)
        ]
        return Rows(("Family", "Figure", *(f"{month:%b %Y}" for month in self.months)), rows)

    @cached_property
    def families(self) -> list[str]:
        """With most revenue first. There are none unless some item has one."""
        names = self._rows_of.keys() - {""}
        revenue = {name: self.over(self.months, name)["revenue"] or 0 for name in sorted(names)}
        return sorted(revenue, key=lambda name: -revenue[name]) if names - {NO_FAMILY} else []

    @property
    def by_family(self) -> Rows:
        """Over the year."""
        figures, months = self.figures, self.year_months
        rows = [(x, *map(self.over(months, x).get, figures)) for x in self.families]
        return Rows(("Family", *map(_at_the_end, figures.values())), rows)

    def across(self, family: str = "") -> dict[str, list[float | None]]:
        """Each figure by its label, in each of the `months`."""
        sums = [self.over([month], family) for month in self.months]
        return {label: [each[name] for each in sums] for name, label in self.figures.items()}

    @cached_property
    def _rows_of(self) -> dict[str, list[MoneyRow]]:
        """Each family, and "" for all."""
        found = {"": list(self.rows)}
        for row in self.rows:
            found.setdefault(row.family or NO_FAMILY, []).append(row)
        return found

    @property
    def _budgeted_share(self) -> float:
        """Of the year's revenue."""
        rows = [row for row in self.rows if row.month in self.year_months]
        return _share(rows, "budgeted_revenue", "revenue")

    def _caveats(self) -> Iterator[str]:
        months = self.months
        rows, figures = [row for row in self.rows if row.month in months], self.figures
        if len(self.year_months) == YEAR and self.year_starts > 1:
            yield f"The financial year is {in_words(self.year)}."
        elif len(self.year_months) < YEAR:
            yield (
                f"The financial year is {in_words(self.year)}, but the records and the plan "
                f"reach only {len(self.year_months)} of its months."
            )
        for what, part, whole, of, lacks in (
            ("revenue", "priced_units", "units", "the units sold", "price"),
            ("cost_of_sales", "costed_units", "units", "the units sold", "unit cost"),
            ("stock_value", "costed_stock", "stock", "the units in stock", "unit cost"),
        ):
            if what in figures and (share := _share(rows, part, whole)) < 1:
                covers = f"{FIGURES[what]} covers {percent_at_least(share)} of {of}"
                yield f"{covers}: the other items have no {lacks}."
        if "margin" in figures and self.lacks_margins:
            yield "Margin is that of the items that have both a price and a unit cost."
        if self.against_budget and (share := self._budgeted_share) < 1:
            yield (
                f"The budget covers {percent_at_least(share)} of the year's revenue, and only that "
                "part is set against it."
            )
        if self.against_budget and self.lacks_prices:
            yield "Revenue seems further under a budget that counts on items with no price."
        of_year = [row for row in rows if row.month in self.year_months]
        if (
            self.against_budget
            and not 1 / FAR < _share(of_year, "budgeted_revenue", "budget") < FAR
        ):
            yield (
                f"Revenue and the budget differ more than {FAR} times. Check whether the budget is "
                "in money, in thousands or in units."
            )
        if unknown := [x for x in months if self.over([x])["labour_cost"] is None]:
            yield f"Labour cost lacks {spans(map(month_of, unknown))}, for want of a headcount."


def compared(before: Finances, after: Finances) -> dict[str, dict[str, tuple[float, float]]]:
    """Two plans' figures by label: over the months that both plan, and over a year both reach."""
    if not (before and after):
        return {}
    shared = [month for month in after.plan_months if month in before.plan_months]
    periods = {in_words(map(month_of, shared)): shared} if shared else {}
    if before.year_months == after.year_months != shared:
        periods[f"The year: {after.year_name}"] = after.year_months
    found: dict[str, dict[str, tuple[float, float]]] = {}
    for period, months in periods.items():
        then, now = before.over(months), after.over(months)
        pairs = {_at_the_end(x): (then[n], now[n]) for n, x in FIGURES.items() if n != "budget"}
        found[period] = {
            x: (a, b) for x, (a, b) in pairs.items() if a is not None and b is not None
        }
    return found


def _at_the_end(label: str) -> str:
    return label + " at the end" * (label == FIGURES["stock_value"])


def _sum(rows: Sequence[MoneyRow], name: str) -> float | None:
    known = [value for row in rows if (value := getattr(row, name)) is not None]
    return float(sum(known)) if known else None


def _share(rows: Sequence[MoneyRow], part: str, whole: str) -> float:
    every = _sum(rows, whole)
    return round((_sum(rows, part) or 0) / every, 9) if every else 1
