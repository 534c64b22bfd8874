"""How the last months went against their plans, as arrays."""

from dataclasses import fields

import numpy as np

from mpdr_core.months import first_day
from mpdr_core.plant.situation import Situation
from mpdr_core.review.attention.track_record import TrackRecord
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.storage.frames import frame_of

YEAR = 12


def track_record(db: Ledger, run_id: int, situation: Situation) -> TrackRecord:
    """The year up to the run's last month, as `item_review` has it after that run."""
    months, items = (
        range(situation.first_month - YEAR, situation.first_month),
        situation.plant.items,
    )
    sql = "FROM item_review_after(?) WHERE month BETWEEN ? AND ?"
    rows = frame_of(db, sql, run_id, first_day(months[0]), first_day(months[-1]))
    rows = rows[rows["item"].isin(items.names)]
    cells = rows["item"].map(items.row).to_numpy(int), rows["month"].to_numpy(int) - months[0]
    arrays = np.full((len(fields(TrackRecord)), len(items), YEAR), np.nan)
    for array, field in zip(arrays, fields(TrackRecord), strict=True):
        array[cells] = rows[field.name]
    return TrackRecord(*arrays)
