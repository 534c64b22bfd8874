"""A whole `mpdr run`, against the same libraries and server with an empty flow of 8 tasks."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import MPDR, in_turn, table
from mpdr_cli.demo import make_demo
from tests.support.plants import SETTINGS, write, write_sales
from tests.support.problems import linear_plant

FLOOR = """
import sys
from deployments import prefect_server

LIBRARIES = "prefect duckdb great_expectations highspy holidays jinja2 numba pandas".split()
LIBRARIES += "scipy.optimize statsforecast.models typer xlsxwriter".split()
with prefect_server(sys.argv[1], preload=LIBRARIES):
    from prefect import flow, task

    @task
    def nothing(): pass

    @flow
    def empty():
        for _ in range(8): nothing()

    empty()
"""


def with_forecast(folder: Path, count: int) -> Path:
    """A simulated plant with linear costs, a year of sales and the planner's own forecast."""
    situation = linear_plant(count)
    items, demand = situation.plant.items, situation.actuals.forecast.values.round()
    costs = zip(
        items.names, items.hours_per_unit, items.holding_cost, items.backorder_cost, strict=True
    )
    write(folder / "items.csv", "item,hours_per_unit,holding_cost,backorder_cost", costs)
    write_sales(folder / "inbox/sales.csv", dict(zip(items.names, demand[:, :12], strict=True)))
    write_sales(
        folder / "inbox/forecast.csv", dict(zip(items.names, demand, strict=True)), "2025-01"
    )
    write(folder / "inbox/workforce.csv", "month,headcount", [("2024-12", 200)])
    (folder / "plant.toml").write_text(SETTINGS)
    return folder


def main() -> None:
    with TemporaryDirectory() as scratch:
        root = Path(scratch)
        make_demo(root / "demo")
        plants = {
            "8 items, the demo": root / "demo",
            "8 items, forecast supplied": with_forecast(root / "8", 8),
            "1,000 items, forecast supplied": with_forecast(root / "1000", 1000),
        }
        commands = {"The floor": [sys.executable, "-c", FLOOR, root / "demo"]}
        commands |= {name: [MPDR, "run", "--force", "-C", path] for name, path in plants.items()}
        times = in_turn(commands, rounds=3)
    floor, _, eight, _ = times.values()
    rows = ([name, f"{t:.1f}", f"{t / floor:.2f}", f"{t / eight:.2f}"] for name, t in times.items())
    table(["Run", "Seconds", "To the floor", "To 8 items supplied"], rows)
