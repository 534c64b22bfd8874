"""A what-if at the desk, a run with nothing new, and the demo, each against a command."""

import re
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measuring import MPDR, in_turn, seconds_for, table, timed
from benchmarks.whole_run import with_forecast
from mpdr_cli.demo import make_demo
from tests.support.desks import Visitor
from tests.support.plants import SETTINGS, write_sales
from tests.support.problems import linear_plant
from tests.support.processes import read_until, running

ROUNDS = 3


def main() -> None:
    with TemporaryDirectory() as scratch:
        root = Path(scratch)
        make_demo(root / "demo")
        plants = {"The demo's 8 items": root / "demo", "100 items": with_history(root / "100", 100)}
        plants["100 items under `auto`"] = with_history(root / "auto", 100, "auto")
        plants["20 items under `auto`"] = with_history(root / "20", 20, "auto")
        rows = [[name, *what_if(each), *rerun(each)] for name, each in plants.items()]
        header = "What-if, s", "To `shock --dry-run`", "Nothing new, s", "To `run --force`"
        table(["Plant", *header], rows)
        times = [demo(root / str(turn)) for turn in range(ROUNDS)]
    lived, first = map(median, zip(*times, strict=True))
    table(
        ["The demo, s", "To a first run of its plant"], [[f"{lived:.1f}", f"{lived / first:.2f}"]]
    )


def with_history(folder: Path, count: int, method: str = "mpdr") -> Path:
    """Its demand has to be forecast, from three years of simulated sales."""
    with_forecast(folder, count)
    (folder / "inbox/forecast.csv").unlink()
    (folder / "plant.toml").write_text(f'{SETTINGS}[plan]\nmethod = "{method}"\n')
    situation = linear_plant(count)
    year, rng = situation.actuals.forecast.values[:, :12], np.random.default_rng(0)
    sales = rng.poisson(np.tile(year, 3))
    write_sales(
        folder / "inbox/sales.csv",
        dict(zip(situation.plant.items.names, sales, strict=True)),
        "2022-01",
    )
    return folder


def what_if(folder: Path) -> list[str]:
    """The whole page, for a change that it has not met. It takes turns with the command."""
    seconds_for(MPDR, "run", "-C", folder, "--set", "approval.when=never")
    times = []
    with running(MPDR, "desk", "-C", folder, "--port", 0) as desk:
        address = re.findall(r"http://\S+", read_until(desk, "Ctrl-C"))[0]
        with Visitor(address) as visitor:
            visitor.log_in()
            for by in range(10, 11 + ROUNDS):
                shock = f"--change=-{by}%", "--months", 3, "--reason", "test", "--dry-run"
                command = seconds_for(MPDR, "shock", "-C", folder, *shock)
                page, took = timed(partial(visitor.get, f"/what-if?way=falls&by={by}"))
                assert "Adopt A" in page.text
                times.append((took, command))
    took, command = map(median, zip(*times[1:], strict=True))
    return [f"{took:.2f}", f"{took / command:.3f}"]


def rerun(folder: Path) -> list[str]:
    run = [MPDR, "run", "-C", folder]
    real, same = in_turn({"real": [*run, "--force"], "same": run}, ROUNDS).values()
    return [f"{same:.2f}", f"{same / real:.3f}"]


def demo(root: Path) -> tuple[float, float]:
    make_demo(root / "first")
    return seconds_for(MPDR, "demo", root / "lived"), seconds_for(MPDR, "run", "-C", root / "first")
