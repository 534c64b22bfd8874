"""The forecast on real sales: its error against each item's alone, and how often its band holds."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import table
from mpdr_core.backtest.accuracy import MONTHS_AHEAD, coverage
from mpdr_core.backtest.replay import before
from mpdr_core.forecast import project, projection, seasons
from mpdr_core.forecast.history import history, statistical_forecast
from tests.support.plants import SHARED, accept
from tests.support.replays import REAL_SALES, last_months, replay_of

MONTHS, FIRST_HISTORY = 24, 36


def main() -> None:
    if not SHARED.exists():
        print("Skipped: there are no shared plants beside the checkout.")
        return
    with ProcessPoolExecutor(2) as pool:
        ratios = np.array(list(pool.map(errors, REAL_SALES)))
        held = np.array(list(pool.map(bands, REAL_SALES)))
        lately = np.array(list(pool.map(partial(bands, months=MONTHS), REAL_SALES)))
    names = [*REAL_SALES, "Mean"]
    lines = zip(names, [*ratios, ratios.mean(axis=0)], strict=True)
    rows = [[plant, *(f"{ratio:.3f}" for ratio in each)] for plant, each in lines]
    table(["Next month's error", "No country", "With demand.country"], rows)

    names.append(f"Mean of the last {MONTHS} months alone")
    lines = zip(names, [*held, held.mean(axis=0), lately.mean(axis=0)], strict=True)
    rows = [[plant, *(f"{x:.0%} / {y:.0%}" for x, y in each)] for plant, each in lines]
    table(["Band holds: items / total", *(f"{n} ahead" for n in MONTHS_AHEAD)], rows)


def bands(plant: str, months: int | None = None) -> list[tuple[float, float]]:
    """Over the last `months`, or else over all but the first three years."""
    situation = accept(SHARED / "plants" / plant)
    replay = replay_of(situation, months or situation.actuals.months - FIRST_HISTORY)
    return [(each.items, each.total) for each in coverage(replay)]


def errors(plant: str) -> list[float]:
    """The misses in hours without and with the country, over those of the plain forecast."""
    folder = SHARED / "plants" / plant
    situations = accept(folder), accept(folder, None, [f'demand.country="{REAL_SALES[plant]}"'])
    hours, sold = situations[0].plant.labour, situations[0].actuals.sales[:, -MONTHS:]
    known = [[before(each, m) for m in last_months(each, MONTHS)] for each in situations]

    def error(forecasts: list[projection.Projection]) -> float:
        return (hours @ np.abs(np.hstack([each.mean for each in forecasts]) - sold)).sum()

    with patch.object(projection, "seasons_of", lambda x, _: list(map(seasons._own_season, x))):
        plain = error([project(history(each), 1, hours) for each in known[0]])
    return [error([statistical_forecast(each, 1) for each in months]) / plain for months in known]
