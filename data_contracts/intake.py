"""Everything read from a plant's folder, before it is judged."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from data_contracts.findings import Finding, InputRefused
from data_contracts.reading import read_item_list
from data_contracts.reconcile.arrivals import arrivals
from data_contracts.reconcile.facts import Holdings
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import (
    InputSettings,
    Settings,
    input_settings_from,
    read_toml,
    settings_from,
)
from data_contracts.sources.inbox import file_hash, item_list_path, read_inbox
from data_contracts.sources.versions import Input, Version
from mpdr_core.wording import as_text


@dataclass(frozen=True)
class Intake:
    """Faulty settings or a missing item list do not stop the reading: all faults come at once.

    `own_settings` are plant.toml's without the run's overrides, if they are sound that way.
    """

    settings: InputSettings
    own_settings: Settings | None
    item_list: pd.DataFrame | None
    files: tuple[Input, ...]
    holdings: Holdings
    arrivals: tuple[Version, ...]
    findings: tuple[Finding, ...]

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
    files, item_list = [Input("settings", FILE, file_hash(folder / FILE))], None
    path = item_list_path(folder, settings)
    if isinstance(path, Finding):
        findings.append(path)
    else:
        reading = read_item_list(path, settings.for_table("items"), shown_as=as_text(path.name))
        item_list = reading.frame
        findings += reading.findings
        files.append(Input("items", as_text(path.name), file_hash(path)))
    inbox = read_inbox(folder, settings)
    arrived, noticed = arrivals(inbox, holdings, settings)
    return Intake(
        settings,
        own_settings,
        item_list,
        (*files, *inbox.inputs),
        holdings,
        arrived,
        (*findings, *noticed),
    )
