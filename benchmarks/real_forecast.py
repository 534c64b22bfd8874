"""The forecast on real sales, against each item alone without working days or a shared season."""

from concurrent.futures import ProcessPoolExecutor
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import table
from mpdr_core.backtest.replay import before
from mpdr_core.forecast import project, projection, seasons
from mpdr_core.forecast.outlook import history, statistical_forecast
from tests.plants import SHARED, accept
from tests.replays import REAL_SALES, last_months

MONTHS = 24


def main() -> None:
    if not SHARED.exists():
        print("Skipped: there are no shared plants beside the checkout.")
        return
    with ProcessPoolExecutor(2) as pool:
        ratios = np.array(list(pool.map(errors, REAL_SALES)))
    lines = zip([*REAL_SALES, "Mean"], [*ratios, ratios.mean(axis=0)], strict=True)
    rows = [[plant, *(f"{ratio:.3f}" for ratio in each)] for plant, each in lines]
    table(["Next month's error", "No country", "With demand.country"], rows)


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
