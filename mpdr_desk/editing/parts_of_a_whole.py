"""Files of one table that disagree because each is a part, as of two sites, and so add up."""

from datetime import date
from pathlib import Path

import pandas as pd
from fastapi import HTTPException

from data_contracts.reconcile.facts import changes, gather
from data_contracts.reconcile.holdings import KEY
from data_contracts.settings.plant_toml import overridden, read_toml, settings_from
from mpdr_core.months import spans
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.toml_file import changed, files_section
from mpdr_ledger.planning.recall import holdings


def added_up(folder: Path, table: str) -> Draft:
    """It holds for stored files too, so it is refused if one of those corrected another."""
    written, stored = read_toml(folder), holdings(folder)

    def facts(*overrides: str) -> pd.DataFrame:
        settings = settings_from(overridden(written, overrides))
        given = stored.versions, (), settings, stored.items, date.today(), stored.facts, stored.bill
        return gather(*given)[0]

    moved = changes(facts()[[*KEY, "value", "file"]], facts(f"files.{table}.overlap=add"))
    if not moved.empty:
        raise HTTPException(
            409,
            f"That would also add up earlier files that share {spans(moved['month'])}, of which "
            "only the later counts now. Withdraw the one that was corrected, and answer again.",
        )
    section = files_section(written, table)
    said = f"Files of {table.replace('_', ' ')} that share a month add up."
    return Draft(changed(folder, {(*section, "overlap"): "add"}), ("settings",), [said])
