"""Files of one table that disagree because each is a part, as of two sites, and so add up."""

from pathlib import Path

import numpy as np
import pandas as pd
from fastapi import HTTPException

from data_contracts.intake import read_plant
from data_contracts.reconcile.facts import changes, gather
from data_contracts.reconcile.holdings import KEY
from data_contracts.settings.plant_toml import InputSettings, read_toml, reading_settings
from data_contracts.sources.versions import CELL, Version, standing
from mpdr_core.months import spans
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.toml_file import changed, files_section
from mpdr_ledger.planning.recall import holdings


def added_up(folder: Path, table: str) -> Draft:
    """It holds for all files, so it is refused if one has corrected or repeats another."""
    intake = read_plant(folder, [f"files.{table}.overlap=add"], stored := holdings(folder))

    def facts(settings: InputSettings) -> pd.DataFrame:
        given = settings, stored.items, intake.today, stored.facts, stored.bill
        return gather(stored.versions, (), *given)[0]

    now = facts(reading_settings(folder))[[*KEY, "value", "file"]]
    if len(moved := changes(now, facts(intake.settings))):
        raise HTTPException(
            409,
            f"That would also add up earlier files that share {spans(moved['month'])}, of which "
            "only the later counts now. Withdraw the one that was corrected, and answer again.",
        )
    if months := _repeated_months(table, [*stored.versions, *intake.arrivals]):
        raise HTTPException(
            409,
            f"That would count {spans(months)} twice, since one file repeats another. "
            "Give it that one's name, or export only the new months.",
        )
    said = f"Files of {table.replace('_', ' ')} that share a month add up."
    place = *files_section(read_toml(folder), table), "overlap"
    return Draft(changed(folder, {place: "add"}), ("settings",), [said])


def _repeated_months(table: str, versions: list[Version]) -> list[int]:
    """Where half of a file's shared figures are those of another, or of all the others together."""
    of_table = standing([each for each in versions if each.table == table])
    if not of_table:
        return []
    rows = pd.concat(each.rows.assign(file=each.name) for each in of_table)
    by_file = rows.pivot_table("value", CELL, "file", "sum").replace(0, np.nan)
    months = set()
    for name, ours in by_file.items():
        others = by_file.drop(columns=name)
        for theirs in *(others[x] for x in others), others.sum(axis=1, min_count=1):
            agree = (ours - theirs).dropna().abs() < 1e-6
            if agree.mean() >= 0.5:
                months.update(agree[agree].index.get_level_values("month"))
    return sorted(months)
