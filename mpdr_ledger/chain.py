"""The hash chain: each run's hash covers its own rows and the hash of the run before."""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

import duckdb

from mpdr_ledger.connection import Ledger
from mpdr_ledger.export import view_names
from mpdr_ledger.schema import VIEWS, migrate

Seals: TypeAlias = dict[str, tuple[int, str]]
"""The number of rows, and their digest, of each part of a run."""

UNSEALED = ("format", "seals", "chain")
MOST_NAMED = 20


@dataclass(frozen=True)
class Verdict:
    runs: int
    hashes: tuple[str, ...]
    faults: tuple[str, ...]


def seal(db: Ledger, run_id: int) -> None:
    seals = _measure(db, _columns(db), run_id)[run_id]
    before = db.execute("SELECT hash FROM store.chain WHERE run_id = ?", [run_id - 1]).fetchone()
    db.execute(
        "INSERT INTO store.seals SELECT $1, unnest($2), unnest($3), unnest($4)",
        [run_id, list(seals), *map(list, zip(*seals.values(), strict=True))],
    )
    link = _link(before[0] if before else "", seals)
    db.execute("INSERT INTO store.chain VALUES (?, ?)", [run_id, link])
    db.execute("UPDATE store.format SET last_run = ?", [run_id])


def verify(db: Ledger) -> Verdict:
    """Every way in which the ledger differs from what its runs sealed."""
    with duckdb.connect() as pristine:
        migrate(pristine, 0)
        columns, views = _columns(pristine), view_names(pristine)
    found_columns = _columns(db)
    faults = [
        f"The table {table} was altered or removed."
        for table in columns
        if found_columns.get(table) != columns[table]
    ]
    if faults:
        return Verdict(0, (), tuple(faults))
    faults += [f"The view {name} was altered or removed." for name in _altered(db, views)]

    found = _measure(db, columns)
    sealed: dict[int, Seals] = defaultdict(dict)
    for run_id, part, rows, digest in db.execute("FROM store.seals").fetchall():
        sealed[run_id][part] = rows, digest
    hashes = dict(db.execute("FROM store.chain ORDER BY run_id").fetchall())
    ((last_run,),) = db.execute("SELECT last_run FROM store.format").fetchall()
    for run_id in sorted({*range(1, last_run + 1), *hashes, *found}):
        if "runs" not in found[run_id] and (run_id in hashes or 0 < run_id <= last_run):
            faults.append(f"Run {run_id} was removed.")
        elif run_id not in hashes:
            faults.append(f"Run {run_id} is not in the chain: it was added, or its hash removed.")
        else:
            faults += _differences(run_id, sealed[run_id], found[run_id])
            linked = run_id == 1 or run_id - 1 in hashes
            if linked and _link(hashes.get(run_id - 1, ""), sealed[run_id]) != hashes[run_id]:
                faults.append(f"Run {run_id}: its hash, or the one before it, was edited.")
    return Verdict(len(hashes), tuple(hashes.values()), tuple(faults))


def _differences(run_id: int, sealed: Seals, found: Seals) -> list[str]:
    faults = []
    for part in sorted(sealed.keys() | found.keys()):
        then, now = sealed.get(part, (0, "")), found.get(part, (0, ""))
        if now[0] != then[0]:
            change = "added to" if now[0] > then[0] else "removed from"
            faults.append(f"Run {run_id}: rows were {change} {part} ({then[0]}, now {now[0]}).")
        elif now != then:
            faults.append(f"Run {run_id}: {part} was edited.")
    if len(faults) > MOST_NAMED:
        faults[MOST_NAMED:] = [f"Run {run_id}: and {len(faults) - MOST_NAMED} more like these."]
    return faults


def _link(before: str, seals: Seals) -> str:
    return hashlib.sha256(json.dumps([before, seals], sort_keys=True).encode()).hexdigest()


def _measure(
    db: Ledger, columns: dict[str, list[str]], run_id: int | None = None
) -> dict[int, Seals]:
    found: dict[int, Seals] = defaultdict(dict)
    for table in columns.keys() - UNSEALED:
        names = columns[table]
        # A NULL drops out of concat, so a migration may add a column without breaking old seals.
        cells = ", ".join(f"""'{n} ' || length("{n}"::TEXT) || ' ' || "{n}"::TEXT""" for n in names)
        part = "table_name || ' facts'" if table == "facts" else f"'{table}'"
        if "month" in names and table not in ("source_rows", "evidence"):
            part += " || ' of ' || strftime(month, '%Y-%m')"
        measured = db.execute(
            f"""
            SELECT run_id, part, count(*), sha256(string_agg(digest, '' ORDER BY digest))
            FROM (
                SELECT run_id, coalesce({part}, '{table}') AS part,
                    sha256(concat({cells})) AS digest
                FROM store.{table} WHERE $1 IS NULL OR run_id = $1
            ) GROUP BY run_id, part
            """,
            [run_id],
        )
        for run, name, rows, digest in measured.fetchall():
            found[run][name] = rows, digest
    return found


def _columns(db: Ledger) -> dict[str, list[str]]:
    listing = """
        SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
        WHERE schema_name = 'store' GROUP BY table_name
    """
    return dict(db.execute(listing).fetchall())


def _altered(db: Ledger, views: list[str]) -> list[str]:
    """The views that show other rows than they do when made anew, beside the stored ones."""

    def shown(view: str) -> object:
        try:
            return db.execute(f"SELECT count(*), sum(hash(v)) FROM {view} v").fetchall()
        except duckdb.ProgrammingError:
            return None

    stored = [shown(view) for view in views]
    db.execute(VIEWS.read_text("utf-8").replace("CREATE OR REPLACE", "CREATE OR REPLACE TEMP"))
    return [view for view, rows in zip(views, stored, strict=True) if shown(view) != rows]
