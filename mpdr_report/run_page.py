"""A run's report as a page."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from mpdr_core.months import month_of, spans
from mpdr_core.wording import counted, figure
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.stored_plan import Check, StoredPlan
from mpdr_report import resources, schedules
from mpdr_report.contents import Contents
from mpdr_report.explanations import component, in_legend_order, provenance, rule_in_words
from mpdr_report.page import render
from mpdr_report.phrases import in_currency, money, month_name, percent_at_most
from mpdr_report.run_charts import run_charts
from mpdr_report.summary import MOST_ITEMS, summarise

MOST_PRICES = 200


class Tile(NamedTuple):
    label: str
    value: str
    remark: str


def run_page(contents: Contents) -> bytes:
    plan = contents.plan
    return render(
        "run.html",
        run_charts(contents),
        [item._asdict() for item in contents.items],
        contents=contents,
        run=plan.run,
        approval=plan.standing.approval,
        plant=plan.run.setting("name"),
        summary=summarise(plan),
        tiles=list(tiles(plan)),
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
    yield Tile(f"To build in {first.month:%B}", figure(first.production), demand)
    months = counted(len(plan.months), "month")
    yield Tile(f"Cost over {months}", money(run.total_cost), run.setting("currency"))
    if run.gap is not None:
        yield Tile("Above the best possible", percent_at_most(run.gap), "at most")


def _schedules(contents: Contents) -> dict[str, Rows]:
    columns = ("Item", *(f"{month:%b %Y}" for month in contents.plan_months))
    shown = {"build": "production"} | ({"buy in": "subcontracted"} if contents.buys_in else {})
    return {
        verb: Rows(columns, [(item.item, *getattr(item, name)) for item in contents.items])
        for verb, name in shown.items()
    }


def _across(contents: Contents) -> dict[str, Rows]:
    months = [f"{month:%b %Y}" for month in contents.plan_months]
    rounded = [
        (*line[:2], *(x and round(x) for x in line[2:])) for line in schedules.loads(contents)
    ]
    return {
        "lost": Rows(("Item", *months), schedules.lost_sales(contents)),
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
