"""How good the forecasts were, beside the same month a year before."""

import numpy as np

from mpdr_core.arrays import Dated, ItemMonths
from mpdr_core.backtest.results import Accuracy
from mpdr_core.plant.situation import Situation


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
