"""A run's report as a workbook, with months across."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.stored_plan import Check
from mpdr_report import purchases, resources, schedules, stock
from mpdr_report.contents import Contents
from mpdr_report.explanations import component, provenance, rule_in_words
from mpdr_report.last_month import last_month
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
        book.add(sheet, *_described(contents, ("Item", *across), rows))

    summary = summarise(contents.plan)
    book.add("Summary", ("Topic", summary.title), list(_in_words(contents, summary)))
    book.add("Plan", ("Figure", *months), list(_plan(contents)))
    _add_meeting(book, contents, summary)
    item_sheet("Production", "production", months)
    if contents.buys_in:
        item_sheet("Bought in", "subcontracted", months)
    if lost := schedules.lost_sales(contents):
        book.add("Lost sales", *_described(contents, ("Item", *months), lost))
    if used := schedules.used(contents):
        book.add("Goes into others", *_described(contents, ("Item", *months), used))
    if contents.orders:
        orders = purchases.order_list(contents.orders, currency)
        book.add("To order", orders.columns, orders.rows)
    materials = [(x, purchases.FIGURES[name], *units) for x, name, units in contents.materials.rows]
    for sheet, keys, lines in (
        ("Materials", ("Material", "Figure"), materials),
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
    if contents.has_targets:
        item_sheet("Target stock", "target_stock", months)
        item_sheet("Months of cover", "months_of_cover", months)
    item_sheet("Demand", "demand", months)
    if contents.has_orders:
        item_sheet("Booked", "booked", months)
    item_sheet("Forecast", "usual", contents.forecast_months)
    book.hint("Forecast", "Usual demand, before shocks", ABOUT_FORECAST)
    book.add("Coefficients", contents.coefficients.columns, contents.coefficients.rows)
    book.add("Checks", Check._fields, contents.plan.checks)
    return book.finished()


def _described(
    contents: Contents, header: Sequence[str | date], rows: schedules.Lines
) -> tuple[Sequence[str | date], schedules.Lines]:
    """Rows that begin with an item's code, with a column for its description if any has one."""
    if not (words := contents.plan.descriptions):
        return header, rows
    described = [(item, words.get(item), *figures) for item, *figures in rows]
    return (header[0], "Description", *header[1:]), described


def _add_meeting(book: Book, contents: Contents, summary: Summary) -> None:
    def add(sheet: str, table: Rows) -> None:
        if table.rows:
            book.add(sheet, table.columns, table.rows)

    if contents.review:
        last = last_month(contents.review)
        add("Last month", last.totals)
        add("Last month's cost", last.costs)
        add("Last month by family", last.families)
        add("Last month by crew", last.crews)
        add("Last month by item", last.items)
        add("Last 12 months", last.months)
    if finances := summary.finances:
        add("Financial year", finances.of_the_year)
        lines = [
            (family or "All", label, *(x if x is None else Money(x) for x in amounts))
            for family in ("", *finances.families)
            for label, amounts in finances.across(family).items()
        ]
        book.add("Money", ("Family", "Figure", *finances.months), lines)
    add("Overrides", summary.overrides)
    exceptions = zip(summary.attention, contents.plan.exceptions or (), strict=True)
    rows = [(x.kind, y.subject, y.month, y.amount, Money(x.value), x.detail) for x, y in exceptions]
    add("Exceptions", Rows(("Kind", "Of", "Month", "Units or hours", "At stake", "Detail"), rows))


def _in_words(contents: Contents, summary: Summary) -> Iterator[tuple[str, str]]:
    plan = contents.plan
    last = last_month(contents.review) if contents.review else None
    topics = [
        ("Read this first", summary.notices),
        ("Decision", summary.decision),
        *summary.sections,
        *([(last.title, [*last.verdicts, last.decided_by, *last.caveats])] if last else ()),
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
