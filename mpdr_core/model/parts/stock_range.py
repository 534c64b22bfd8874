"""The range that each item's stock must stay in: in units, and in months of coming demand."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpdr_core.arrays import ItemMonths
from mpdr_core.model.parts.part import Part
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.terms import Terms


class StockRange(Part):
    def applies(self, plant: Plant) -> bool:
        return plant.uses("min_stock", "max_stock", "min_cover", "max_cover")

    def limits(self, problem: Problem) -> Iterator[Limit]:
        """Stock that is too high already can only be sold off."""
        near = 1e-5 + problem.whole * 0.999 / problem.item_scale
        for name, units in stock_range(problem.terms, problem.outlook.demand).items():
            limit = Limit(name, "closing_stock", unit="units", size=problem.item_scale, near=near)
            if np.isnan(units).all():
                continue
            if name.startswith("min"):
                yield replace(limit, low=units, lower=f"One unit below {name}")
            else:
                limit = replace(limit, high=units, higher=f"One unit above {name}")
                yield limit.eased(high=problem.inherited_stock)


def stock_range(terms: Terms, demand: ItemMonths) -> dict[str, ItemMonths]:
    """Each limit in units. No stock is asked for before a launch, or from a last month on."""
    items, months = terms.plant.items, terms.first_month + np.arange(terms.months)
    off_sale = (months < items.first_month[:, None]) | (months >= items.ends[:, None])
    least, demand = terms.of_items("min_stock"), terms.plant.bill.exploded(demand)
    return {
        "min_stock": np.where(off_sale, np.minimum(least, 0), least),
        "max_stock": terms.of_items("max_stock"),
        "min_cover": _covering(terms.of_items("min_cover"), demand),
        "max_cover": _covering(terms.of_items("max_cover"), demand),
    }


def _covering(cover: ItemMonths, demand: ItemMonths) -> ItemMonths:
    """The demand of so many months after each. Beyond the forecast, its last month repeats."""
    units, months = np.where(np.isnan(cover), np.nan, 0), np.arange(cover.shape[1])
    for ahead in range(int(np.ceil(np.nan_to_num(cover).max()))):
        later = np.minimum(months + 1 + ahead, demand.shape[1] - 1)
        units += np.clip(cover - ahead, 0, 1) * demand[:, later]
    return units
