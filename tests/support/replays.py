"""Backtests without Prefect around them, and a simulated plant with an order book."""

import numpy as np

from mpdr_core.backtest.hindsight import hindsight
from mpdr_core.backtest.replay import Replay, before
from mpdr_core.backtest.simulation import track
from mpdr_core.forecast.history import statistical_forecast
from mpdr_ledger.planning.earlier_runs import with_vintages
from tests.support.plants import SETTINGS, accept, months, write, write_sales

REAL_SALES = {
    "australian-wines": "AU",
    "brazil-vehicles": "BR",
    "korea-gas": "KR",
    "norway-cars": "NO",
    "singapore-cars": "SG",
    "us-durables": "US",
}
"""The shared plants that have them, and their customers' countries."""


def last_months(situation, count):
    return range(situation.actuals.as_of - count + 1, situation.actuals.as_of + 1)


def replay_of(situation, count):
    ahead = situation.plant.forecast_months
    span = last_months(situation, count)
    return Replay.of(
        situation, {m: statistical_forecast(before(situation, m), ahead) for m in span}
    )


def replay_of_folder(folder, count, overrides=()):
    situation = accept(folder, None, overrides)
    return replay_of(with_vintages(folder, situation, last_months(situation, count)), count)


def tracks_of(replay, *policies):
    tracks = {policy: track(policy, replay) for policy in policies if policy != "hindsight"}
    if "hindsight" in policies:
        tracks["hindsight"] = hindsight(replay, tracks.values())
    return tracks


def booking_plant(folder, seed=0, count=36, *, exported=True):
    """Half of its sales are ordered the month before. That half says nothing of the other."""
    usual = {"A": 400, "B": 250, "C": 150, "D": 100}
    shape = 2, len(usual), count + 1
    noise = np.random.default_rng(seed).lognormal(-0.045, 0.3, shape)
    early, late = (np.array([*usual.values()])[:, None] / 2 * noise).round()
    every = months("2021-01", count + 1)
    sold = dict(zip(usual, (early + late)[:, :-1], strict=True))
    write_sales(folder / "inbox/sales_simulated.csv", sold, every[0])
    write(folder / "inbox/workforce.csv", "month,headcount", [(m, 56) for m in every[:-1]])
    write(
        folder / "items.csv",
        "item,hours_per_unit,holding_cost,backorder_cost",
        [(item, 10, 26, 130) for item in usual],
    )
    (folder / "plant.toml").write_text(
        SETTINGS + '[files.open_orders]\nnot_totals = ["A"]\n', "utf-8"
    )
    for t in range(count * exported):
        orders = [(every[t + 1], *line) for line in zip(usual, early[:, t + 1], strict=True)]
        write(folder / f"inbox/open_orders_{every[t]}.csv", "month,item,quantity", orders)
    return folder
