"""Databases as a source: the answer to each query is a version of its table."""

import hashlib
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from data_contracts.findings import FilesLate, Finding, InputRefused, error
from data_contracts.reading import Reading, read_answer, read_item_answer, read_routing_answer
from data_contracts.reading.supply_lists import read_supply_answer
from data_contracts.settings.databases import query_name
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import Delivery, Input, Version, version_of
from data_contracts.tables import LISTS, TABLES, with_crews
from mpdr_core.months import label, month_of
from mpdr_core.wording import counted

ANSWERED = "the database answers"


def read_databases(
    folder: Path, settings: InputSettings, stored: Sequence[Version]
) -> tuple[Delivery, list[tuple[Input, Reading]]]:
    """The tables, and the lists. Raises FilesLate if a database cannot be reached."""
    inputs, versions, findings, lists = [], [], list[Finding](), []
    for database, section in settings.databases.items():
        # SQLAlchemy takes a moment to load, and most plants never need it.
        from data_contracts.sources.queries import answers

        try:
            grids = answers(database, section, folder)
        except FilesLate:
            raise
        except InputRefused as refusal:
            findings += [replace(f, table=t) for f in refusal.findings for t in section.queries]
            continue
        for table, grid in grids.items():
            name = query_name(database, table)
            detail = f"{name} gave {counted(len(grid) - 1, 'row')}."
            findings.append(Finding(table, ANSWERED, "error", detail, passed=True))
            if table in LISTS:
                if table == "items":
                    reading = read_item_answer(
                        grid, name, not settings.has_default_hours, settings.plans_setups
                    )
                elif table == "routings":
                    reading = read_routing_answer(grid, name, settings.plans_setups)
                else:
                    reading = read_supply_answer(table, grid, settings.for_file(table, name), name)
                rows = reading.frame
                reading = replace(
                    reading, frame=rows.sort_values(rows.columns[0], ignore_index=True)
                )
                lists.append((_as_input(table, name, reading), reading))
                continue
            reading = read_answer(grid, with_crews(TABLES[table], settings.crew_names), name)
            inputs.append(source := _as_input(table, name, reading))
            version = version_of(reading, TABLES[table], source, time.time_ns())
            version = replace(version, digest=f"{source.sha256} {version.roster_through}")
            before = next((each for each in reversed(stored) if each.name == name), None)
            is_read = not any(f.refuses for f in reading.findings)
            if is_read and (problem := _shortfall(version, before, section.least_share)):
                findings.append(_too_short(version, database, problem))
            else:
                versions.append(version)
    return Delivery(tuple(inputs), tuple(versions), tuple(findings)), lists


def _as_input(table: str, name: str, reading: Reading) -> Input:
    """Its hash does not depend on the order of the rows, which a database is free to change."""
    figures = reading.frame.drop(columns=["line", "lines"], errors="ignore").round(9)
    hashes = pd.util.hash_pandas_object(figures, index=False).sort_values()
    return Input(table, name, hashlib.sha256(hashes.to_numpy().tobytes()).hexdigest())


def _shortfall(version: Version, before: Version | None, least_share: float) -> str | None:
    """A table that is being reloaded, or a lost permission, gives a short answer and no error."""
    if not least_share:
        return None
    if version.rows.empty:
        return "the answer is empty"
    if before is None or before.rows.empty:
        return None
    if len(version.rows) < least_share * len(before.rows):
        return (
            f"it has {counted(len(version.rows), 'figure')}, and had {len(before.rows):,} last time"
        )
    reached = before.rows["month"][before.rows["month"] < month_of(date.today())].max()
    if (last := version.rows["month"].max()) < reached and not TABLES[version.table].looks_ahead:
        return f"it ends in {label(last)}, and reached {label(reached)} last time"
    return None


def _too_short(version: Version, database: str, problem: str) -> Finding:
    detail = (
        f"{version.name}: {problem}, so it was not taken, and nothing is withdrawn. If it is "
        f"right, run once with --set databases.{database}.least_share=0."
    )
    return error(version.table, "a whole answer", detail)
