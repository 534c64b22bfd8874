"""Time and memory of planning (bound, tuning and rounding), as the items grow."""

from functools import partial
from itertools import product

from benchmarks.measuring import in_child, peak_megabytes, table, timed
from mpdr_core.solve.planner import optimise
from tests.support.problems import linear_plant, problem_of, seasonal_plant

SIZES = 8, 100, 1_000, 10_000
PLANTS = {
    "the paper's": lambda count, **plan: seasonal_plant(count, plan=plan),
    "linear": linear_plant,
    "linear, limits": partial(linear_plant, limits=True),
    "linear, final stock": partial(linear_plant, final_stock=True),
    "linear, both": partial(linear_plant, limits=True, final_stock=True),
}


def measure(costs: str, method: str, items: int) -> tuple[float, float]:
    optimise(problem_of(PLANTS[costs](100, method=method)))  # loads the compiled code
    problem = problem_of(PLANTS[costs](items, method=method))
    return timed(lambda: optimise(problem), rounds=2)[1], peak_megabytes()


def row(costs: str, method: str) -> list[str]:
    seconds, memory = zip(*(in_child(measure, costs, method, size) for size in SIZES), strict=True)
    times = (f"{each:.2f}" for each in seconds)
    return [costs, method, *times, f"{seconds[-1] / seconds[-2]:.1f}x", f"{memory[-1]:.0f}"]


def main() -> None:
    header = "Costs", "Method", *(f"{size:,} items, s" for size in SIZES), "Last step", "Peak MB"
    table(header, (row(*pair) for pair in product(PLANTS, ("mpdr", "optimal"))))
