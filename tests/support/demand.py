"""Simulated stock-outs, and real daily lines replayed as months that are still open."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from data_contracts.reading import read_table
from data_contracts.tables import SALES
from mpdr_core.backtest.replay import before
from mpdr_core.forecast.history import statistical_forecast
from mpdr_core.forecast.pace import so_far
from mpdr_core.months import first_day, last_day
from mpdr_core.review.attention.surprises import far_off_so_far
from tests.support.plants import shared
from tests.support.problems import PAPER, item_table, merged, problem_of, situation_of

DAILY_LINES = "online_retail_subset.csv", "sales_data_sample.csv"
LEAST_HISTORY = 3


def seasonal_demand(seed, items=8, months=60):
    rng = np.random.default_rng(seed)
    season = 1 + 0.2 * np.sin(2 * np.pi * np.arange(months) / 12)
    demand = rng.lognormal(5, 0.6, (items, 1)) * season * rng.lognormal(0, 0.12, (items, months))
    listed = item_table(np.ones(items), holding_cost=1, backorder_cost=5)
    return situation_of(PAPER, listed, sales=demand.round())


def with_stock_outs(situation, seed, *, customers_wait):
    """Its sales as the demand. One outage in 25 months starts, and serves 20 to 70% for 1 to 3."""
    rng, demand = np.random.default_rng(seed), situation.actuals.sales
    is_out = np.zeros(demand.shape, bool)
    for row, month in np.argwhere(rng.random(demand.shape) < 0.04):
        is_out[row, month : month + rng.integers(1, 4)] = True
    sales, owed = demand.copy(), np.zeros(len(demand))
    for t, (wanted, out) in enumerate(zip(demand.T, is_out.T, strict=True)):
        sales[:, t] = np.where(out, wanted * rng.uniform(0.2, 0.7, len(out)), wanted + owed).round()
        owed = (owed + wanted - sales[:, t]) * customers_wait
    margin = np.full(len(demand), np.nan if customers_wait else 5.0)
    plant = replace(situation.plant, items=replace(situation.plant.items, lost_sale_cost=margin))
    actuals = replace(situation.actuals, sales=sales, stock=np.where(is_out, 0.0, 50.0))
    return replace(situation, plant=plant, actuals=actuals)


def forecast_errors(situation, demand, months):
    """Next month's misses and their net, as shares of the hours that were asked for."""
    as_of, hours = situation.actuals.as_of, situation.plant.labour
    known = (before(situation, month) for month in range(as_of - months + 1, as_of + 1))
    off = np.hstack([statistical_forecast(each, 1).mean for each in known]) - demand[:, -months:]
    asked = (hours @ demand[:, -months:]).sum()
    return (hours @ np.abs(off)).sum() / asked, (hours @ off).sum() / asked


def uncounted(situation):
    return replace(
        situation, actuals=replace(situation.actuals, stock=situation.actuals.stock * np.nan)
    )


def open_months(name, factor=1):
    """For each whole month: its sales over its forecast, and each day's alarm as a change.

    `factor` scales the open month's lines, as a shock would. Every item takes an hour.
    """
    lines = read_table(shared("exports", name), SALES).frame
    lines = lines.rename(columns={"quantity": "value"})
    sales = lines.pivot_table("value", "item", "month", "sum", fill_value=0)
    items = item_table(np.ones(len(sales)), tuple(sales.index), holding_cost=1, backorder_cost=5)
    settings = merged(PAPER, demand={"estimate": True}, standards_as_of=None)
    for month in sales.columns[LEAST_HISTORY:]:
        if lines["day"][lines["month"] == month].max() < 20:
            continue
        known = situation_of(settings, items, sales=sales.loc[:, : month - 1])
        known = replace(known, actuals=replace(known.actuals, first_month=int(sales.columns[0])))
        problem, alarms = problem_of(known), []
        seen = lines.assign(value=lines["value"] * np.where(lines["month"] == month, factor, 1))
        for days in range(last_day(month).day):
            open_month = so_far(known.plant, seen, first_day(month) + timedelta(days))
            today = replace(known, actuals=replace(known.actuals, open_month=open_month))
            alarms += [each.amount for each in far_off_so_far(replace(problem, situation=today))]
        yield factor * sales[month].sum() / problem.demand[:, 0].sum(), alarms
