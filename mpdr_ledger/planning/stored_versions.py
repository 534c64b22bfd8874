"""The versions of files that still count, with no more of their rows than is needed."""

import json
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from data_contracts.sources.versions import ROW_TYPES, Span, Version, onward, whole_month
from mpdr_core.months import Month, first_day, month_of
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.storage.frames import frame_of


def stored_versions(
    db: Ledger,
    *,
    corrected: Collection[int] = (),
    withdrawn: Collection[int] = (),
    put_back: Collection[int] = (),
) -> tuple[Version, ...]:
    """Oldest first; as they would be, if those with some ids were corrected, withdrawn or put back.

    A corrected version stays in the list and says nothing, so that a copy of it is known for one.
    """
    versions = [each for each in _listed(db, put_back) if each.source_id not in withdrawn]
    void = {*corrected, *(source_id for each in versions for source_id in each.corrects)}
    needed = _months_that_stand(db, [each for each in versions if each.source_id not in void])
    rows = frame_of(
        db,
        """
        FROM store.source_rows SEMI JOIN (
            SELECT unnest(?::INTEGER[]) AS source_id, unnest(?::DATE[]) AS month
        ) USING (source_id, month) ORDER BY source_id, field, month, day, item
        """,
        [source_id for source_id, _ in needed],
        [first_day(month) for _, month in needed],
    )
    by_source = dict(list(rows.groupby("source_id")))
    return tuple(
        replace(
            each,
            rows=by_source.get(each.source_id, rows[:0])[list(ROW_TYPES)].astype(ROW_TYPES),
            replaces=() if each.source_id in void else each.replaces,
        )
        for each in versions
    )


def _listed(db: Ledger, put_back: Collection[int]) -> list[Version]:
    """Without their rows."""
    listed = db.execute(
        """
        SELECT s.*, closed_through FROM store.sources s JOIN store.runs USING (run_id)
        WHERE source_id IN (SELECT source_id FROM counted_sources())
            OR list_contains(?::INTEGER[], source_id)
        ORDER BY source_id
        """,
        [list(put_back)],
    )
    names, none = [column[0] for column in listed.description], pd.DataFrame()
    return [
        Version(
            row["table_name"],
            row["file"],
            row["version"],
            row["by_day"],
            row["roster_through"] and month_of(row["roster_through"]),
            _spans(row["replaces"]) if row["replaces"] else onward(row["replaces_from"]),
            none,
            row["saved"] or 0,
            aspects=json.loads(row["aspects"] or "{}"),
            closed_through=row["closed_through"] and month_of(row["closed_through"]),
            source_id=row["source_id"],
            corrects=tuple(json.loads(row["corrects"] or "[]")),
        )
        for row in (dict(zip(names, values, strict=True)) for values in listed.fetchall())
    ]


def _spans(stored: str) -> tuple[Span, ...]:
    return tuple((first, last) for first, last in json.loads(stored))


def _months_that_stand(db: Ledger, versions: list[Version]) -> list[tuple[int, Month]]:
    """Each version's id with each of its months that no later one has replaced whole."""
    sql = "SELECT source_id, list(DISTINCT month) FROM store.source_rows GROUP BY source_id"
    months = dict(db.execute(sql).fetchall())
    replaced: dict[tuple[str, str], set[Span]] = defaultdict(set)
    left = []
    for version in reversed(versions):
        spans = replaced[version.table, version.name]
        for month in map(month_of, months.get(version.source_id, ())):
            start, end = whole_month(month)
            if not any(first <= start and end <= last for first, last in spans):
                left.append((version.source_id, month))
        spans.update(version.replaces)
    return left
