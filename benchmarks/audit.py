"""Audit commands on a ledger of 240 runs, against a bare `import duckdb, typer, rich`."""

import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import MPDR, in_turn, table
from mpdr_cli.demo import make_demo
from mpdr_core.months import label
from tests.support.plants import accept, occasion, plan, store

MONTHS, RUNS_A_MONTH = 24, 10


def fill(folder: Path) -> None:
    last = accept(folder).actuals.as_of
    for month in range(last - MONTHS + 1, last + 1):
        planned = plan(folder, label(month))
        for _ in range(RUNS_A_MONTH):
            store(folder, planned, occasion())
            known = planned.problem.situation
            stored = replace(known, arrivals=(), changes=known.changes[:0])
            planned = replace(planned, problem=replace(planned.problem, situation=stored))


def main() -> None:
    with TemporaryDirectory() as scratch:
        make_demo(folder := Path(scratch))
        fill(folder)
        asked = ["history"], ["show"], ["diff", 120, 240], ["sql", "FROM decisions"]
        commands = {"Bare imports": [sys.executable, "-c", "import duckdb, typer, rich"]}
        commands |= {str(words[0]): [MPDR, *words, "-C", folder] for words in asked}
        times = in_turn(commands, rounds=11)
    bare = times["Bare imports"]
    table(
        ["Command", "Seconds", "Ratio"],
        ([n, f"{t:.2f}", f"{t / bare:.1f}"] for n, t in times.items()),
    )
