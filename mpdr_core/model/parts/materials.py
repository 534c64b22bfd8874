"""Materials: what is built takes components from stock, and materials as far as they can be had."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import ItemMonths, running_total
from mpdr_core.model.expression import combined
from mpdr_core.model.parts.part import Balances, Part, Quantities
from mpdr_core.model.problem import MATERIAL_USE, TOLERANCE, Limit, Problem
from mpdr_core.months import label
from mpdr_core.plant.items import Plant
from mpdr_core.wording import figure, listed


class Materials(Part):
    def applies(self, plant: Plant) -> bool:
        return bool(plant.bill)

    def balances(self, problem: Problem, q: Quantities) -> Balances:
        return {"stock": -combined(problem.plant.bill.made, q["production"])}

    def quantities(self, problem: Problem, q: Quantities) -> None:
        q.define(MATERIAL_USE, combined(problem.plant.bill.bought, running_total(q["production"])))

    def limits(self, problem: Problem) -> Iterator[Limit]:
        yield Limit(
            "components",
            "closing_stock",
            low=np.where(problem.plant.is_component[:, None], 0, np.nan),
            unit="units",
            size=problem.item_scale,
            near=-np.inf,
            at_worst=owed_at_worst(problem),
        )
        yield Limit(
            "materials",
            MATERIAL_USE,
            high=problem.material_supply.most,
            unit="units",
            size=(problem.plant.bill.bought @ problem.item_scale).clip(1e-6),
            near=-np.inf,
            higher="One more unit of supply",
            is_cumulative=True,
        )

    def notes(self, problem: Problem, q: Quantities) -> Iterator[str]:
        supply, as_of = problem.material_supply, label(problem.first_month - 1)
        names = np.array(problem.plant.bill.materials.names)
        for rows, words in (
            (
                np.isnan(supply.on_hand),
                "Stock of {} has never been counted, so it limits nothing, and all that is needed "
                "of it is listed to order.",
            ),
            (supply.is_used_up, f"The count of {as_of} lacks {{}}, so that is taken as used up."),
            (
                supply.is_rolled_on,
                f"Stock of {{}} has no count for {as_of}, so it is rolled on from the last one, by "
                "what was built and the purchase orders that fell due. One that was postponed "
                "counts twice, so count it.",
            ),
            (supply.overdue > 0, "Overdue orders of {} are taken to arrive in the first month."),
        ):
            if rows.any():
                yield words.format(listed(names[rows]))
        for name, units in supply.delayed.items():
            yield (
                f'Open orders for {figure(units)} of "{name}" are planned later than their dates '
                "say. An order that the export moves into that change's months is put off again."
                if units
                else f'"{name}" is said to be late, but none of its open orders is due then.'
            )
        owed = np.column_stack([-problem.opening_stock, -q["closing_stock"]]).clip(0)
        taken_back = np.diff(owed) - problem.demand.clip(0) > TOLERANCE * problem.item_scale
        if (rows := taken_back.any(axis=1)).any():
            yield (
                f"Stock of {listed(np.array(problem.items.names)[rows])} is shown as shipped, but "
                "must be held back for the items that it goes into. So it is short for longer."
            )


def owed_at_worst(problem: Problem) -> ItemMonths:
    """A component's own customers can wait, but no more of it can be used than there is."""
    return np.asarray(problem.opening_stock.clip(max=0)[:, None] - problem.demand.cumsum(axis=1))
