"""Whatever is built was set up for, in its least lot or more unless it was decided already."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.decision import Decisions
from mpdr_core.review.contract.published import Clause, Published, at_most


class Setups(Clause):
    def applies(self, plan: Published) -> bool:
        return plan.settings.plan.setups

    def terms(self, plan: Published, decided: Decisions) -> dict[str, Floats]:
        crews, machines = plan.setup_load(_is_built(plan))
        return {"hours": crews, "machine_hours": machines}

    def limits(self, plan: Published) -> Iterator[bool]:
        is_free = _is_built(plan) * np.isnan(plan.fixed_production)
        yield at_most(plan.of_items("min_lot") * is_free, plan.units["production"], plan.busiest)

    def costs(self, plan: Published) -> dict[str, Floats]:
        return {"setups": np.nan_to_num(plan.of_items("setup_cost")) * _is_built(plan)}


def _is_built(plan: Published) -> Floats:
    return (plan.units["production"] > 1e-6).astype(float)
