"""How much of a month's sales is usually in by a given working day."""

from datetime import date

import numpy as np
import pandas as pd

from mpdr_core.months import month_of
from mpdr_core.plant.calendar import days_worked
from mpdr_core.plant.items import Plant
from mpdr_core.plant.open_month import OpenMonth

MOST_MONTHS = 24
PRIOR_MONTHS = 3
DAILY_SCATTER = 1.0
"""Until a plant's own months tell, a day's sales are taken to vary by as much as their mean."""
LEAST_SHARE = 0.02


def so_far(plant: Plant, sales: pd.DataFrame, through: date) -> OpenMonth | None:
    """None before the month's first working day, and from its last.

    Args:
        sales: With a month, a day (0 for a month's total), an item and a value.
    """
    month, settings = month_of(through), plant.settings
    calendar = settings.calendar.model_copy(
        update={"country": settings.calendar.country or settings.customers_country}
    )
    *earlier, worked = days_worked(calendar, month - MOST_MONTHS, MOST_MONTHS + 1)
    days, elapsed = worked[: through.day].sum(), worked[: through.day].sum() / worked.sum()
    if not 0 < elapsed < 1:
        return None
    row = sales["item"].map(plant.items.row).to_numpy(int)
    sales = sales.assign(row=row, hours=plant.labour[row] * sales["value"])
    by_month = dict(list(sales.groupby("month")))
    own = by_month.get(month, sales[:0]).query(f"day <= {through.day}")
    sold = np.bincount(own["row"], own["value"], len(plant.items)).astype(float)

    paces = []
    for past, its_days in enumerate(earlier, month - MOST_MONTHS):
        lines = by_month.get(past)
        if lines is not None and lines["day"].all() and lines["hours"].sum() > 0:
            daily = np.bincount(lines["day"] - 1, lines["hours"], len(its_days))
            share = np.interp(elapsed, *(np.r_[0, x.cumsum() / x.sum()] for x in (its_days, daily)))
            paces.append(np.log(np.clip(share, LEAST_SHARE, 1) / elapsed))
    usual = sum(paces) / (len(paces) + 1)
    prior = DAILY_SCATTER**2 * (1 - elapsed) / days
    squares = sum((pace - usual) ** 2 for pace in paces)
    variance = (PRIOR_MONTHS * prior + squares) / (PRIOR_MONTHS + len(paces))
    usual_share, scatter = float(elapsed * np.exp(usual)), float(np.sqrt(variance))
    return OpenMonth(through, sold, float(days), float(worked.sum()), usual_share, scatter)
