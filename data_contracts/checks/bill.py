"""Where a plan would build or order other than the planner may think, for all its bill is sound."""

from collections.abc import Iterator

import numpy as np

from data_contracts.findings import Finding, warning
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import listed


def doubts_about_the_bill(plant: Plant, actuals: Actuals) -> Iterator[Finding]:
    bill, items, horizon = plant.bill, plant.items, plant.settings.plan.horizon
    names, has_lines = np.array(items.names), np.isin(np.arange(len(items)), bill.parent)
    is_alike = [
        any(has_lines[items.row[other]] for other in others if other in items.row)
        for others in zip(items.like, items.replaces, strict=True)
    ]
    ends = np.nan_to_num(items.ends, nan=np.inf) < actuals.as_of + horizon
    goes_on = bill.used((~ends[:, None]).astype(float))[:, 0] > 0
    changed = {key[1] for x in plant.settings.changes for key in x.figures if key[0] == "materials"}
    for codes, words in (
        (
            np.array(sorted(changed.difference(bill.materials.names))),
            "A dated change names {}, which is no material of the bill, so it has no effect.",
        ),
        (
            names[is_alike & ~has_lines],
            "{} has no lines in the bill, though the item that it follows has. So it takes no "
            "materials, and none are ordered for it.",
        ),
        (
            names[ends & goes_on],
            "{} is dropped or replaced, but the bill still has it, so it goes on being built for "
            "the items above it.",
        ),
        (
            np.array(bill.materials.names)[bill.materials.lead[:, 0] > horizon - 1],
            f"The lead time of {{}} reaches beyond the plan's {horizon} months, so what must be "
            "ordered now is not all listed. Plan further ahead, or order it by hand.",
        ),
    ):
        if len(codes):
            yield warning("bom", "covers the plan", words.format(listed(codes)))
