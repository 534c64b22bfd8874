"""Among files that add up, one that repeats another or is the total of the others."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.sources.versions import CELL
from data_contracts.tables import Table
from mpdr_core.months import spans

PARTS_DIFFER = "parts differ"


def repeated_files(table: Table, rows: pd.DataFrame) -> list[Finding]:
    """Of the rows in force, in the months that a new file has."""
    rows = rows[rows["month"].isin(rows["month"][rows["new"]].unique())]
    if rows["file"].nunique() < 2:
        return []
    is_by_day = rows["day"].all() or rows["field"].isin(table.levels).all()
    keys = [*CELL, "day"] if is_by_day else CELL
    by_file = rows.pivot_table("value", keys, "file", "sum").replace(0, np.nan)
    for ours, theirs in _rivals(by_file):
        if months := _agreeing(ours, theirs):
            detail = (
                f"Files that add up would count {spans(months)} twice: most figures of "
                f"{ours.name} are those of {theirs.name}. Set aside or withdraw the one that is no "
                "part of the whole."
            )
            return [warning(table.name, PARTS_DIFFER, detail)]
    return []


def _rivals(by_file: pd.DataFrame) -> Iterator[tuple[pd.Series, pd.Series]]:
    """Each file with each that shares a figure's place, and with their sum, both ways round."""
    for name in by_file.columns:
        ours = by_file[name]
        others = by_file[ours.notna()].dropna(axis=1, how="all").columns.difference([name])
        yield from ((ours, by_file[other]) for other in others)
        if len(others) > 1:
            together = by_file[others].sum(axis=1, min_count=1).rename("the other files together")
            yield from ((ours, together), (together, ours))


def _agreeing(ours: pd.Series, theirs: pd.Series) -> list[int]:
    """Where most of our figures are theirs too. A single one may be so by chance."""
    shared = theirs.dropna().index.unique("month")
    is_same = ((ours - theirs).abs() < 1e-6)[ours.notna() & ours.index.isin(shared, "month")]
    by_month = is_same.groupby("month").agg(["mean", "sum"])
    is_mostly = is_same.sum() > 1 and is_same.mean() > 0.5
    return list(by_month.index[(by_month["mean"] > 0.5) & ((by_month["sum"] > 1) | is_mostly)])
