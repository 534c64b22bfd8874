"""Files of one table that disagree because each is a part, as of two sites, and so add up."""

from pathlib import Path

import pandas as pd
from fastapi import HTTPException

from data_contracts.findings import Finding
from data_contracts.intake import read_plant
from data_contracts.reconcile.facts import changes, gather
from data_contracts.reconcile.holdings import KEY
from data_contracts.reconcile.repeats import PARTS_DIFFER
from data_contracts.settings.plant_toml import InputSettings, read_toml, reading_settings
from data_contracts.sources.versions import Version
from mpdr_core.months import spans
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.toml_file import changed, files_section
from mpdr_ledger.planning.recall import holdings


def added_up(folder: Path, table: str) -> Draft:
    """It holds for all files, so it is refused if one has corrected or repeats another."""
    intake = read_plant(folder, [f"files.{table}.overlap=add"], stored := holdings(folder))

    def gathered(settings: InputSettings, *new: Version) -> tuple[pd.DataFrame, list[Finding]]:
        given = settings, stored.items, intake.today, stored.facts, stored.bill
        return gather(stored.versions, new, *given)

    now = gathered(reading_settings(folder))[0][[*KEY, "value", "file"]]
    if len(moved := changes(now, gathered(intake.settings)[0])):
        raise HTTPException(
            409,
            f"That would also add up earlier files that share {spans(moved['month'])}, of which "
            "only the later counts now. Withdraw the one that was corrected, and answer again.",
        )
    for finding in gathered(intake.settings, *intake.arrivals)[1]:
        if finding.check == PARTS_DIFFER and finding.table == table:
            raise HTTPException(409, finding.detail)
    said = f"Files of {table.replace('_', ' ')} that share a month add up."
    place = *files_section(read_toml(folder), table), "overlap"
    return Draft(changed(folder, {place: "add"}), ("settings",), [said])
