"""Reading sales lines into monthly totals, against the least that pandas alone needs for it."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measuring import in_child, peak_megabytes, timed
from data_contracts.reading import read_table
from data_contracts.settings.files import FileSettings
from data_contracts.tables import SALES

SIZES = (100_000, 1_000_000)
ROUNDS = 3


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


def refusal_over_clean(folder: Path) -> float:
    """For 10,000 lines whose columns are all in doubt, against the same with them named."""
    random, path = np.random.default_rng(0), folder / "doubtful.csv"
    days = np.datetime64("2022-01-01") + np.sort(random.integers(0, 1_000, 10_000))
    columns = {f"When {k}": days + 40 * k for k in range(3)}
    columns |= {
        f"What {k}": np.char.add("P", random.integers(0, 99, 10_000).astype(str)) for k in range(4)
    }
    columns |= {f"How many {k}": random.integers(1, 9_999, 10_000) for k in range(5)}
    pd.DataFrame(columns).to_csv(path, index=False)
    named = FileSettings.model_validate(
        {"month": "When 0", "item": "What 0", "quantity": "How many 0"}
    )
    _, clean = timed(lambda: read_table(path, SALES, named), ROUNDS)
    return timed(lambda: read_table(path, SALES), ROUNDS)[1] / clean


def measure(read: Callable[[Path], float], path: Path) -> tuple[float, float, float]:
    """The total read, the best time in seconds, and the process's peak memory in MB."""
    return *timed(lambda: read(path), ROUNDS), peak_megabytes()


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
        print(f"\nA refusal takes {refusal_over_clean(Path(folder)):.1f} times a clean read.")
