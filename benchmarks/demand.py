"""The forecast after stock-outs, and the open month's alarm on real daily lines."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.measuring import table
from tests.support import demand
from tests.support.plants import SHARED, accept
from tests.support.replays import REAL_SALES

MONTHS, SEEDS = 24, 6
NEAR_THE_PLAN = 0.2


def main() -> None:
    plants = [*range(SEEDS), *(REAL_SALES if SHARED.exists() else ())]
    rows = []
    with ProcessPoolExecutor(2) as pool:
        for wait in False, True:
            found = np.array(list(pool.map(partial(errors, wait=wait), plants)))
            named = [("Simulated", found[:SEEDS].mean(axis=0))]
            named += zip(plants[SEEDS:], found[SEEDS:], strict=True)
            rows += [
                [
                    name,
                    "wait" if wait else "are lost",
                    f"{x[2] / x[0]:.3f}",
                    f"{x[1]:+.1%} to {x[3]:+.1%}",
                ]
                for name, x in named
            ]
    table(["With simulated stock-outs", "Customers", "Error, corrected over not", "Bias"], rows)
    if not SHARED.exists():
        print("Skipped the rest: there are no shared exports beside the checkout.")
        return
    table(
        ["Daily lines", "Sales times", "Months", "With an alarm", "With a false one"],
        [alarms(name, factor) for name in demand.DAILY_LINES for factor in (1, 0.5, 0.25, 3)],
    )


def errors(plant: int | str, wait: bool) -> list[float]:
    """Error and bias without the stock counts, and then with them."""
    is_real = isinstance(plant, str)
    whole = accept(SHARED / "plants" / plant) if is_real else demand.seasonal_demand(plant)
    short = demand.with_stock_outs(whole, 0 if is_real else plant, customers_wait=wait)
    each = demand.uncounted(short), short
    return [x for known in each for x in demand.forecast_errors(known, whole.actuals.sales, MONTHS)]


def alarms(name: str, factor: float) -> list[object]:
    """An alarm is false unless the month ends a fifth or more off its plan, on that side."""
    months = list(demand.open_months(name, factor))
    false = sum(
        any(np.sign(alarm) * (times - 1) < NEAR_THE_PLAN for alarm in said)
        for times, said in months
    )
    return [name, factor, len(months), sum(bool(said) for _, said in months), false]
