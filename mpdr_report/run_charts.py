"""The charts of a run's report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import cycle
from typing import Any

from mpdr_core.wording import joined
from mpdr_ledger.reporting.series import Fit
from mpdr_report import stock
from mpdr_report.charts import AMOUNT, COLOURS, PRECISE, ROUGH, SHARE, Chart, Series, Span
from mpdr_report.contents import Contents
from mpdr_report.explanations import component, in_legend_order
from mpdr_report.finances import Finances
from mpdr_report.phrases import named

RECENT = 12


def run_charts(contents: Contents) -> list[Chart]:
    return [
        *_units(contents),
        *_people(contents),
        *_crews(contents),
        *_loads(contents),
        _planned_cost(contents),
        _past_cost(contents),
        *_revisions(contents),
        *_estimates(contents),
        *_curves(contents),
        *_revenue(contents),
    ]


def _units(contents: Contents) -> Iterator[Chart]:
    total, past, ahead = contents.total, contents.closed_months, contents.plan_months

    def of(source: str, name: str, mark: Any, colour: str, months: list[date]) -> Series:
        figures = getattr(total, source)[: len(months)]
        return Series(name, mark, colour, months, figures, sources=(source,))

    def chart(key: str, title: str, note: str, series: Sequence[Series], **more: Any) -> Chart:
        return Chart(key, title, note, series, "units", from_zero=True, plan_from=ahead[0], **more)

    band = of("low", "Likely range", "band", "blue", ahead)
    demand = [
        replace(band, upper=total.high[: len(ahead)], sources=("low", "high")),
        of("sold", "Sold", "line", "ink", past),
        of("demand", "Forecast", "line", "blue", ahead),
    ]
    if contents.plan.shocks:
        name = "Without shocks" + " or orders" * contents.has_orders
        demand.append(of("usual", name, "dashed", "grey", ahead))
    if contents.has_orders:
        demand.append(of("booked", "Booked", "bars", "teal", ahead))
    spans = [
        Span(f"Shock {shock.shock_id}", first, last, shock.items)
        for shock in contents.shocks
        if (first := max(shock.first_month, past[0])) <= (last := min(shock.last_month, ahead[-1]))
    ]
    note = "Sales should fall inside the likely range in nine months out of ten."
    note += " Above the booked bars, demand is still to be ordered." * contents.has_orders
    note += " A shock is a change in demand that the planner has declared." * bool(spans)
    yield chart("demand", "Sales and forecast", note, demand, spans=spans)

    supply = [
        of("built", "Built", "bars", "grey", past),
        of("production", "To build", "bars", "blue", ahead),
    ]
    if contents.buys_in:
        supply.append(of("subcontracted", "To buy in", "bars", "amber", ahead))
    if contents.plan.resources.lost_sales:
        supply.append(of("lost", "Sales given up", "bars", "pink", ahead))
    yield chart("production", "Production", "Units made in each month.", supply, stacked=True)

    net = [
        of("counted", "Counted", "line", "ink", past),
        of("closing_stock", "Planned", "line", "blue", ahead),
    ]
    note = "At month end. Below zero, orders are waiting."
    if parts := _stock_parts(contents):
        note += " Over all items, it is what is on hand less what is owed."
    if contents.has_targets:
        parts.append(of("target_stock", "Target", "dashed", "grey", ahead))
    yield chart("stock", "Stock", note, [*net, *parts])


def _stock_parts(contents: Contents) -> list[Series]:
    totals = {
        closed.month: (counted + closed.owed, closed.owed)
        for closed, counted in zip(contents.closed, contents.total.counted, strict=True)
        if counted is not None
    } | {each.month: (each.on_hand, each.owed) for each in contents.plan.months}
    months = [*contents.closed_months, *contents.plan_months]
    on_hand, owed = zip(*(totals.get(month, (None, None)) for month in months), strict=True)
    series = [
        Series("On hand", "dashed", "teal", months, on_hand),
        Series("Owed", "dashed", "red", months, owed),
    ]
    return series if stock.parts(totals.values()) else []


def _people(contents: Contents) -> Iterator[Chart]:
    past, ahead = contents.closed_months, contents.plan_months

    def planned(name: str) -> list[float]:
        return [getattr(month, name) for month in contents.plan.months]

    headcount = [
        Series("Actual", "line", "ink", past, [month.headcount for month in contents.closed]),
        Series("Planned", "line", "blue", ahead, planned("headcount")),
    ]
    note = "People employed at month end."
    yield Chart("headcount", "Headcount", note, headcount, "people", plan_from=ahead[0])

    moves = [
        Series("Hires", "bars", "green", ahead, planned("hires")),
        Series("Layoffs", "bars", "red", ahead, planned("layoffs")),
        Series("Expected to leave", "dashed", "grey", ahead, planned("leavers")),
    ]
    note = "Hires first replace those who leave of their own accord."
    yield Chart(
        "staffing", "Hires and layoffs", note, moves, "people", stacked=True, from_zero=True
    )

    worked = [month.hours_worked for month in contents.closed]
    hours = [
        Series("Worked", "line", "ink", past[-RECENT:], worked[-RECENT:]),
        Series("Required", "line", "blue", ahead, planned("required_hours")),
        Series("Regular", "dashed", "amber", ahead, planned("regular_hours")),
    ]
    title = "Required against regular hours"
    note = "Work required above the regular hours is overtime; below them, people are idle."
    if contents.plan.resources.has_crews:
        note = (
            "All crews together. The lines can meet while one works overtime and another is idle."
        )
    yield Chart("hours", title, note, hours, "hours", number_format=ROUGH, plan_from=ahead[0])


def _crews(contents: Contents) -> Iterator[Chart]:
    resources = contents.plan.resources
    colours = dict(zip(resources.by_crew("headcount"), cycle(COLOURS)))
    shown = {
        "headcount": ("Headcount", "people", AMOUNT),
        "overtime_hours": ("Overtime", "hours", ROUGH),
        "idle_hours": ("Idle time", "hours", ROUGH),
    }
    for name, (title, unit, digits) in shown.items() if resources.has_crews else ():
        series = [
            Series(crew, "bars", colours[crew], contents.plan_months, figures)
            for crew, figures in resources.by_crew(name).items()
            if any(round(figure, 2) for figure in figures)
        ]
        note = "As planned for each month." if series else "None is planned."
        key, title = f"crew-{name}", f"{title} by crew"
        yield Chart(key, title, note, series, unit, number_format=digits, from_zero=True)


def _loads(contents: Contents) -> Iterator[Chart]:
    ahead = contents.plan_months
    for number, load in enumerate(contents.plan.resources.loads):
        is_store = load.kind == "store"
        series = [
            Series("Used" if is_store else "Required", "bars", "blue", ahead, load.required),
            Series("Space" if is_store else "Regular", "dashed", "amber", ahead, load.regular),
        ]
        if load.has_limited_overtime:
            series.append(Series("With overtime", "dashed", "red", ahead, load.most))
        helpers = sorted({c.crew for c in contents.plan.resources.crews if c.helps == load.name})
        note = "" if is_store else f"A {load.kind}."
        if helpers:
            note += f" Its hours take in those of {joined(helpers)}."
        unit = "space" if is_store else "hours"
        yield Chart(
            f"load-{number}", load.name, note, series, unit, number_format=ROUGH, from_zero=True
        )


def _planned_cost(contents: Contents) -> Chart:
    series = [
        Series(component(name).label, "bars", component(name).colour, contents.plan_months, costs)
        for name, costs in contents.planned_costs.items()
    ]
    currency = contents.plan.run.setting("currency")
    note = "What each month of the plan is expected to cost."
    return Chart("cost", "Cost by component", note, series, currency, stacked=True)


def _past_cost(contents: Contents) -> Chart:
    planned: dict[date, float] = defaultdict(float)
    actual: dict[date, float] = defaultdict(float)
    for month, _, expected, spent in contents.paid_costs:
        planned[month] += expected
        actual[month] += spent
    if not planned:
        return _recorded_cost(contents)
    series = [
        Series("Planned", "bars", "blue", list(planned), list(planned.values())),
        Series("Actual", "bars", "grey", list(actual), list(actual.values())),
    ]
    note = "Both count only what is paid, of the components that the records can cost."
    currency = contents.plan.run.setting("currency")
    return Chart("past-cost", "Planned against actual cost", note, series, currency)


def _recorded_cost(contents: Contents) -> Chart:
    months = contents.closed_months[-RECENT:]
    spent = {(cost.component, cost.month): cost.actual_paid for cost in contents.past_costs}
    series = [
        Series(each.label, "bars", each.colour, months, amounts)
        for name, each in in_legend_order(name for name, _ in spent).items()
        if any(amounts := [spent.get((name, month)) for month in months])
    ]
    note = "What was paid, as far as the records tell. No plan covered these months."
    currency = contents.plan.run.setting("currency")
    return Chart("past-cost", "Actual cost", note, series, currency, stacked=True)


def _revisions(contents: Contents) -> Iterator[Chart]:
    *earlier, own = contents.revisions
    since = contents.revisions[0].months[0]
    actuals = {
        "headcount": ("people", [month.headcount for month in contents.closed]),
        "production": ("units", contents.total.built),
    }
    for name, (unit, figures) in actuals.items() if earlier else ():
        series = [
            Series(
                f"Run {plan.run_id} ({plan.as_of:%b %Y})",
                "thin",
                "teal",
                plan.months,
                getattr(plan, name),
                opacity=0.25 + 0.75 * recency / len(earlier),
            )
            for recency, plan in enumerate(earlier, 1)
        ]
        known = {m: f for m, f in zip(contents.closed_months, figures, strict=True) if m >= since}
        series += [
            Series("This plan", "line", "blue", own.months, getattr(own, name)),
            Series("Actual", "dots", "ink", list(known), list(known.values())),
        ]
        title = f"{name.capitalize()} in successive plans"
        yield Chart(f"{name}-plans", title, "Older plans are paler.", series, unit)


def _estimates(contents: Contents) -> Iterator[Chart]:
    def fits(name: str) -> list[Fit]:
        return [fit for fit in contents.fits if fit.name == name]

    values = {estimate.name: estimate.value for estimate in contents.plan.estimates}
    shares = {
        "turnover": "The share of people who leave of their own accord each month.",
        "utilization": "The share of working hours that turns into product.",
    }
    for name, meaning in shares.items():
        series = [
            each
            for fit in fits(name)
            for each in (
                Series("Likely range", "band", "blue", fit.month, fit.low, fit.high),
                Series("Recorded", "dots", "ink", fit.month, fit.observed),
                Series("Estimate", "thin", "blue", fit.month, fit.fitted),
            )
        ]
        note = (
            meaning if series else f"{meaning} Not measured: the settings give {values[name]:.1%}."
        )
        yield Chart(name, name.capitalize(), note, series, number_format=SHARE)

    series = [
        each
        for fit, colour in zip(fits("learning"), cycle(COLOURS))
        if (item := named(str(fit.item), contents.plan.descriptions))
        for each in (
            Series(item, "band", colour, fit.cumulative_units, fit.low, fit.high),
            Series(item, "dots", colour, fit.cumulative_units, fit.observed),
            Series(item, "thin", colour, fit.cumulative_units, fit.fitted),
        )
    ]
    rate = values["learning"]
    note = f"Each time the number built doubles, a unit takes {rate:.1%} of the hours it took. "
    shown = "Dots are months and lines are the fit, for the items that take most hours."
    yield Chart(
        "learning",
        "Learning curve",
        note + (shown if series else "Not measured: that comes from the settings."),
        series,
        "hours per unit",
        axis="logarithmic",
        x_title="units built so far",
        number_format=PRECISE,
    )


def _curves(contents: Contents) -> Iterator[Chart]:
    for number, curve in enumerate(contents.curves):
        series = [
            Series("Fitted curve", "thin", "blue", curve.size, curve.fitted),
            Series("Your points", "dots", "ink", curve.size, curve.cost),
        ]
        yield Chart(
            f"curve-{number}",
            f"Cost of {curve.name}" + (f" in {curve.crew}" if curve.crew else ""),
            "The plan is made with the curve.",
            series,
            contents.plan.run.setting("currency"),
            axis="numbers",
            x_title="hours of overtime; idle below 0" if curve.size[0] < 0 else "people in a month",
        )


def _revenue(contents: Contents) -> Iterator[Chart]:
    if not (finances := Finances.of(contents.plan.run, contents.plan.money)):
        return
    months, planned, figures = finances.months, finances.plan_months, finances.across()
    closed, revenue = len(months) - len(planned), figures.get("Revenue", [])
    series = [
        Series("Actual", "bars", "grey", months[:closed], revenue[:closed]),
        Series("Planned", "bars", "blue", planned, revenue[closed:]),
        Series("Budget", "dashed", "amber", months, figures.get("Budget", [])),
    ]
    note = "Units shipped, at each month's prices."
    yield Chart(
        "revenue", "Revenue", note, series, finances.currency, number_format=ROUGH, stacked=True
    )
