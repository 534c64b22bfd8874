"""3 crews and 10 machines, against the same items with one crew; and the gap to the bound."""

from dataclasses import replace

import numpy as np

from benchmarks.measuring import in_child, peak_megabytes, table, timed
from mpdr_core.model.problem import Unplannable
from mpdr_core.solve.planner import optimise
from tests.support.problems import linear_plant, problem_of, with_demand
from tests.support.real_plants import large_plant, mixed_plant

SIZES = 100, 1_000, 10_000
CASES = (linear_plant, 1_000), *((large_plant, items) for items in SIZES)
SEEDS = range(60)


def measure(case: int, method: str) -> tuple[float, float, float]:
    """`auto` has a plan in force to hold to, which was made for 2% less demand."""
    plant, items = CASES[case]
    optimise(problem_of(linear_plant(160)))  # loads the compiled code
    situation = plant(items, method=method)
    if method == "auto":
        in_force = optimise(problem_of(with_demand(situation, 0.98))).in_force()
        situation = replace(situation, in_force=in_force)
    problem = problem_of(situation)
    plan, seconds = timed(lambda: optimise(problem), rounds=2 if items < 10_000 else 1)
    return seconds, peak_megabytes(), plan.total_cost / plan.lower_bound - 1


def speeds() -> list[list[str]]:
    found = {
        method: np.array([in_child(measure, case, method) for case in range(len(CASES))]).T
        for method in ("optimal", "auto", "mpdr", "hedged")
    }
    optimum = found["optimal"][0]
    return [
        [
            method,
            *(f"{s:.1f} ({s / o:.1f}x)" for s, o in zip(seconds[1:], optimum[1:], strict=True)),
            f"{seconds[2] / seconds[0]:.1f}x",
            f"{peaks[-1]:.0f}",
            f"{gaps[2]:.2%}",
        ]
        for method, (seconds, peaks, gaps) in found.items()
    ]


def gaps(method: str) -> list[str]:
    """In whole numbers, on the plants whose limits can all hold."""
    found = []
    for seed in SEEDS:
        try:
            plan = optimise(problem_of(mixed_plant(seed, method=method)))
        except Unplannable:
            continue
        found.append(plan.total_cost / plan.lower_bound - 1)
    return [method, str(len(found)), f"{np.median(found):.1%}", f"{max(found):.1%}"]


def main() -> None:
    times = (f"{items:,} items, s (to the optimum)" for items in SIZES)
    table(("Method", *times, "1,000 to one crew", "Peak MB", "Gap at 1,000"), speeds())
    table(("Method", "Plants", "Median gap to the bound", "Worst"), map(gaps, ("mpdr", "auto")))
