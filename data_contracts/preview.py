"""One file as it is understood, with no plant and no ledger."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import pandas as pd

from data_contracts.findings import Finding, error
from data_contracts.reading import read_item_list, read_routings, read_table
from data_contracts.reading.supply_lists import READERS, read_supply_list
from data_contracts.reconcile.closing import closed
from data_contracts.reconcile.overlaps import ROW_KEY, monthly, repeated
from data_contracts.settings.files import FileSettings
from data_contracts.settings.like_layouts import earlier_answers
from data_contracts.settings.plant_toml import reading_settings
from data_contracts.sources.versions import Input, as_rows, version_of
from data_contracts.tables import ITEM_MONTHS, TABLES, with_crews
from mpdr_core.months import label, spans
from mpdr_core.wording import counted


@dataclass(frozen=True)
class Preview:
    """`frame` has the columns that the file gave, with months as text."""

    frame: pd.DataFrame
    understood: tuple[str, ...]
    findings: tuple[Finding, ...]
    families: Mapping[str, str] = field(default_factory=dict)


def preview(
    path: Path,
    table_name: str,
    settings: FileSettings,
    crews: tuple[str, ...] = (),
    setups: bool = False,
) -> Preview:
    if table_name in ("routings", *READERS):
        reading = (
            read_routings(path, settings, setups=setups)
            if table_name == "routings"
            else read_supply_list(table_name, path, settings, path.name)
        )
        return Preview(
            _given(reading.frame.drop(columns="line")), reading.understood, reading.findings
        )
    if table_name == "items":
        reading = read_item_list(path, settings, setups=setups)
        frame = reading.frame.drop(columns="line")
        for column in ITEM_MONTHS:
            frame[column] = frame[column].map(label, na_action="ignore")
        return Preview(_given(frame), reading.understood, reading.findings)

    table = with_crews(TABLES[table_name], crews)
    reading = read_table(path, table, settings)
    rows, findings = as_rows(reading.frame, table).assign(file=path.name), list(reading.findings)
    if not reading.by_day:
        rows["day"] = 0
    if settings.overlap != "add":
        twice = rows[rows.duplicated(ROW_KEY)].head(25).itertuples()
        details = dict.fromkeys(repeated(table, rows, row) for row in twice)
        findings += [error(table.name, "unique keys", detail) for detail in details]
    version = version_of(reading, table, Input(table.name, path.name, ""), path.stat().st_mtime_ns)
    _, unclosed = closed(table, rows, date.today(), versions=[version])
    findings += unclosed

    facts = monthly(table, rows)
    frame = facts.pivot(index=["month", "item"], columns="field", values="value")
    fields = [name for name in table.figures if name in frame] or table.figures[:1]
    frame = frame.reindex(columns=fields).reset_index()
    size = [spans(frame["month"]) or "No rows"]
    if frame["item"].any():
        size.insert(0, counted(frame["item"].nunique(), "crew" if table.crews else "item"))
    if "quantity" in frame and not table.levels:
        size.append(f"{frame['quantity'].sum():,.3f}".rstrip("0").rstrip(".") + " in all")
    frame = _given(frame.assign(month=frame["month"].map(label)))
    frame = frame.rename(columns={"item": "crew"} if table.crews else {})
    understood = *reading.understood, f"{', '.join(size)}."
    return Preview(frame, understood, tuple(findings), reading.families)


def preview_in_plant(folder: Path, path: Path, table_name: str) -> Preview:
    settings = reading_settings(folder)
    seen = preview(
        path,
        table_name,
        settings.for_file(table_name, path.name, path),
        settings.crew_names,
        settings.plans_setups,
    )
    asked = table_name in TABLES and earlier_answers(settings, table_name, path.name, path)
    return replace(seen, findings=(asked,)) if asked else seen


def _given(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that are blank throughout, and with None for a blank."""
    present = frame.notna() & (frame != "")
    kept = frame.astype(object).where(present, None)
    return kept.loc[:, present.any()] if len(frame) else kept
