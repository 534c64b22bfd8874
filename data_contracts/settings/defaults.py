"""Figures for the item list's blank cells: derived from others, the family's, or the defaults."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from mpdr_core.plant.changes import ItemTerms, Positive
from mpdr_core.plant.items import rivals_of
from mpdr_core.plant.section import Amount, Number, Share

INGREDIENTS = ("handling_cost", "margin", "competition")
SOURCES = ("from_family", "from_defaults")


class ItemDefaults(ItemTerms):
    hours_per_unit: Amount | None = Field(default=None, description="Hours for a unit")
    cumulative_units: Positive | None = None
    final_stock: Number | None = None
    space: Amount | None = Field(default=None, description="Space for a unit in the store")
    batch: Annotated[int, Field(ge=1, le=10**12)] | None = None
    handling_cost: Amount | None = None
    margin: Amount | None = None
    competition: Share | None = None


def filled_in(
    frame: pd.DataFrame,
    families: Mapping[str, ItemDefaults],
    defaults: ItemDefaults,
    capital_rate: float,
) -> pd.DataFrame:
    """An item's own figures win, then its family's. SOURCES name what each of the two gave."""
    names = list(ItemDefaults.model_fields)
    by_family = pd.DataFrame({name: each.model_dump() for name, each in families.items()}, names)
    levels = [
        frame.reindex(columns=names).astype(float),
        by_family.T.reindex(frame["family"]).set_axis(frame.index).astype(float),
        pd.DataFrame(defaults.model_dump(), frame.index, dtype=float),
    ]
    anywhere = levels[0].fillna(levels[1]).fillna(levels[2])
    filled, *fallbacks = (_with_derived_costs(each, anywhere, capital_rate) for each in levels)
    sources = {}
    for source, level in zip(SOURCES, fallbacks, strict=True):
        blank = pd.DataFrame({n: filled[list(rivals_of(n))].isna().all(axis=1) for n in names})
        taken = (blank & level.notna()).assign(**dict.fromkeys(INGREDIENTS, False))
        filled = filled.mask(taken, level)
        sources[source] = [" ".join(np.compress(row, names)) for row in taken.to_numpy()]
    return frame.assign(**dict(filled.items()), **sources)


def _with_derived_costs(own: pd.DataFrame, anywhere: pd.DataFrame, rate: float) -> pd.DataFrame:
    """The paper's Tables 1 and 2."""
    holding = rate * own["unit_cost"] + anywhere["handling_cost"].fillna(0)
    backorder = own["margin"] * (0.03 + 0.12 * anywhere["competition"])
    backorder = backorder.where(own["service_level"].isna())
    return own.fillna({"holding_cost": holding, "backorder_cost": backorder})


def as_given(frame: pd.DataFrame) -> pd.DataFrame:
    """A stored item list, blank again where it was filled in."""
    taken = (frame["from_family"] + " " + frame["from_defaults"]).str.split()
    blanked = {n: frame[n].mask([n in names for names in taken]) for n in set().union(*taken)}
    return frame.assign(**blanked)
