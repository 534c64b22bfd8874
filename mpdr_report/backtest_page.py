"""A backtest as a page."""

from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly
from mpdr_core.backtest.results import Backtest, Track
from mpdr_core.months import first_day
from mpdr_ledger.reporting.audit import Rows
from mpdr_report import backtest_tables as tables
from mpdr_report import stock
from mpdr_report.charts import COLOURS, ROUGH, Chart, Series
from mpdr_report.explanations import in_legend_order
from mpdr_report.page import render


def backtest_page(result: Backtest) -> bytes:
    headline, *comparisons = tables.verdict(result)
    return render(
        "backtest.html",
        [_totals(result), *_month_by_month(result), _forecast(result)],
        result=result,
        plant=result.plant,
        title=tables.title(result),
        first_month=first_day(result.months[0]),
        last_month=first_day(result.months[-1]),
        headline=headline,
        comparisons=comparisons,
        policies=Rows(("Policy", "What it is"), [(n, tables.MEANINGS[n]) for n in result.policies]),
        service=tables.service(result),
        components=tables.components(result),
        variants=tables.variants(result),
        accuracy=tables.forecast_accuracy(result),
    )


def _totals(result: Backtest) -> Chart:
    names = sorted(result.policies, key=lambda name: result.policies[name].total_cost)
    series = []
    parts = (part for track in result.policies.values() for part in track.costs)
    for part, component in in_legend_order(parts).items():
        amounts = [float(np.sum(result.policies[name].costs.get(part, 0))) for name in names]
        if any(amounts):
            series.append(Series(component.label, "bars", component.colour, names, amounts))
    return Chart(
        "totals",
        "Cost of each policy",
        "Over all the months, cheapest first.",
        series,
        result.currency,
        axis="names",
        number_format=ROUGH,
        stacked=True,
    )


def _month_by_month(result: Backtest) -> Iterator[Chart]:
    months = [first_day(month) for month in result.months]

    def lines(figures: Callable[[Track], Monthly]) -> list[Series]:
        return [
            Series(name, "line" if name == "mpdr" else "thin", colour, months, figures(t).tolist())
            for (name, t), colour in zip(result.policies.items(), cycle(COLOURS))
        ]

    def spent(track: Track) -> Monthly:
        return np.asarray(np.sum(list(track.costs.values()), axis=0).cumsum())

    def closing_stock(track: Track) -> ItemMonths:
        return track.opening_stock + track.production + track.subcontracted - track.sales

    def on_hand(track: Track) -> Monthly:
        return np.asarray(closing_stock(track).clip(0).sum(axis=0))

    def owed(track: Track) -> Monthly:
        return np.asarray((-closing_stock(track)).clip(0).sum(axis=0))

    extra = lines(lambda track: spent(track) - spent(result.policies["mpdr"]))
    note = "Added up month by month. Above zero, a policy has cost more than MPDR so far."
    yield Chart("extra", "Cost against MPDR", note, extra, result.currency, number_format=ROUGH)
    headcount = lines(lambda track: track.headcount)
    yield Chart("headcount", "Headcount", "People employed at month end.", headcount, "people")
    production = lines(lambda track: track.production.sum(axis=0))
    yield Chart("production", "Production", "Units made in each month.", production, "units")
    note = "At month end. Below zero, orders are waiting."
    net = lines(lambda track: closing_stock(track).sum(axis=0))
    yield Chart("stock", "Stock", note, net, "units", from_zero=True)
    tracks = result.policies.values()
    if stock.parts(total for t in tracks for total in zip(on_hand(t), owed(t), strict=True)):
        note = "Orders waiting at month end. Stock is what is on hand of other items, less these."
        yield Chart("owed", "Owed", note, lines(owed), "units", from_zero=True)


def _forecast(result: Backtest) -> Chart:
    months, track = [first_day(month) for month in result.months], result.policies["mpdr"]
    series = [
        Series("Sold", "line", "ink", months, track.sales.sum(axis=0).tolist()),
        Series("Forecast", "line", "blue", months, track.forecast.sum(axis=0).tolist()),
    ]
    note = "Each forecast was made at the end of the month before."
    return Chart("forecast", "Sales and forecast", note, series, "units", from_zero=True)
