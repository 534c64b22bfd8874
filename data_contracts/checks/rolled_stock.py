"""Stock that is rolled on without a count: every error in the records since then piles up in it."""

from collections.abc import Iterator

import numpy as np

from data_contracts.findings import RECORDS, Finding, warning
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.formulation import opening
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted, figure, listed

YEAR = 12
FEW_UNITS = 3
MOST_MONTHS, MOST_PEAKS, MOST_UNITS = 8, 2, 10
"""Stock may grow by so many average months of sales, busiest months or units, whichever is most."""
TELLING_SHARE = 0.25
"""Of a month's work. Stock that is out by more than this puts the whole plan in doubt."""


def rolled_stock(situation: Situation, outlook: Outlook) -> Iterator[Finding]:
    plant, actuals, stock = situation.plant, situation.actuals, opening(situation, outlook)
    names, rolled = np.array(plant.items.names), stock.quantity + stock.overdue
    sold, ahead = np.nan_to_num(actuals.sales[:, -YEAR:]), outlook.demand[:, :YEAR]
    sold, ahead = plant.bill.exploded(sold), plant.bill.exploded(ahead)
    usual = np.maximum(sold.mean(axis=1), ahead.mean(axis=1))
    busiest = np.hstack([sold, ahead]).max(axis=1)

    # A backlog that was counted, or that the open orders show, is no surprise.
    owed = np.minimum(stock.start, -actuals.overdue)
    built_ahead = np.maximum(MOST_MONTHS * usual, MOST_PEAKS * busiest).clip(MOST_UNITS)
    wanted = np.fmax(stock.start.clip(0), plant.items.min_stock) + np.nan_to_num(plant.items.batch)
    for off, allowed, what in (
        (owed - rolled, busiest.clip(FEW_UNITS), "is far below zero, and the plan makes that up"),
        (rolled - wanted, built_ahead, "has grown by many months of sales, so less is built"),
    ):
        if (far := off > allowed).any():
            hours = plant.labour * off * far
            row = np.where(far, hours, -1).argmax()
            detail = (
                f"Stock of {listed(names[far])}, rolled on without a count, {what}: "
                f'"{names[row]}" has gone from {figure(stock.start[row])} to {figure(rolled[row])} '
                f"in {counted(stock.months_rolled[row], 'month')}, and sells about "
                f"{figure(usual[row], 1)} a month. Add a stock count, or check the production and "
                "sales since the last one."
            )
            is_telling = hours.sum() > TELLING_SHARE * (plant.labour @ usual)
            yield warning(
                RECORDS if is_telling else "stock", "rolled-on stock is plausible", detail
            )

    if (drifting := (stock.months_rolled > YEAR) & (usual > 0)).any():
        detail = (
            f"Stock of {listed(names[drifting])} has been rolled on without a count for over a "
            "year, so it may be far from what is there. Add a stock count."
        )
        yield warning("stock", "counted within a year", detail)
