"""Materials that hold the plan back."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Flags
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import MATERIAL_USE, TOLERANCE
from mpdr_core.months import in_words
from mpdr_core.review.attention.concern import NOTICEABLE, Concern, worth_sold
from mpdr_core.wording import listed, money


def lacking_materials(plan: Plan, row: int) -> Flags:
    """For each material and month, whether too little is left of it for one more of that item."""
    problem, bill = plan.problem, plan.problem.plant.bill
    if not bill:
        return np.zeros((0, problem.months), bool)
    one = (np.arange(len(problem.items)) == row) * np.where(problem.whole, problem.step[row, 0], 1)
    takes = (bill.bought @ bill.exploded(one))[:, None]
    left = problem.material_supply.most - plan.figures[MATERIAL_USE]
    return np.asarray((takes > 0) & (left < takes * (1 - TOLERANCE)))


def scarce_materials(plan: Plan) -> Iterator[Concern]:
    """Each is worth the shortages that it causes, or else what a month's use more would save."""
    problem, names = plan.problem, plan.problem.plant.bill.materials.names
    if not names:
        return
    owed, worth = (-plan.closing_stock).clip(0), worth_sold(problem)
    is_short = owed + plan.lost >= NOTICEABLE
    is_out, caused = np.zeros((len(names), problem.months), bool), np.zeros(len(names))
    held_back: dict[int, list[str]] = {}
    for row in np.flatnonzero(is_short.any(axis=1)).tolist():
        months = lacking_materials(plan, row) & is_short[row]
        is_out |= months
        caused += ((owed[row] * months).max(axis=1) + months @ plan.lost[row]) * worth[row]
        for material in np.flatnonzero(months.any(axis=1)).tolist():
            held_back.setdefault(material, []).append(problem.items.names[row])
    prices = {each.item: each for each in reversed(plan.prices) if each.name == "materials"}
    monthly = plan.figures[MATERIAL_USE][:, -1] / problem.months
    for row, name in enumerate(names):
        price = prices.get(name)
        if not (row in held_back or (price and price.matters)):
            continue
        months = (problem.first_month + np.flatnonzero(is_out[row])).tolist()
        months = months or [each.month for each in plan.prices if each is price]
        detail = f'"{name}" runs out in {in_words(months)}, and no more can be had in time.'
        if row in held_back:
            detail += f" That leaves {listed(held_back[row], 3)} short."
        if price:
            saving = money(price.saving, problem.settings.currency)
            detail += f" One more unit by {in_words([price.month])} would save {saving}."
        value = caused[row] or (price.saving * monthly[row] if price else 0)
        yield Concern("material", name, months[0], float(monthly[row]), float(value), detail)
