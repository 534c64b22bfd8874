"""The hash chain: the hash of each run or verdict covers its rows and the hash before."""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, TypeAlias

from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.storage.definitions import altered, columns, pristine

Seals: TypeAlias = dict[str, tuple[int, str]]
"""The number of rows, and their digest, of each part of a run."""

UNSEALED = ("format", "seals", "chain", "approvals")
UNDIVIDED = ("source_rows", "evidence", "calendar")
"""Tables that are sealed whole, and not month by month."""
MOST_NAMED = 20


class Approval(NamedTuple):
    run_id: int
    verdict: str
    actor: str
    decided_at: datetime
    reason: str


@dataclass(frozen=True)
class Verification:
    runs: int
    hashes: tuple[str, ...]
    faults: tuple[str, ...]


def seal(db: Ledger, run_id: int) -> None:
    seals = _measure(db, columns(db), run_id)[run_id]
    db.execute(
        "INSERT INTO store.seals SELECT $1, unnest($2), unnest($3), unnest($4)",
        [run_id, list(seals), *map(list, zip(*seals.values(), strict=True))],
    )
    db.execute("INSERT INTO store.chain VALUES (?, ?)", [run_id, _link(last_hash(db), seals)])
    db.execute("UPDATE store.format SET last_run = ?", [run_id])


def seal_approval(db: Ledger, approval: Approval) -> str:
    link = _link(last_hash(db), approval)
    db.execute(
        "INSERT INTO store.approvals SELECT ?, ?, ?, ?, ?, last_run, ? FROM store.format",
        [*approval, link],
    )
    db.execute("UPDATE store.format SET approvals = approvals + 1")
    return link


def verify(db: Ledger) -> Verification:
    """Every way in which the ledger differs from what its runs and verdicts sealed."""
    with pristine() as new:
        tables, found_tables = columns(new), columns(db)
        if changed := [table for table in tables if found_tables.get(table) != tables[table]]:
            return Verification(
                0, (), tuple(f"The table {t} was altered or removed." for t in changed)
            )
        faults = altered(db, new)

    found = _measure(db, tables)
    sealed: dict[int, Seals] = defaultdict(dict)
    for run_id, part, rows, digest in db.execute("FROM store.seals").fetchall():
        sealed[run_id][part] = rows, digest
    hashes = dict(db.execute("FROM store.chain ORDER BY run_id").fetchall())
    verdicts, verdict_faults = _verdicts(db, hashes)
    ((last_run,),) = db.execute("SELECT last_run FROM store.format").fetchall()
    for run_id in sorted({*range(1, last_run + 1), *hashes, *found}):
        if "runs" not in found[run_id] and (run_id in hashes or 0 < run_id <= last_run):
            faults.append(f"Run {run_id} was removed.")
        elif run_id not in hashes:
            faults.append(f"Run {run_id} is not in the chain: it was added, or its hash removed.")
        else:
            faults += _differences(run_id, sealed[run_id], found[run_id])
            before = verdicts.get(run_id - 1) or hashes.get(run_id - 1, "")
            if (run_id == 1 or before) and _link(before, sealed[run_id]) != hashes[run_id]:
                faults.append(f"Run {run_id}: its hash, or the one before it, was edited.")
    chain = (link for run_id in hashes for link in (hashes[run_id], verdicts.get(run_id)) if link)
    return Verification(len(hashes), tuple(chain), (*faults, *verdict_faults))


def _verdicts(db: Ledger, hashes: dict[int, str]) -> tuple[dict[int, str], list[str]]:
    """The hash of each verdict, by the run that it follows; and what is wrong with them."""
    links, faults = {}, []
    rows = db.execute("FROM store.approvals").fetchall()
    for *fields, after_run, link in rows:
        approval, links[after_run] = Approval(*fields), link
        if _link(hashes.get(after_run, ""), approval) != link:
            faults.append(f"The verdict on run {approval.run_id} was added or edited.")
    ((sealed,),) = db.execute("SELECT approvals FROM store.format").fetchall()
    if len(rows) != sealed:
        faults.append(f"Verdicts were added or removed ({sealed}, now {len(rows)}).")
    return links, faults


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


def _link(before: str, sealed: Seals | Approval) -> str:
    text = json.dumps([before, sealed], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def last_hash(db: Ledger) -> str:
    sql = """
        SELECT coalesce(a.hash, c.hash) FROM store.format
        JOIN store.chain c ON c.run_id = last_run
        LEFT JOIN store.approvals a ON after_run = last_run
    """
    last = db.execute(sql).fetchone()
    return str(last[0]) if last else ""


def _measure(
    db: Ledger, tables: dict[str, list[tuple[str, str]]], run_id: int | None = None
) -> dict[int, Seals]:
    found: dict[int, Seals] = defaultdict(dict)
    for table in tables.keys() - UNSEALED:
        names = [name for name, _ in tables[table]]
        # A NULL drops out of concat, so a migration may add a column without breaking old seals.
        cells = ", ".join(f"""'{n} ' || length("{n}"::TEXT) || ' ' || "{n}"::TEXT""" for n in names)
        part = "table_name || ' facts'" if table == "facts" else f"'{table}'"
        if "month" in names and table not in UNDIVIDED:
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
