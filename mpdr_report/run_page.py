"""A run's report as a page."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from mpdr_core.months import month_of, spans
from mpdr_core.wording import counted, figure, money
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.review import MonthReview
from mpdr_ledger.reporting.stored_plan import Check, StoredPlan
from mpdr_report import purchases, resources, schedules
from mpdr_report.contents import Contents
from mpdr_report.explanations import component, in_legend_order, provenance, rule_in_words
from mpdr_report.finances import Finances
from mpdr_report.last_month import last_month
from mpdr_report.page import render
from mpdr_report.phrases import in_currency, month_name, named, percent_at_least
from mpdr_report.run_charts import run_charts
from mpdr_report.summary import MOST_ITEMS, summarise

MOST_PRICES, MOST_ORDERS = 200, 300


class Tile(NamedTuple):
    label: str
    value: str
    remark: str


def run_page(contents: Contents, desk: str = "") -> bytes:
    """`desk` is the address that it links back to, if any."""
    plan, summary = contents.plan, summarise(contents.plan)
    return render(
        "run.html",
        run_charts(contents),
        [x._asdict() | {"label": named(x.item or "", plan.descriptions)} for x in contents.items],
        contents=contents,
        desk=desk,
        run=plan.run,
        approval=plan.standing.approval,
        plant=plan.run.setting("name"),
        summary=summary,
        tiles=[*tiles(plan), *review_tile(contents.review)],
        last=contents.review and last_month(contents.review),
        many_items=len(contents.items) > MOST_ITEMS,
        schedules=_schedules(contents),
        across=_across(contents),
        prices=_prices(contents),
        costs=_costs(contents),
        compared=_planned_against_actual(contents),
        compared_months=spans(month_of(month) for month, *_ in contents.paid_costs),
        notional=_notional(contents),
        rule=list(rule_in_words(plan)),
        check_counts=_check_counts(plan.checks),
        checks=_checks(plan.checks),
        provenance=provenance(plan),
    )


def tiles(plan: StoredPlan) -> Iterator[Tile]:
    run, first, last = plan.run, plan.months[0], plan.months[-1]
    by_the_end = f"{figure(last.headcount)} by {month_name(last.month)}"
    yield Tile(f"People in {first.month:%B}", figure(first.headcount), by_the_end)
    demand = f"units, for a demand of {figure(first.demand)}"
    if used := sum(each.used or 0 for each in plan.next_month):
        demand += f", and {figure(used)} that go into others"
    yield Tile(f"To build in {first.month:%B}", figure(first.production), demand)
    currency, finances = run.setting("currency"), Finances.of(run, plan.money)
    year = finances.over(finances.year_months) if finances else {}
    if (revenue := year.get("revenue")) is not None:
        remarks = (
            currency,
            finances.against_budget,
            "not all items have a price" * finances.lacks_prices,
        )
        yield Tile(
            f"Revenue, {finances.year_name}", money(revenue), ", ".join(filter(None, remarks))
        )
    if (margin := year.get("margin")) is not None:
        remarks = currency, "", "of some items only" * finances.lacks_margins
        yield Tile(f"Margin, {finances.year_name}", money(margin), ", ".join(filter(None, remarks)))
    else:
        yield Tile(
            f"Cost over {counted(len(plan.months), 'month')}", money(run.total_cost), currency
        )


def review_tile(review: MonthReview | None) -> Iterator[Tile]:
    if review and review.total.attainment is not None:
        yield Tile(
            f"Of {review.month:%B}'s plan",
            percent_at_least(review.total.attainment),
            "was built, item by item",
        )


def _schedules(contents: Contents) -> dict[str, Rows]:
    columns = ("Item", *(f"{month:%b %Y}" for month in contents.plan_months))
    shown = {"build": "production"} | ({"buy in": "subcontracted"} if contents.buys_in else {})
    words = contents.plan.descriptions
    return {
        verb: Rows(
            columns, [(named(x.item or "", words), *getattr(x, name)) for x in contents.items]
        )
        for verb, name in shown.items()
    }


def _stock_levels(contents: Contents) -> Rows:
    """Of every item, at the end of the first month."""
    plan = contents.plan
    rows = [
        (
            named(each.item, plan.descriptions),
            *(
                x and round(x, 1)
                for x in (each.closing_stock, each.target_stock, each.months_of_cover)
            ),
        )
        for each in plan.next_month
        if contents.has_targets and len(plan.next_month) > MOST_ITEMS
    ]
    return Rows(("Item", "Closing stock", "Target stock", "Months of cover"), rows)


def _across(contents: Contents) -> dict[str, Rows]:
    months = [f"{month:%b %Y}" for month in contents.plan_months]
    rounded = [
        (*line[:2], *(x and round(x) for x in line[2:])) for line in schedules.loads(contents)
    ]
    words = contents.plan.descriptions
    lost = [(named(item, words), *units) for item, *units in schedules.lost_sales(contents)]
    now, currency = contents.plan.orders_now, contents.plan.run.setting("currency")
    used = [(named(item, words), *units) for item, *units in schedules.used(contents)]
    return {
        "orders_now": purchases.order_list(now, currency, MOST_ORDERS),
        "orders_later": purchases.order_list(contents.orders[len(now) :], currency, MOST_ORDERS),
        "used": Rows(("Item", *months), used),
        "lost": Rows(("Item", *months), lost),
        "stock": _stock_levels(contents),
        "families": Rows(("Family", "", *months), schedules.families(contents)),
        "crews": Rows(("Crew", "", *months), schedules.crews(contents)),
        "further": Rows(("Decision", *months), resources.further(contents.plan).rows),
        "loads": Rows(("Resource", "", *months), rounded),
    }


def _prices(contents: Contents) -> Rows:
    every = schedules.prices(contents)
    rows = [
        (name, item or "", f"{month:%b %Y}", words, round(saving, 2))
        for name, item, month, words, saving in every.rows[:MOST_PRICES]
    ]
    return Rows((*every.columns[:-1], *_amounts(contents, every.columns[-1])), rows)


def _costs(contents: Contents) -> Rows:
    rows = [
        (component(name).label, component(name).meaning, round(sum(amounts)))
        for name, amounts in contents.planned_costs.items()
    ]
    total = ("Total", "", round(contents.plan.run.total_cost))
    return Rows(("Component", "What it pays for", *_amounts(contents, "Planned")), [*rows, total])


def _planned_against_actual(contents: Contents) -> Rows:
    costs = contents.paid_costs
    groups = {
        each.label: [cost for cost in costs if cost[1] == name]
        for name, each in in_legend_order(cost.component for cost in costs).items()
    }
    rows = []
    for label, group in (groups | {"Total": costs}).items():
        if group:
            _, _, planned, actual = zip(*group, strict=True)
            amounts = round(sum(planned)), round(sum(actual))
            rows.append((label, *amounts, amounts[1] - amounts[0]))
    return Rows(("Component", *_amounts(contents, "Planned", "Actual", "Difference")), rows)


def _notional(contents: Contents) -> str:
    if not (costs := contents.notional_costs):
        return ""
    currency = contents.plan.run.setting("currency")
    _, _, planned, actual = zip(*costs, strict=True)
    return (
        f"Apart from that, the plans allowed {money(sum(planned), currency)} for the risk of "
        f"running short, which nobody pays. The backlog on record comes to "
        f"{money(sum(actual), currency)} at the same rates."
    )


def _amounts(contents: Contents, *headings: str) -> list[str]:
    return [in_currency(heading, contents.plan.run.setting("currency")) for heading in headings]


def _check_counts(checks: list[Check]) -> Rows:
    count = Counter((check.table_name, check.passed) for check in checks)
    tables = dict.fromkeys(check.table_name for check in checks)
    rows = [(table.capitalize(), count[table, True], count[table, False]) for table in tables]
    return Rows(("Checked", "Passed", "Warnings"), rows)


def _checks(checks: list[Check]) -> Rows:
    rows = [(c.table_name, c.expectation, "passed" if c.passed else c.detail) for c in checks]
    return Rows(("Table", "Check", "Result"), rows)
