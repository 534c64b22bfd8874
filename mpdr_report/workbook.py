"""A run's report as a workbook, with months across."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from mpdr_ledger.reporting.stored_plan import Check
from mpdr_report import resources, schedules, stock
from mpdr_report.contents import Contents
from mpdr_report.explanations import component, provenance, rule_in_words
from mpdr_report.sheets import Book, Money
from mpdr_report.summary import Summary, summarise

MOST_IN_MEMORY = 2_000
ABOUT_FORECAST = (
    "The Forecast sheet has usual demand, before shocks and open orders, which would count twice. "
    "To plan on your own figures, edit it and save this workbook in the inbox as forecast.xlsx. "
    "An empty cell keeps the statistical forecast."
)


def run_workbook(contents: Contents) -> bytes:
    currency, months = contents.plan.run.setting("currency"), contents.plan_months
    book = Book(streaming=len(contents.items) > MOST_IN_MEMORY, currency=currency)

    def item_sheet(sheet: str, name: str, across: list[date]) -> None:
        rows = [(item.item, *getattr(item, name)[: len(across)]) for item in contents.items]
        book.add(sheet, ("Item", *across), rows)

    summary = summarise(contents.plan)
    book.add("Summary", ("Topic", summary.title), list(_in_words(contents, summary)))
    book.add("Plan", ("Figure", *months), list(_plan(contents)))
    item_sheet("Production", "production", months)
    if contents.buys_in:
        item_sheet("Bought in", "subcontracted", months)
    for sheet, keys, lines in (
        ("Lost sales", ("Item",), schedules.lost_sales(contents)),
        ("Families", ("Family", "Figure"), schedules.families(contents)),
        ("Crews", ("Crew", "Figure"), schedules.crews(contents)),
        ("Load", ("Resource", "Figure"), schedules.loads(contents)),
    ):
        if lines:
            book.add(sheet, (*keys, *months), lines)
    for name in dict.fromkeys(each.quantity for each in contents.plan.resources.further):
        rows = resources.further(contents.plan, name).rows
        book.add(name.replace("_", " ").capitalize(), ("Decision", *months), rows)
    if (prices := schedules.prices(contents)).rows:
        savings = [(*limit, Money(saving)) for *limit, saving in prices.rows]
        book.add("Limit prices", prices.columns, savings)
    item_sheet("Closing stock", "closing_stock", months)
    item_sheet("Demand", "demand", months)
    if contents.has_orders:
        item_sheet("Booked", "booked", months)
    item_sheet("Forecast", "usual", contents.forecast_months)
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
        *((name, [fact]) for name, fact in provenance(plan).items()),
        ("Files", [f"{file} (SHA-256 {digest})" for file, digest in contents.files]),
    ]
    for topic, lines in topics:
        for number, line in enumerate(lines):
            yield "" if number else topic, line


def _plan(contents: Contents) -> Iterator[tuple[Any, ...]]:
    months = contents.plan.months
    for name, label in schedules.PLAN_LINES.items():
        yield label, *(getattr(month, name) for month in months)
    if contents.has_orders:
        yield "Demand booked", *(month.booked for month in months)
        yield "Demand not yet booked", *(month.demand - month.booked for month in months)
    for name, amounts in contents.planned_costs.items():
        yield f"Cost: {component(name).label.lower()}", *map(Money, amounts)
    yield "Total cost", *(Money(month.cost) for month in months)
    for label, name in stock.parts((month.on_hand, month.owed) for month in months).items():
        yield f"Closing stock: {label.lower()}", *(getattr(month, name) for month in months)
