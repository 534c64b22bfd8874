"""The ledger's format: numbered migrations, then the views."""

from pathlib import Path

from duckdb import DuckDBPyConnection

_HERE = Path(__file__).parent
VIEWS = _HERE / "views.sql"
MIGRATIONS = tuple(sorted((_HERE / "migrations").glob("*.sql")))
"""The format's version is how many of these it has had. A released one is never edited."""


def current_version() -> int:
    return len(MIGRATIONS)


def migrate(db: DuckDBPyConnection, version: int) -> None:
    """From `version` to the current one, in one transaction."""
    db.begin()
    for script in (*MIGRATIONS[version:], VIEWS):
        db.execute(script.read_text(encoding="utf-8"))
    db.execute("UPDATE store.format SET version = ?", [current_version()])
    db.commit()
