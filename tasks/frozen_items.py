"""What freezing costs: units that nobody will buy, and demand that goes unmet."""

from collections.abc import Iterator

import numpy as np

from data_contracts.findings import Finding, warning
from mpdr_core.model.plan import Plan
from mpdr_core.months import label
from mpdr_core.wording import AT_A_TERMINAL, argument, counted
from mpdr_report.notices import FROZEN_ITEM

NOTABLE = 0.05
"""Of the month's demand."""
MOST_NAMED = 3


def frozen_items(plan: Plan) -> Iterator[Finding]:
    """The largest of each kind. One that offers to unfreeze begins with the item, in quotes."""
    problem, situation, items = plan.problem, plan.problem.situation, plan.problem.items
    is_frozen = ~np.isnan(situation.committed("production", problem.months))
    frozen = (plan.production + plan.subcontracted) * is_frozen
    unsold = plan.closing_stock[:, -1] - problem.most_final_stock
    unsold = np.minimum(unsold, frozen.sum(axis=1)).clip(0)
    for row in _largest(unsold):
        yield _offer(
            items.names[row],
            f"is last sold in {label(int(items.ends[row]))}, but the frozen months still "
            f"build or buy {counted(round(unsold[row]), 'unit')} that nobody will buy",
        )
    short = (-plan.closing_stock).clip(0) + plan.lost
    is_kept = ~np.isnan(situation.in_force.headcount.over(plan.months[0], problem.months))
    is_kept[situation.frozen_months :] = False
    short = np.where(is_kept & (short >= NOTABLE * plan.demand), short, 0)
    for row in _largest(short.max(axis=1))[:MOST_NAMED]:
        name, when = items.names[row], short[row] > 0
        what = (
            f"short by up to {counted(round(short[row].max()), 'unit')} in {situation.when(when)}"
        )
        if is_frozen[row, when].any():
            yield _offer(name, f"falls {what}, while its production is frozen")
        else:
            detail = (
                f'The frozen months, which keep the people as planned, leave "{name}" '
                f"{what}. A what-if can let them change."
            )
            yield warning("plan", FROZEN_ITEM, detail)
    if (more := len(_largest(short.max(axis=1))) - MOST_NAMED) > 0:
        detail = f"The frozen months leave {counted(more, 'more item')} short."
        yield warning("plan", FROZEN_ITEM, detail)


def _largest(units: np.ndarray) -> list[int]:
    return [row for row in np.argsort(-units, kind="stable") if units[row] >= 1]


def _offer(item: str, what: str) -> Finding:
    command = f'mpdr shock --unfreeze --item={argument(item)} --reason "say why"'
    detail = f'"{item}" {what}. You can unfreeze this item.{AT_A_TERMINAL}{command}'
    return warning("plan", FROZEN_ITEM, detail)
