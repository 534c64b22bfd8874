"""Reading sales lines into monthly totals, against the least that pandas alone needs for it."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np
import pandas as pd

from data_contracts.reading import read_table
from data_contracts.tables import SALES

SIZES = (100_000, 1_000_000)
ROUNDS = 3

Result = TypeVar("Result")


def write_sales(path: Path, lines: int) -> None:
    """Five years of invoice lines for 500 items, each timed to the second."""
    random = np.random.default_rng(0)
    seconds = np.sort(random.integers(0, 5 * 365 * 86_400, lines))
    items = random.integers(0, 500, lines)
    pd.DataFrame(
        {
            "InvoiceNo": 500_000 + np.arange(lines) // 5,
            "StockCode": np.char.add("P", items.astype(str)),
            "Description": np.char.add("Pressed steel bracket, size ", items.astype(str)),
            "Quantity": random.integers(-2, 200, lines),
            "InvoiceDate": np.datetime64("2020-01-01T00:00:00") + seconds,
            "UnitPrice": (1 + items / 7).round(2),
            "CustomerID": random.integers(10_000, 15_000, lines),
            "Country": random.choice(["France", "Germany", "Korea", "Spain"], lines),
        }
    ).to_csv(path, index=False)


def with_pandas(path: Path) -> float:
    sales = pd.read_csv(path)
    months = pd.to_datetime(sales["InvoiceDate"]).dt.to_period("M")
    return float(sales.groupby([months, "StockCode"])["Quantity"].sum().sum())


def with_reader(path: Path) -> float:
    return float(read_table(path, SALES).frame.groupby(["month", "item"])["quantity"].sum().sum())


def measure(read: Callable[[Path], float], path: Path) -> tuple[float, float, float]:
    """The total read, the best time in seconds, and the process's peak memory in MB."""
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        total = read(path)
        times.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return total, min(times), peak / (1e6 if sys.platform == "darwin" else 1e3)


def in_child(work: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    print("| Lines | Time against pandas | Time against the row above | Peak memory |")
    print("|---:|---:|---:|---:|")
    previous = None
    with TemporaryDirectory() as folder:
        path = Path(folder) / "sales.csv"
        for lines in SIZES:
            in_child(write_sales, path, lines)
            expected, floor, _ = in_child(measure, with_pandas, path)
            total, seconds, peak = in_child(measure, with_reader, path)
            if total != expected:
                raise SystemExit(f"The reader's total is {total:,}, and pandas's is {expected:,}.")
            growth = f"{seconds / previous:.1f}x" if previous else ""
            print(f"| {lines:,} | {seconds / floor:.1f}x | {growth} | {peak:,.0f} MB |")
            previous = seconds


if __name__ == "__main__":
    main()
