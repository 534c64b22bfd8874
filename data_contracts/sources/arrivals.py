"""Whether a file is new to the ledger, a new version of a stored one, or only a copy."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reconcile.overlaps import Source, first_date, standing
from data_contracts.tables import Table

STRAGGLERS = 0.25
"""A month with under this share of its stored lines is a late posting, not a new export of it."""


def arrivals(
    table: Table,
    in_inbox: Sequence[Source],
    known: Sequence[Source],
    seen_before: set[str],
    adds_up: bool,
) -> tuple[list[Source], list[Finding]]:
    """The versions to store. `seen_before` names the files that an earlier run met as they are."""
    stored = {source.file: source for source in known}
    present = {source.file: source.version for source in in_inbox}
    new: list[Source] = []
    findings = []
    for source in in_inbox:
        if source.file in stored:
            if stored[source.file].version != source.version:
                new.append(_as_next_version(table, source, known))
            continue
        twin = next((s for s in (*new, *reversed(known)) if s.version == source.version), None)
        if twin is None:
            new.append(source)
            continue
        gone = twin.file not in present
        outdated = present.get(twin.file, stored.get(twin.file, twin).version) != twin.version
        if gone and not outdated and adds_up:
            # A rename. Under two names its figures would add up as soon as it changed.
            new += [replace(twin, version="renamed", rows=twin.rows[:0]), source]
        elif outdated and (table.looks_ahead or (gone and source.file not in seen_before)):
            new.append(source)  # last year's plan put aside, or good figures brought back
        elif source.file not in seen_before and not (gone and not outdated):
            which = "an earlier version of " * outdated
            detail = f"{source.file} is a copy of {which}{twin.file}, so it changes nothing."
            findings.append(warning(table.name, "counts once", detail))
    return new, findings


def _as_next_version(table: Table, source: Source, known: Sequence[Source]) -> Source:
    """A few back-dated lines add to their months, and do not replace them."""
    if table.looks_ahead or table.levels or not source.by_day or source.rows.empty:
        return source
    earlier = pd.concat(s.rows for s in standing([s for s in known if s.file == source.file]))
    lines = source.rows["month"].value_counts().sort_index()
    stored = earlier["month"].value_counts().reindex(lines.index, fill_value=0)
    proper = lines.index[lines >= STRAGGLERS * stored]
    if proper.empty:
        return source
    return replace(source, replaces_from=first_date(source.rows[source.rows["month"] >= proper[0]]))
