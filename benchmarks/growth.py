"""Time and memory of planning (bound, tuning and rounding), as the items grow."""

from benchmarks.measuring import in_child, peak_megabytes, table, timed
from tests.problems import seasonal_plant, solve

SIZES = 8, 100, 1_000, 10_000


def measure(method: str, items: int) -> tuple[float, float]:
    solve(seasonal_plant(2, plan={"method": method}))
    situation = seasonal_plant(items, plan={"method": method})
    return timed(lambda: solve(situation, checked=False), rounds=2)[1], peak_megabytes()


def main() -> None:
    rows = []
    for method in "mpdr", "optimal":
        seconds, memory = zip(*(in_child(measure, method, size) for size in SIZES), strict=True)
        for name, figures, digits in ("s", seconds, 2), ("peak MB", memory, 0):
            cells = [f"{figure:.{digits}f}" for figure in figures]
            rows.append([f"{method}, {name}", *cells, f"{figures[-1] / figures[-2]:.1f}x"])
    table(["Items", *(f"{size:,}" for size in SIZES), "1,000 to 10,000"], rows)
