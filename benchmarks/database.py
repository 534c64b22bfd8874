"""A million lines from a database to monthly totals, against pandas.read_sql and a groupby."""

import sqlite3
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import sqlalchemy

from benchmarks.measuring import in_child, peak_megabytes, timed
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.databases import read_databases
from tests.support.postgres import postgres

ROWS = 1_000_000
ROUNDS = 3
QUERY = "SELECT shipped_on AS month, code AS item, qty AS quantity FROM shipped"
TABLE = """
    CREATE TABLE shipped AS
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {rows})
    SELECT {day} AS shipped_on, 'P' || (i * 31 % 499) AS code,
        CAST(i * 17 % 1601 / 8.0 AS NUMERIC(12, 3)) AS qty
    FROM n
"""


def with_pandas(url: str) -> float:
    engine = sqlalchemy.create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    sales = pd.read_sql(QUERY, engine, parse_dates=["month"])
    return float(sales.groupby([sales["month"].dt.to_period("M"), "item"])["quantity"].sum().sum())


def with_source(url: str) -> float:
    settings = InputSettings.model_validate({"databases": {"erp": {"url": url, "sales": QUERY}}})
    (version,) = read_databases(Path(), settings, ())[0].versions
    return float(version.rows.groupby(["month", "item"])["value"].sum().sum())


def measure(read: Callable[[str], float], url: str) -> tuple[float, float, float]:
    """The total read, the best time in seconds, and the process's peak memory in MB."""
    return *timed(lambda: read(url), ROUNDS), peak_megabytes()


def main() -> None:
    print("| Database | Time against pandas | Peak memory |")
    print("|---|---:|---:|")
    with postgres() as server, TemporaryDirectory() as folder:
        with server.connect() as db:
            db.execute(TABLE.format(rows=ROWS, day="DATE '2020-01-01' + i / 548"))
        lite = sqlite3.connect(file := Path(folder) / "erp.db", isolation_level=None)
        lite.execute(TABLE.format(rows=ROWS, day="date('2020-01-01', (i / 548) || ' days')"))
        lite.close()
        for name, url in ("PostgreSQL", server.url()), ("SQLite", f"sqlite:///{file}"):
            expected, floor, _ = in_child(measure, with_pandas, url)
            total, seconds, peak = in_child(measure, with_source, url)
            if total != expected:
                raise SystemExit(f"Our total is {total:,}, and pandas's is {expected:,}.")
            print(f"| {name} | {seconds / floor:.1f}x | {peak:,.0f} MB |")
