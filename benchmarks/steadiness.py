"""What holding still costs and gives, in backtests on real sales that no constant was chosen on."""

from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import table
from mpdr_core.backtest.policies import SIMPLE
from mpdr_core.backtest.replay import Replay
from mpdr_core.backtest.simulation import plans_by, track_of
from mpdr_core.solve.optimum import steadying
from tests.support.panels import panel
from tests.support.replays import replay_of

MONTHS = 24
PANELS = range(12, 24)
"""The first twelve were in view while the method was designed."""
METHODS = ("mpdr", "optimal", "hedged", "auto")
SCALES = (0, 0.25, 0.5, 2)


class Result(NamedTuple):
    cost: float
    layoffs: float
    people_revised: float
    build_revised: float
    raised: int
    cut: int


def result(policy: str, replay: Replay) -> Result:
    found = track_of(plans := plans_by(policy, replay), replay)
    headcount = np.array([plan.headcount for plan in plans])
    moves = headcount[1:, 0] - headcount[:-1, 1]
    revised = found.headcount_revision, found.production_revision
    return Result(found.total_cost, found.layoffs.sum(), *revised, sum(moves > 0), sum(moves < 0))


def results(seed: int) -> dict[str, Result]:
    replay = replay_of(panel("M1", seed), MONTHS)
    found = {"The best simple policy": min(result(policy, replay) for policy in SIMPLE)}
    found |= {f"`{method}`": result(method, replay) for method in METHODS}
    for scale in SCALES:
        prices = {"PERSON": scale * steadying.PERSON, "UNIT": scale * steadying.UNIT}
        with patch.multiple(steadying, **prices):
            found[f"`auto`, prices of change times {scale}"] = result("auto", replay)
    return found


def main() -> None:
    with ProcessPoolExecutor(2) as pool:
        panels = list(pool.map(results, PANELS))
    simple = np.array([each["The best simple policy"].cost for each in panels])
    rows = []
    for name in panels[0]:
        cost, layoffs, people, build, raised, cut = np.array([each[name] for each in panels]).T
        cost /= simple
        rows.append(
            [
                name,
                f"{cost.mean():.3f} ({cost.min():.3f} to {cost.max():.3f})",
                f"{layoffs.sum():.0f}",
                f"{people.mean():.1f}",
                f"{build.mean():.1%}",
                f"{raised.sum():.0f} / {cut.sum():.0f}",
            ]
        )
    moves = "Next month's headcount raised / cut"
    table(["Policy", "Cost", "Layoffs", "People revised", "Build revised", moves], rows)
