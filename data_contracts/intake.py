"""Everything read from a plant's folder and databases, before it is judged."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from data_contracts.findings import Finding, InputRefused, error, warning
from data_contracts.reconcile.arrivals import arrivals
from data_contracts.reconcile.changed_reading import changed_readings
from data_contracts.reconcile.codes import as_stored
from data_contracts.reconcile.holdings import Holdings
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import (
    InputSettings,
    Settings,
    input_settings_from,
    read_toml,
    settings_from,
)
from data_contracts.sources.databases import read_databases
from data_contracts.sources.inbox import file_hash, lists, read_inbox
from data_contracts.sources.versions import Input, Version
from mpdr_core.wording import joined

FURTHER_LISTS = {"routings": "routings", "bom": "bill of materials", "materials": "material list"}


@dataclass(frozen=True)
class Intake:
    """Faulty settings or a missing item list do not stop the reading: all faults come at once.

    `own_settings` are plant.toml's without the run's overrides, if they are sound that way.
    """

    settings: InputSettings
    own_settings: Settings | None
    item_list: pd.DataFrame | None
    routings: pd.DataFrame | None
    files: tuple[Input, ...]
    holdings: Holdings
    arrivals: tuple[Version, ...]
    findings: tuple[Finding, ...]
    overrides: tuple[str, ...] = ()
    bill: pd.DataFrame | None = None
    material_list: pd.DataFrame | None = None

    @property
    def complete_settings(self) -> Settings | None:
        return self.settings if isinstance(self.settings, Settings) else None

    @property
    def unread(self) -> set[str]:
        """The tables that have a file, or a line, that could not be read."""
        return {finding.table for finding in self.findings if finding.refuses}

    @property
    def today(self) -> date:
        """At the plant, whose month may have ended before this machine's."""
        settings = self.complete_settings
        return datetime.now(settings.schedule.zone if settings else None).date()


def read_plant(folder: Path, overrides: Sequence[str], holdings: Holdings) -> Intake:
    written = read_toml(folder)
    findings: list[Finding] = []
    settings: InputSettings | None
    try:
        settings = settings_from(written, overrides)
    except InputRefused as refusal:
        findings += refusal.findings
        if (settings := input_settings_from(written)) is None:
            raise
    own_settings = None
    with suppress(InputRefused):
        own_settings = settings_from(written)
    queried, queried_lists = read_databases(folder, settings, holdings.versions)
    files, item_list = [Input("settings", FILE, file_hash(folder / FILE))], None
    found = lists(folder, settings) + queried_lists
    match [each for each in found if each[0].table == "items"]:
        case [(source, reading)]:
            item_list = as_stored(reading.frame, holdings.items, settings.items.aliases)
            findings += reading.findings
            files.append(source)
        case [] if not any(f.table == "items" for f in queried.findings):
            detail = f"There is no items.csv or items.xlsx in {folder}. Make one with `mpdr init`."
            findings.append(error("items", "one item list", detail))
        case [_, _, *_] as several:
            detail = (
                f"{joined([each.name for each, _ in several])} are each an item list. Keep one."
            )
            findings.append(error("items", "one item list", detail))
    delivery, frames = read_inbox(folder, settings) + queried, {}
    needless = _needless(settings, has_bill=any(x.table == "bom" for x, _ in found))
    for source in *(x for x, _ in found), *delivery.inputs:
        if why := needless.get(source.table):
            detail = f"{source.name} was not used, since {why}."
            findings.append(warning("inbox", "recognised file", detail))
    delivery = delivery.without(needless)
    for table, words in FURTHER_LISTS.items():
        own = [each for each in found if each[0].table == table and table not in needless]
        if len(own) > 1:
            detail = f"{joined([each.name for each, _ in own])} are each the {words}. Keep one."
            findings.append(error(table, f"one list of {table}", detail))
        for source, reading in own:
            files.append(source)
            findings += reading.findings
            frames[table] = reading.frame
    arrived, noticed = arrivals(delivery, holdings, settings)
    if corrected := {source_id for version in arrived for source_id in version.corrects}:
        holdings = replace(holdings, versions=holdings.without(corrected))
    arrived, doubts = changed_readings(holdings, arrived, delivery.versions)
    return Intake(
        settings,
        own_settings,
        item_list,
        frames.get("routings"),
        (*files, *delivery.inputs),
        holdings,
        arrived,
        (*findings, *noticed, *doubts),
        tuple(overrides),
        frames.get("bom"),
        frames.get("materials"),
    )


def _needless(settings: InputSettings, has_bill: bool) -> dict[str, str]:
    """The tables that the plant has no use for, each with the reason."""
    why = {}
    if isinstance(settings, Settings) and not (
        settings.crews or settings.machines or settings.plan.setups
    ):
        why["routings"] = "the plant has no further crew and no machine"
    if not has_bill:
        why |= dict.fromkeys(("materials", "receipts"), "there is no bill of materials")
    return why
