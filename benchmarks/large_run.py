"""The peak memory of two months' whole runs, on 10,000 simulated items with crews and machines."""

import os
from pathlib import Path
from subprocess import DEVNULL, Popen
from tempfile import TemporaryDirectory

import numpy as np
import tomlkit

from benchmarks.measuring import MPDR, table, timed
from tests.support.plants import write, write_sales
from tests.support.real_plants import large_plant

ITEMS = 10_000


def as_folder(folder: Path, count: int, month: int) -> Path:
    """With the exports of a year, and of so many months more."""
    situation = large_plant(count, method="auto")
    plant, demand = situation.plant, situation.actuals.forecast.values.round()
    items, names = plant.items, plant.items.names
    costs = zip(names, items.hours_per_unit, items.holding_cost, items.backorder_cost, strict=True)
    write(folder / "items.csv", "item,hours_per_unit,holding_cost,backorder_cost", costs)
    routings = (
        (item, resource, hours)
        for resource, each in plant.routings.items()
        for item, hours in zip(names, each, strict=True)
        if hours
    )
    write(folder / "routings.csv", "item,resource,hours_per_unit", routings)
    sales = np.hstack([demand[:, :12], demand[:, :month]])
    write_sales(folder / "inbox/sales.csv", dict(zip(names, sales, strict=True)))
    write_sales(folder / "inbox/forecast.csv", dict(zip(names, demand, strict=True)), "2025-01")
    people = situation.actuals.of_crews("headcount")[:, -1]
    staff = (
        (closed, crew.name, int(size))
        for closed in ["2024-12", "2025-01"][: month + 1]
        for crew, size in zip(plant.crews, people, strict=True)
    )
    write(folder / "inbox/workforce.csv", "month,crew,headcount", staff)
    settings = plant.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    (folder / "plant.toml").write_text(tomlkit.dumps({"name": "Simulated"} | settings))
    return folder


def peak_of_run(folder: Path) -> float:
    """In megabytes, of the largest of its processes."""
    run = Popen([MPDR, "run", "-C", folder], stdout=DEVNULL, stderr=DEVNULL)
    _, status, usage = os.wait4(run.pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1e3


def main() -> None:
    rows = []
    with TemporaryDirectory() as scratch:
        for month, name in enumerate(("The first run", "A month later")):
            folder = as_folder(Path(scratch), ITEMS, month)
            peak, seconds = timed(lambda folder=folder: peak_of_run(folder))
            rows.append([name, f"{seconds:.0f}", f"{peak:.0f}"])
    table(["10,000 items", "Seconds", "Peak MB"], rows)
