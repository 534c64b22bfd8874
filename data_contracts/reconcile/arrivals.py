"""Whether a version is new to the ledger, follows a stored one, or is only a copy."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reconcile.facts import Holdings
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import Delivery, Version, first_date, standing
from data_contracts.tables import TABLES, Table

STRAGGLERS = 0.25
"""A month with under this share of its stored lines is a late posting, not a new export of it."""


def arrivals(
    delivery: Delivery, holdings: Holdings, settings: InputSettings
) -> tuple[tuple[Version, ...], list[Finding]]:
    """The versions that the ledger has not seen, oldest first. Warnings are given on arrival."""
    seen_before = {i.name for i in delivery.inputs if (i.name, i.sha256) in holdings.inputs}
    new, findings = [], list(delivery.findings)
    for name, table in TABLES.items():
        here, known = (
            [v for v in each.versions if v.table == name] for each in (delivery, holdings)
        )
        adds_up = settings.overlap(name) == "add"
        arrived, copies = _new_versions(table, here, known, seen_before, adds_up)
        new += arrived
        findings += copies
    arrived_now = {(version.table, version.name) for version in new}
    for each in delivery.versions:
        findings += [f for f in each.remarks if f.refuses or (each.table, each.name) in arrived_now]
    return tuple(sorted(new, key=lambda version: (version.saved, version.name))), findings


def _new_versions(
    table: Table,
    delivered: Sequence[Version],
    known: Sequence[Version],
    seen_before: set[str],
    adds_up: bool,
) -> tuple[list[Version], list[Finding]]:
    """`seen_before` names the inputs that an earlier run met as they are."""
    stored = {version.name: version for version in known}
    present = {version.name: version.digest for version in delivered}
    new: list[Version] = []
    findings = []
    for version in delivered:
        if version.name in stored:
            if stored[version.name].digest != version.digest:
                new.append(_as_next_version(table, version, known))
            continue
        twin = next((v for v in (*new, *reversed(known)) if v.digest == version.digest), None)
        if twin is None:
            new.append(version)
            continue
        gone = twin.name not in present
        outdated = present.get(twin.name, stored.get(twin.name, twin).digest) != twin.digest
        if gone and not outdated and adds_up:
            # A rename. Under two names its figures would add up as soon as it changed.
            new += [replace(twin, digest="renamed", rows=twin.rows[:0], saved=0), version]
        elif outdated and (table.looks_ahead or (gone and version.name not in seen_before)):
            new.append(version)  # last year's plan put aside, or good figures brought back
        elif version.name not in seen_before and not (gone and not outdated):
            which = "an earlier version of " * outdated
            detail = f"{version.name} is a copy of {which}{twin.name}, so it changes nothing."
            findings.append(warning(table.name, "counts once", detail))
    return new, findings


def _as_next_version(table: Table, version: Version, known: Sequence[Version]) -> Version:
    """A few back-dated lines add to their months, and do not replace them."""
    if table.looks_ahead or table.levels or not version.by_day or version.rows.empty:
        return version
    earlier = pd.concat(v.rows for v in standing([v for v in known if v.name == version.name]))
    lines = version.rows["month"].value_counts().sort_index()
    stored = earlier["month"].value_counts().reindex(lines.index, fill_value=0)
    proper = lines.index[lines >= STRAGGLERS * stored]
    if proper.empty:
        return version
    return replace(
        version, replaces_from=first_date(version.rows[version.rows["month"] >= proper[0]])
    )
