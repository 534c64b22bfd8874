"""How good the forecasts were: their misses, their bands, and the planner's own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpdr_core.arrays import Dated, ItemMonths
from mpdr_core.backtest.replay import Replay
from mpdr_core.backtest.results import Accuracy, Coverage
from mpdr_core.forecast.overrides import Overrides, judged
from mpdr_core.plant.situation import Situation

MONTHS_AHEAD = 1, 3, 6


def accuracy(situation: Situation, forecast: ItemMonths) -> dict[str, Accuracy]:
    """`forecast` is of the last months. MASE is scaled by seasonal naive's error before them."""
    actuals, months = situation.actuals, forecast.shape[1]
    hours = situation.plant.labour
    history = Dated(actuals.first_month, actuals.sales)
    a_year_ago, a_month_ago = (
        history.over(actuals.first_month - lag, actuals.months) for lag in (12, 1)
    )
    naive = np.where(np.isnan(a_year_ago), a_month_ago, a_year_ago)
    sold = actuals.sales[:, -months:]
    earlier = hours @ np.abs(actuals.sales - a_year_ago)[:, :-months]
    if np.isnan(earlier).all():
        earlier = hours @ np.abs(actuals.sales - naive)[:, :-months]
    earlier = earlier[~np.isnan(earlier)]
    worked = (hours @ sold).sum()

    def of(guess: ItemMonths) -> Accuracy:
        error = (hours @ np.abs(guess - sold)).mean()
        return Accuracy(
            mase=float(error / earlier.mean()) if earlier.any() else None,
            bias=float((hours @ (guess - sold)).sum() / worked) if worked else None,
        )

    return {"forecast": of(forecast), "seasonal_naive": of(naive[:, -months:])}


def coverage(replay: Replay) -> Iterator[Coverage]:
    """An item that had not sold for a year, and was not expected to, does not count as a hit."""
    sales, months = replay.sales, len(replay.months)
    reach = min(months, replay.situation.plant.forecast_months)
    for t in (ahead - 1 for ahead in MONTHS_AHEAD if ahead <= reach):
        items, total = [], []
        for problem, sold in zip(replay.problems, sales[:, t:].T, strict=False):
            (low, high), (least, most) = problem.outlook.band, problem.outlook.total_band
            live = (problem.situation.actuals.sales[:, -12:] > 0).any(axis=1) | (high[:, t] > 0)
            items += [*((low[:, t] <= sold) & (sold <= high[:, t]))[live]]
            total.append(least[t] <= sold.sum() <= most[t])
        if items:
            yield Coverage(t + 1, float(np.mean(items)), float(np.mean(total)))


def overrides(replay: Replay) -> Overrides | None:
    statistical = np.column_stack([each.outlook.statistical[:, 0] for each in replay.problems])
    return judged(replace(replay.situation, projected=Dated(replay.months[0], statistical)))
