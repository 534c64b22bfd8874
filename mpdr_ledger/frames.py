"""Rows between DuckDB, which has months as dates, and pandas, which has them as numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mpdr_core.arrays import Dated
from mpdr_core.plant.items import Items, Plant
from mpdr_ledger.connection import Ledger

MONTH_COLUMNS = ("month", "as_of", "closed_through", "first_month", "last_month", "roster_through")


def frame_of(db: Ledger, query: str, *parameters: Any) -> pd.DataFrame:
    frame = db.execute(query, list(parameters)).df()
    for column in frame.columns.intersection(MONTH_COLUMNS):
        days = frame[column].to_numpy().astype("datetime64[M]")
        months = days.astype(int)
        frame[column] = np.where(np.isnat(days), np.nan, months) if np.isnat(days).any() else months
    return frame


def insert(db: Ledger, table: str, frame: pd.DataFrame) -> None:
    """NaN is stored as NULL."""
    if frame.empty:
        return
    for column in frame.columns.intersection(MONTH_COLUMNS):
        months = frame[column].to_numpy(float)
        days = np.nan_to_num(months).astype(int).astype("datetime64[M]").astype("datetime64[s]")
        frame = frame.assign(**{column: np.where(np.isnan(months), np.datetime64("NaT"), days)})
    db.register("staged", frame)
    db.execute(f"INSERT INTO store.{table} BY NAME FROM staged")


def monthly(rows: pd.DataFrame, column: str) -> Dated:
    months = _span(rows)
    return Dated(months.start, rows.set_index("month")[column].reindex(months).to_numpy(float))


def by_item(rows: pd.DataFrame, column: str, items: Items, aliases: Mapping[str, str]) -> Dated:
    """Rows stored under an item's old codes count for the item, and add up if several merged."""
    months, names = (
        _span(rows),
        rows["item"].map(aliases).fillna(rows["item"]) if aliases else rows["item"],
    )
    wide = rows[column].groupby([names, rows["month"]]).sum().unstack()
    return Dated(
        months.start, wide.reindex(index=list(items.names), columns=months).to_numpy(float)
    )


def by_crew(rows: pd.DataFrame, column: str, plant: Plant) -> Dated:
    months, names = _span(rows), [crew.name for crew in plant.crews]
    wide = rows.pivot(index="crew", columns="month", values=column)
    return Dated(months.start, wide.reindex(index=names, columns=months).to_numpy(float))


def _span(rows: pd.DataFrame) -> range:
    return range(rows["month"].min(), rows["month"].max() + 1) if len(rows) else range(0)
