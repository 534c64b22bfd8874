"""The plant that a run planned for."""

import pandas as pd

from data_contracts.settings.bill import bill_from
from data_contracts.settings.defaults import SOURCES, as_given
from data_contracts.settings.items import completed, items_from
from data_contracts.settings.plant_toml import Settings
from data_contracts.settings.routings import with_routings
from mpdr_core.plant.items import Plant
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.storage.frames import frame_of


def stored_items(db: Ledger, run_id: int) -> pd.DataFrame:
    items = frame_of(db, "FROM store.items WHERE run_id = ? ORDER BY position", run_id)
    texts = {
        name: items[name].astype(object).where(items[name].notna(), "")
        for name in ("replaces", "family", "description", "supplier", *SOURCES)
    }
    return items.rename(columns={"like_item": "like"}).assign(**texts)


def stored_routings(db: Ledger, run_id: int) -> pd.DataFrame:
    return frame_of(db, "FROM store.routings WHERE run_id = ?", run_id)


def stored_plant(db: Ledger, run_id: int, settings: Settings, *, fill_again: bool) -> Plant:
    """With `fill_again`, blank cells take what these settings give them."""
    frame = stored_items(db, run_id)
    if fill_again:
        frame = completed(as_given(frame), settings)
    items = items_from(frame)
    lines, materials = (
        frame_of(db, f"FROM store.{table} WHERE run_id = ?", run_id)
        for table in ("bom", "materials")
    )
    plant = Plant(settings, items, bill=bill_from(lines, materials, items))
    return with_routings(plant, stored_routings(db, run_id))
