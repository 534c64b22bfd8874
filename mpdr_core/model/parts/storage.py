"""Storage: the space that stock takes. A backlog frees none."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.model.expression import positive_part
from mpdr_core.model.parts.part import Part, Quantities
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant


class Storage(Part):
    def applies(self, plant: Plant) -> bool:
        return plant.settings.storage is not None

    def quantities(self, problem: Problem, q: Quantities) -> None:
        space = np.nan_to_num(problem.items.space)
        q.define("stored", space @ positive_part(q["closing_stock"]))

    def limits(self, problem: Problem) -> Iterator[Limit]:
        """Where what is there already overfills the store, it holds as little as it can."""
        space, room = np.nan_to_num(problem.items.space), problem.terms.space
        low, inherited = problem.range_of("closing_stock")[0], problem.inherited_stock
        added = np.maximum.accumulate((low - inherited).clip(0), axis=1)
        least = space @ (inherited + problem.in_whole_steps(added)).clip(0)
        low = np.maximum(low, 0)
        is_inherited = (space @ np.maximum(inherited, low) > room) & (space @ low <= room)
        size = max(room.max(), space.max(), 1e-9)
        yield Limit(
            "storage.space",
            "stored",
            high=room,
            unit="of space",
            size=size,
            near=min(space.max() / size, 0.02) * problem.whole + 1e-5,
            higher="One more unit of storage space",
        ).eased(high=np.where(is_inherited, least, -np.inf))
