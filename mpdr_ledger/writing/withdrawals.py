"""Files that were taken back, and the stored versions of those that were not."""

import json
from datetime import datetime
from typing import Any, NamedTuple

from mpdr_ledger.reporting.audit import LATEST, Run, fetch, rows_of
from mpdr_ledger.storage.connection import Ledger


class Withdrawal(NamedTuple):
    """`sources` are the ids of its versions, and `answers` the settings that went with it, as JSON.

    One that `undoes` another, by its run's id, puts that one's file back.
    """

    file: str
    sources: list[int]
    set_aside_as: str | None
    answers: str
    undoes: int | None = None


class Withdrawn(NamedTuple):
    """A withdrawal that stands."""

    run_id: int
    file: str
    sources: list[int]
    set_aside_as: str | None
    answers: str
    started_at: datetime
    actor: str
    reason: str


class Source(NamedTuple):
    """A stored version, with the hash of the file that it came from."""

    source_id: int
    run_id: int
    file: str
    sha256: str | None


def withdrawn(db: Ledger) -> list[Withdrawn]:
    """The newest first."""
    sql = "FROM standing_withdrawals() JOIN store.runs USING (run_id) ORDER BY run_id DESC"
    return fetch(db, Withdrawn, sql)


def withdrawn_from_under(db: Ledger, run: Run) -> list[str]:
    """The files that the run was planned on, and whose withdrawal has changed the facts since."""
    sql = """
        SELECT DISTINCT w.file FROM standing_withdrawals() w
        JOIN store.sources s ON list_contains(w.sources, s.source_id)
        WHERE s.run_id <= $1 AND w.run_id > $1 AND w.run_id IN (SELECT run_id FROM store.facts)
        ORDER BY 1
    """
    return [file for (file,) in rows_of(db, sql, run.facts_through).rows]


def sources(db: Ledger) -> list[Source]:
    """Those that count, oldest first."""
    sql = """
        FROM counted_sources() LEFT JOIN store.files USING (run_id, table_name, file)
        ORDER BY source_id
    """
    return fetch(db, Source, sql)


def settings_before(db: Ledger, run_id: int) -> dict[str, Any]:
    """plant.toml as it was at the last monthly plan before that run; empty if there was none."""
    sql = """
        SELECT arg_max(coalesce(own_settings, settings), run_id) FROM store.runs
        WHERE run_id < ? AND trigger != 'shock'
    """
    ((settings,),) = rows_of(db, sql, run_id).rows
    return dict(json.loads(settings or "{}"))


def names_by_hash(db: Ledger) -> dict[str, str]:
    """The name under which each content was last in the inbox."""
    sql = """
        SELECT sha256, arg_max(file, run_id) FROM store.files WHERE file LIKE 'inbox/%' GROUP BY 1
    """
    return dict(rows_of(db, sql).rows)


def files_with_facts(db: Ledger) -> list[str]:
    sql = "SELECT DISTINCT file FROM facts_after(?) WHERE file LIKE 'inbox/%' ORDER BY 1"
    return [file for (file,) in rows_of(db, sql, LATEST).rows]
