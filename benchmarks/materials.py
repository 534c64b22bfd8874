"""1,000 items in three levels with 5,000 materials, against the same items with no bill."""

from dataclasses import replace

from benchmarks.measuring import table, timed
from mpdr_core.plant.situation import Situation
from mpdr_core.solve.planner import optimise
from tests.support.problems import linear_plant, problem_of, with_demand
from tests.support.real_plants import large_plant, with_bill

ITEMS, MATERIALS, SCARCE = 1_000, 5_000, 0.01
PLANTS = {"One crew": linear_plant, "3 crews, 10 machines": large_plant}


def measure(situation: Situation) -> tuple[float, float]:
    """`auto` has a plan in force to hold to, which was made for 2% less demand."""
    if situation.plant.settings.plan.method == "auto":
        in_force = optimise(problem_of(with_demand(situation, 0.98))).in_force()
        situation = replace(situation, in_force=in_force)
    problem = problem_of(situation)
    plan, seconds = timed(lambda: optimise(problem))
    return seconds, plan.total_cost / plan.lower_bound - 1


def compared(name: str, method: str) -> list[str]:
    items = PLANTS[name](ITEMS, method=method)
    alone, _ = measure(items)
    seconds, gap = measure(with_bill(items, materials=MATERIALS, scarce=SCARCE))
    return [name, method, f"{seconds:.1f}", f"{seconds / alone:.1f}x", f"{gap:.2%}"]


def main() -> None:
    measure(with_bill(linear_plant(160)))  # loads the compiled code
    measure(linear_plant(160))
    rows = (compared(name, method) for name in PLANTS for method in ("optimal", "auto"))
    table(("Plant", "Method", "Seconds", "To the items alone", "Gap to the bound"), rows)
