"""Simulated lot sizing with setup times, against a textbook model that is given 20 seconds."""

from functools import partial
from itertools import count

import numpy as np

from benchmarks.measuring import table, timed
from tests.support import lot_sizing
from tests.support.problems import solve

SIZES = (6, 15), (12, 15), (24, 15), (6, 30), (10, 20), (30, 20)
SECONDS = 20
LOADS = 0.95, 1, 1.05


def main() -> None:
    solve(lot_sizing.as_a_plant(lot_sizing.simulated(2, 4, seed=0)))
    found = [np.array([compared(size, load) for load in LOADS]) for size in SIZES]
    rows = [
        [
            f"{items} x {months}",
            *(f"{x - 1:.2%}" for x in each[:, :2].max(axis=0)),
            f"{each[:, 2].sum() / each[:, 3].sum():.2f}",
        ]
        for (items, months), each in zip(SIZES, found, strict=True)
    ]
    table(
        ["Items x months", "Worst cost over its bound", "Worst stated gap", "Time over its time"],
        rows,
    )


def compared(size: tuple[int, int], load: float) -> list[float]:
    """On the first seed for which the textbook model finds a plan."""
    for seed in count(round(100 * load)):
        lots = lot_sizing.simulated(*size, seed, load)
        (best, least), theirs = timed(partial(lot_sizing.textbook, lots, SECONDS))
        if best:
            break
    plan, ours = timed(lambda: solve(lot_sizing.as_a_plant(lots)))
    return [plan.total_cost / least, plan.total_cost / plan.lower_bound, ours, theirs]
