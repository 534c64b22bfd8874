"""A run's report as a workbook, with months across."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from mpdr_ledger.stored_plan import Check
from mpdr_report import schedules
from mpdr_report.contents import Contents
from mpdr_report.explanations import COMPONENTS, provenance, rule_in_words
from mpdr_report.sheets import Book
from mpdr_report.summary import Summary, summarise

PLAN_LINES = {
    "headcount": "Headcount",
    "hires": "Hires",
    "layoffs": "Layoffs",
    "leavers": "Expected to leave",
    "regular_hours": "Regular hours",
    "required_hours": "Required hours",
    "overtime_hours": "Overtime hours",
    "idle_hours": "Idle hours",
    "utilization": "Utilization",
    "demand": "Demand",
    "production": "Production",
    "subcontracted": "Bought in",
    "closing_stock": "Closing stock",
}
ABOUT_FORECAST = (
    "The Forecast sheet has usual demand, before shocks and open orders, which would count twice. "
    "To plan on your own figures, edit it and save this workbook in the inbox as forecast.xlsx. "
    "An empty cell keeps the statistical forecast."
)


def run_workbook(contents: Contents) -> bytes:
    book, months = Book(), contents.plan_months

    def by_item(sheet: str, name: str, across: list[date]) -> None:
        rows = [(item.item, *getattr(item, name)[: len(across)]) for item in contents.items]
        book.add(sheet, ("Item", *across), rows)

    summary = summarise(contents.plan)
    book.add("Summary", ("Topic", summary.title), list(_in_words(contents, summary)))
    book.add("Plan", ("Figure", *months), list(_plan(contents)))
    by_item("Production", "production", months)
    if contents.buys_in:
        by_item("Bought in", "subcontracted", months)
    for sheet, keys, lines in (
        ("Lost sales", ("Item",), schedules.lost_sales(contents)),
        ("Families", ("Family", "Figure"), schedules.families(contents)),
        ("Crews", ("Crew", "Figure"), schedules.crews(contents)),
        ("Load", ("Resource", "Figure"), schedules.loads(contents)),
    ):
        if lines:
            book.add(sheet, (*keys, *months), lines)
    if (prices := schedules.prices(contents)).rows:
        book.add("Limit prices", prices.columns, prices.rows)
    by_item("Closing stock", "closing_stock", months)
    by_item("Demand", "demand", months)
    if contents.has_orders:
        by_item("Booked", "booked", months)
    by_item("Forecast", "usual", contents.forecast_months)
    book.hint("Forecast", "Usual demand, before shocks", ABOUT_FORECAST)
    book.add("Coefficients", contents.coefficients.columns, contents.coefficients.rows)
    book.add("Checks", Check._fields, contents.plan.checks)
    return book.finished()


def _in_words(contents: Contents, summary: Summary) -> Iterator[tuple[str, str]]:
    plan = contents.plan
    topics = [
        ("Read this first", summary.notices),
        ("Decision", summary.decision),
        *summary.sections,
        ("Why it changed", contents.causes),
        ("The rule", [parameter.meaning for parameter in rule_in_words(plan)]),
        ("Your own forecast", [ABOUT_FORECAST]),
        *((name, [fact]) for name, fact in provenance(plan.run).items()),
        ("Files", [f"{file} (SHA-256 {digest})" for file, digest in contents.files]),
    ]
    for topic, lines in topics:
        for number, line in enumerate(lines):
            yield "" if number else topic, line


def _plan(contents: Contents) -> Iterator[tuple[Any, ...]]:
    months = contents.plan.months
    for name, label in PLAN_LINES.items():
        yield label, *(getattr(month, name) for month in months)
    if contents.has_orders:
        yield "Demand booked", *(month.booked for month in months)
        yield "Demand not yet booked", *(month.demand - month.booked for month in months)
    for name, amounts in contents.planned_costs.items():
        yield f"Cost: {COMPONENTS[name].label.lower()}", *amounts
    yield "Total cost", *(month.cost for month in months)
