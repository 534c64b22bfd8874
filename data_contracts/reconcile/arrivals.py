"""Whether a version is new to the ledger, follows a stored one, or is only a copy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, error, warning
from data_contracts.reconcile.corrections import with_corrections
from data_contracts.reconcile.holdings import Holdings
from data_contracts.reconcile.order_exports import is_of_another_day
from data_contracts.reconcile.overlaps import monthly
from data_contracts.reconcile.reach import with_reach
from data_contracts.settings.databases import is_query
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import CELL, Delivery, Version, first_date, onward, standing
from data_contracts.tables import TABLES, Table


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
        findings += copies
        present = {version.name for version in here}
        for version in arrived:
            judged, said = with_corrections(
                table, version, holdings, settings.overlap(name), present
            )
            new.append(judged)
            findings += said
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
                new.append(with_reach(table, version, known))
            continue
        if adds_up and (same := _same_records(table, version, standing([*known, *new]))):
            if same.name in present:
                findings.append(_counted_twice(table, same, version))
                continue
            ended = replace(same, digest="succeeded", rows=same.rows[:0], saved=0, corrects=())
            start = first_date(version.rows if same.by_day else version.rows.assign(day=0))
            spans = version.replaces if same.by_day and table.looks_ahead else onward(start)
            new += [replace(ended, replaces=spans), version]
            continue
        twin = next((v for v in (*new, *reversed(known)) if v.digest == version.digest), None)
        if twin is None or (table.is_book and is_of_another_day(version, twin)):
            new.append(version)
            continue
        gone = twin.name not in present
        outdated = present.get(twin.name, stored.get(twin.name, twin).digest) != twin.digest
        if gone and not outdated and adds_up:
            # A rename. Under two names its figures would add up as soon as it changed.
            ended = replace(twin, digest="renamed", rows=twin.rows[:0], saved=0, corrects=())
            new += [ended, version]
        elif outdated and (table.looks_ahead or (gone and version.name not in seen_before)):
            new.append(version)  # last year's plan put aside, or good figures brought back
        elif not (twin.counts_for_nothing and version.name in seen_before) and (
            missing := _missing_months(table, version, [*known, *new])
        ):
            new.append(missing)
        elif version.name not in seen_before and not (gone and not outdated):
            which = "an earlier version of " * outdated
            detail = f"{version.name} is a copy of {which}{twin.name}, so it changes nothing."
            detail += f" If it is the right one, withdraw {twin.name}'s last version." * outdated
            findings.append(warning(table.name, "counts once", detail))
    if any(is_query(version.name) for version in new):
        # Answers are all of today, so none may silently replace another that has not changed.
        arrived = {version.name for version in new}
        new += [v for v in delivered if is_query(v.name) and v.name in stored.keys() - arrived]
    return new, findings


def _same_records(table: Table, version: Version, others: list[Version]) -> Version | None:
    """A query and a file, or two queries, that give mostly the same figures."""

    def figures(versions: list[Version]) -> pd.Series:
        rows = pd.concat(each.rows.assign(file="") for each in versions)
        return monthly(table, rows).set_index(CELL)["value"].loc[lambda value: value != 0]

    for name, last in {other.name: other for other in others}.items():
        if is_query(name) or is_query(version.name):
            theirs = figures([other for other in others if other.name == name])
            theirs, ours = theirs.align(figures([version]), "inner")
            if np.isclose(theirs, ours).sum() > max(len(ours) / 2, 1):
                return last
    return None


def _counted_twice(table: Table, same: Version, version: Version) -> Finding:
    detail = (
        f'{version.name} has mostly the same figures as {same.name}, and with overlap = "add" '
        "they would count twice. Remove one, or start the query at a later month."
    )
    return error(table.name, "counts once", detail)


def _missing_months(table: Table, copy: Version, others: list[Version]) -> Version | None:
    """The part of a copy that nothing else speaks of."""
    known = {month for each in standing(others) for month in each.rows["month"].unique()}
    rows = copy.rows[~copy.rows["month"].isin(known)]
    return replace(copy, rows=rows) if len(rows) and not table.looks_ahead else None
