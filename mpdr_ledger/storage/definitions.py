"""Whether the ledger's tables, views and macros are defined as this version defines them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from mpdr_ledger.schema import migrate
from mpdr_ledger.storage.connection import OFFLINE, Ledger

_DEFINITIONS = """
    SELECT 'view', view_name, NULL, sql FROM system.main.duckdb_views()
    WHERE NOT internal AND schema_name = 'main'
    UNION ALL
    SELECT 'macro', function_name, parameters, macro_definition
    FROM system.main.duckdb_functions() WHERE NOT internal
"""


@contextmanager
def pristine() -> Iterator[Ledger]:
    """An empty ledger in memory."""
    with duckdb.connect(config=dict(OFFLINE)) as db:
        migrate(db, 0)
        yield db


def columns(db: Ledger) -> dict[str, list[tuple[str, str]]]:
    """The name and type of each private table's columns."""
    listing = """
        SELECT table_name, column_name, data_type FROM duckdb_columns()
        WHERE schema_name = 'store' ORDER BY column_index
    """
    found: dict[str, list[tuple[str, str]]] = {}
    for table, name, kind in db.execute(listing).fetchall():
        found.setdefault(table, []).append((name, kind))
    return found


def altered(db: Ledger, new: Ledger) -> list[str]:
    """The views and macros that differ from those of a `new` ledger, or that hide a built-in."""
    expected, found = _definitions(new, new), _definitions(db, new)
    faults = [
        f"The {kind} {name} was altered or removed."
        for (kind, name), definition in sorted(expected.items())
        if found.get((kind, name)) != definition
    ]
    built_in = new.execute("SELECT function_name FROM duckdb_functions() WHERE internal").fetchall()
    return faults + [
        f"A macro {name} was added, which changes what every view computes."
        for kind, name in found
        if kind == "macro" and (name.lower(),) in built_in
    ]


def _definitions(db: Ledger, parser: Ledger) -> dict[tuple[str, str], list[object]]:
    """A macro can have several definitions, for different parameters."""
    found: dict[tuple[str, str], list[object]] = {}
    for kind, name, parameters, sql in db.execute(_DEFINITIONS).fetchall():
        query = re.sub(r"^CREATE VIEW \S+ AS ", "", sql or "")
        found.setdefault((kind, name), []).append((parameters, _respelt(query, parser)))
    return found


def _respelt(query: str, parser: Ledger) -> object:
    """DuckDB prints a stored query otherwise than a fresh one, until both are parsed again."""
    try:
        sql = "SELECT json_deserialize_sql(json_serialize_sql(?::TEXT))"
        return parser.execute(sql, [query]).fetchall()
    except duckdb.Error:
        return query
