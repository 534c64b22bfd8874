"""Rows between DuckDB, which has months as dates, and pandas, which has them as numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mpdr_core.arrays import Dated
from mpdr_core.model.parts import further_decisions
from mpdr_core.plant.items import Items, Plant
from mpdr_ledger.storage.connection import Ledger

MONTH_COLUMNS = ("month", "as_of", "closed_through", "first_month", "last_month", "roster_through")


def frame_of(db: Ledger, query: str, *parameters: Any) -> pd.DataFrame:
    result = db.execute(query, list(parameters))
    texts = [name for name, kind, *_ in result.description if kind == "VARCHAR"]
    frame = result.df()
    for column in texts:  # equal texts share one object, which halves a large frame
        distinct: dict[object, object] = {}
        shared = [distinct.setdefault(text, text) for text in frame[column]]
        frame[column] = pd.Series(shared, dtype=frame[column].dtype)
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


def pivot_items(rows: pd.DataFrame, column: str, items: Items, aliases: Mapping[str, str]) -> Dated:
    """Rows stored under an item's old codes count for the item, and add up if several merged."""
    names = rows["item"].map(aliases).fillna(rows["item"]) if aliases else rows["item"]
    sums = rows[column].groupby([names, rows["month"]]).sum(min_count=1)
    return _dated(rows, sums.unstack(), items.names)


def pivot_crews(rows: pd.DataFrame, column: str, plant: Plant) -> Dated:
    wide = rows.pivot(index="crew", columns="month", values=column)
    return _dated(rows, wide, [crew.name for crew in plant.crews])


def further_decisions_in(
    db: Ledger, plant: Plant, plans: str, *parameters: Any
) -> dict[str, Dated]:
    """Those of today's parts and rows. `plans` is a query for the run_id of each month."""
    found, query = {}, f"FROM store.further_decisions JOIN ({plans}) USING (run_id, month)"
    for decision in further_decisions(plant):
        rows = frame_of(db, f"{query} WHERE quantity = ?", *parameters, decision.name)
        number = {key: n for n, key in enumerate(decision.over(plant))}
        rows["row"] = [number.get(tuple(key), -1) for key in rows["keys"]]
        wide = rows[rows["row"] >= 0].pivot(index="row", columns="month", values="value")
        found[decision.name] = _dated(rows, wide, range(len(number)))
    return found


def _dated(rows: pd.DataFrame, wide: pd.DataFrame, names: Iterable[object]) -> Dated:
    months = _span(rows)
    return Dated(months.start, wide.reindex(index=list(names), columns=months).to_numpy(float))


def _span(rows: pd.DataFrame) -> range:
    return range(rows["month"].min(), rows["month"].max() + 1) if len(rows) else range(0)
