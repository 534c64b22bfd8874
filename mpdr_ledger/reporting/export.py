"""The public views, for other tools."""

from collections.abc import Iterator
from pathlib import Path

from mpdr_ledger.reporting.audit import Rows, rows_of
from mpdr_ledger.storage.connection import OPENS_IN_DUCKDB_1, Ledger
from mpdr_ledger.storage.detour import reachable


def views(db: Ledger) -> Iterator[tuple[str, Rows]]:
    for name in view_names(db):
        yield name, rows_of(db, f"FROM main.{name} ORDER BY ALL")


def to_parquet(db: Ledger, folder: Path) -> None:
    for name in view_names(db):
        db.sql(f"FROM main.{name} ORDER BY ALL").write_parquet(str(folder / f"{name}.parquet"))


def to_duckdb(db: Ledger, path: Path) -> None:
    """Each view as a plain table, in a file that DuckDB 1.x opens."""
    version = OPENS_IN_DUCKDB_1["storage_compatibility_version"]
    with reachable(path, read_only=False) as file:
        quoted = str(file).replace("'", "''")
        db.execute(f"ATTACH '{quoted}' AS exported (READ_WRITE, STORAGE_VERSION '{version}')")
        for name in view_names(db):
            db.execute(f"CREATE TABLE exported.{name} AS FROM main.{name} ORDER BY ALL")
        db.execute("DETACH exported")


def view_names(db: Ledger) -> list[str]:
    sql = """
        SELECT view_name FROM duckdb_views()
        WHERE NOT internal AND regexp_full_match(view_name, '[a-z_]+')
    """
    return sorted(name for (name,) in db.execute(sql).fetchall())
