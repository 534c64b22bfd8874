"""Tuning the rule, against scipy's Powell on the same compiled cost."""

import numpy as np
from scipy.optimize import minimize

from benchmarks.measuring import table, timed
from mpdr_core.arrays import Floats
from mpdr_core.model.plan import Parameters
from mpdr_core.solve.rule.decision_rule import Rule
from mpdr_core.solve.rule.tuning import tune
from tests.support.problems import problem_of, seasonal_plant

REPEATS = 3


def compare(items: int, seed: int) -> list[object]:
    problem = problem_of(seasonal_plant(items, seed, plan={"whole_numbers": False}))
    rule, start = Rule(problem), np.full(3 + items, 0.5)

    def cost(flat: Floats) -> float:
        return rule.cost(Parameters.of(flat))

    ours, fast = timed(lambda: tune(problem), REPEATS)
    theirs, slow = timed(
        lambda: minimize(cost, start, method="Powell", bounds=[(0, 1)] * len(start)), REPEATS
    )
    ratio = cost(ours.flat()) / theirs.fun
    return [items, seed, f"{fast:.3f}", f"{slow:.2f}", f"{slow / fast:.1f}x", f"{ratio:.5f}"]


def main() -> None:
    header = "Items", "Seed", "Ours, s", "Powell, s", "Faster", "Our cost / Powell's"
    table(header, (compare(items, seed) for items in (8, 100) for seed in range(3)))
