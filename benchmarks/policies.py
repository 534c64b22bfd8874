"""Backtests on real sales, which need the shared plants beside the checkout; and an order book."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measuring import table, timed
from mpdr_core.backtest.policies import ROLLING, SIMPLE
from mpdr_core.backtest.replay import Replay
from mpdr_core.backtest.results import Track
from mpdr_core.model.formulation import formulate
from mpdr_core.model.problem import Problem
from mpdr_core.solve.planner import optimise
from tests.support.plants import SHARED
from tests.support.replays import REAL_SALES, booking_plant, replay_of_folder, tracks_of

MONTHS = 24
METHODS = ("mpdr", "optimal", "hedged")
SEEDS = range(5)


def main() -> None:
    with ProcessPoolExecutor(2) as pool:
        order_book(list(pool.map(with_and_without_orders, SEEDS)))
        if not SHARED.exists():
            print("The rest is skipped: there are no shared plants beside the checkout.")
            return
        for with_country in False, True:
            print(f"With{'' if with_country else 'out'} demand.country:\n")
            found = pool.map(replayed, REAL_SALES, [with_country] * len(REAL_SALES))
            replays, tracks = zip(*found, strict=True)
            costs(tracks)
    planning(replays)


def replayed(plant: str, with_country: bool) -> tuple[Replay, dict[str, Track]]:
    overrides = [f'demand.country="{REAL_SALES[plant]}"'] * with_country
    replay = replay_of_folder(SHARED / "plants" / plant, MONTHS, overrides)
    return replay, tracks_of(replay, *ROLLING, "auto", "hindsight")


def costs(plants: tuple[dict[str, Track], ...]) -> None:
    shown = (*METHODS, "auto", "paper", "hindsight")
    best = [min(SIMPLE, key=lambda name: tracks[name].total_cost) for tracks in plants]
    cost, layoffs = np.array(
        [
            [
                (tracks[n].total_cost / tracks[simple].total_cost, tracks[n].layoffs.sum())
                for n in (simple, *shown)
            ]
            for tracks, simple in zip(plants, best, strict=True)
        ]
    ).T
    cost, layoffs = np.c_[cost, cost.mean(axis=1)], np.c_[layoffs, layoffs.sum(axis=1)]
    rows = [
        [plant, simple, *(f"{c:.3f} ({n:.0f})" for c, n in zip(*figures, strict=True))]
        for plant, simple, *figures in zip(
            [*REAL_SALES, "All"], [*best, ""], cost.T, layoffs.T, strict=True
        )
    ]
    table(["Plant", "Best simple", "Its cost (layoffs)", *shown], rows)
    hedged, optimal = (1 + shown.index(name) for name in ("hedged", "optimal"))
    print(
        f"Hedged over optimal: cost {np.mean(cost[hedged, :-1] / cost[optimal, :-1]):.4f}, "
        f"layoffs {layoffs[hedged, -1] / layoffs[optimal, -1]:.2f}\n"
    )


def planning(replays: tuple[Replay, ...]) -> None:
    def changed(problem: Problem, **settings: object) -> Problem:
        situation = problem.situation.with_plan_settings(**settings)
        return formulate(situation, problem.coefficients, problem.outlook)

    def seconds(replay: Replay, method: str) -> float:
        problems = [changed(each, method=method) for each in replay.problems[::3]]
        return timed(lambda: list(map(optimise, problems)), rounds=2)[1]

    rows = []
    for plant, replay in zip(REAL_SALES, replays, strict=True):
        plans = (optimise(changed(each, whole_numbers=False)) for each in replay.problems)
        gap = median(plan.total_cost / plan.lower_bound - 1 for plan in plans)
        slower = seconds(replay, "hedged") / seconds(replay, "optimal")
        rows.append([plant, f"{gap:.2%}", f"{slower:.1f}x"])
    table(["Plant", "The unrounded rule's median gap", "Hedged, in the optimum's time"], rows)


def with_and_without_orders(seed: int) -> list[Track]:
    with tempfile.TemporaryDirectory() as scratch:
        folders = (
            booking_plant(Path(scratch, str(x)), seed, 48, exported=x) for x in (True, False)
        )
        return [tracks_of(replay_of_folder(each, MONTHS), "mpdr")["mpdr"] for each in folders]


def order_book(pairs: list[list[Track]]) -> None:
    measures = {
        "Total cost": lambda track: track.total_cost,
        "Cost of stock and backlog": lambda track: track.costs["inventory"].sum(),
        "Next month's error": lambda track: np.abs(track.forecast - track.sales).sum(),
    }
    rows = []
    for name, of in measures.items():
        ratios = [of(told) / of(blind) for told, blind in pairs]
        rows.append([name, *(f"{f(ratios):.3f}" for f in (np.mean, min, max))])
    table(["Simulated, with an order book over without", "Mean", "Least", "Most"], rows)
