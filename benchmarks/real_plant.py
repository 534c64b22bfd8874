"""3 crews and 10 machines, against the same items with one crew; and the rule's gap."""

import numpy as np

from benchmarks.measuring import in_child, peak_megabytes, table, timed
from mpdr_core.model.problem import Unplannable
from mpdr_core.solve.planner import optimise
from tests.problems import linear_plant, problem_of
from tests.real_plants import large_plant, mixed_plant

CASES = (linear_plant, 1_000), (large_plant, 1_000), (large_plant, 10_000)
SEEDS = range(60)


def measure(case: int, method: str) -> tuple[float, float, float]:
    plant, items = CASES[case]
    optimise(problem_of(linear_plant(160)))  # loads the compiled code
    problem = problem_of(plant(items, method=method))
    plan, seconds = timed(lambda: optimise(problem), rounds=2 if items < 10_000 else 1)
    return seconds, peak_megabytes(), plan.total_cost / plan.lower_bound - 1


def speed(method: str) -> list[str]:
    one, real, large = (in_child(measure, case, method) for case in range(len(CASES)))
    times = (f"{each[0]:.1f}" for each in (one, real, large))
    ratios = f"{real[0] / one[0]:.1f}x", f"{large[0] / real[0]:.1f}x"
    return [method, *times, *ratios, f"{large[1]:.0f}", f"{real[2]:.2%}"]


def gaps() -> list[list[str]]:
    """In whole numbers, on the plants whose limits can all hold."""
    found = []
    for seed in SEEDS:
        try:
            plan = optimise(problem_of(mixed_plant(seed, method="auto")))
        except Unplannable:
            continue
        costs = plan.rule_cost or plan.total_cost, plan.total_cost
        found.append([cost / plan.lower_bound - 1 for cost in costs])
    return [
        [method, str(len(found)), f"{np.median(each):.1%}", f"{max(each):.1%}"]
        for method, each in zip(("mpdr", "auto"), np.transpose(found), strict=True)
    ]


def main() -> None:
    times = "One crew, s", "1,000 items, s", "10,000 items, s"
    header = "Method", *times, "To one crew", "Last step", "Peak MB", "Gap at 1,000"
    table(header, map(speed, ("mpdr", "optimal", "hedged", "auto")))
    table(("Method", "Plants", "Median gap to the bound", "Worst"), gaps())
