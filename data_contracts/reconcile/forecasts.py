"""The facts of the planner's forecast: those of families, and the remarks beside them."""

import pandas as pd

from data_contracts.tables import OF_A_FAMILY
from mpdr_core.arrays import Dated
from mpdr_core.plant.items import Items


def without_stale_remarks(facts: pd.DataFrame) -> pd.DataFrame:
    """A remark goes with its figure, when a later file has given another."""
    is_figure, cell = facts["field"] == "quantity", [facts["month"], facts["item"]]
    return facts[facts["file"] == facts["file"].where(is_figure).groupby(cell).transform("last")]


def family_of(names: pd.Series, items: Items) -> pd.Series:
    """The family that each means, if it is no item's."""
    return (
        names.astype(object)
        .mask(names.isin(items.names))
        .map({mark + name: name for name in items.members for mark in ("", OF_A_FAMILY)})
    )


def by_family(figures: pd.DataFrame, items: Items) -> dict[str, Dated]:
    """From rows with a month, an item and a value. A family that the items lack is left out."""
    found = {}
    for family, rows in figures.groupby(family_of(figures["item"], items)):
        months = range(rows["month"].min(), rows["month"].max() + 1)
        values = rows.groupby("month")["value"].last().reindex(months)
        found[str(family)] = Dated(months.start, values.to_numpy(float))
    return found
