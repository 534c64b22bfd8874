"""Timing, memory and tables."""

import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import TypeVar

Result = TypeVar("Result")

MPDR = Path(sys.executable).with_name("mpdr")


def timed(work: Callable[[], Result], rounds: int = 1) -> tuple[Result, float]:
    """The result, and the best of `rounds` times in seconds."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def seconds_for(*command: object) -> float:
    arguments = list(map(str, command))
    return timed(lambda: subprocess.run(arguments, check=True, capture_output=True))[1]


def in_turn(commands: dict[str, Sequence[object]], rounds: int) -> dict[str, float]:
    """Each command's median time. They take turns, after a round that warms the caches."""
    times = [{name: seconds_for(*c) for name, c in commands.items()} for _ in range(rounds + 1)][1:]
    return {name: median(each[name] for each in times) for name in commands}


def in_child(work: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_megabytes() -> float:
    if (status := Path("/proc/self/status")).exists():  # getrusage would count the parent's too
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
