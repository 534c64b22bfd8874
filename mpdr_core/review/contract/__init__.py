"""What every plan must satisfy before it is stored.

The published rows are held to the settings and the records, by formulas of this folder's own. It
shares no code with the planner on purpose: a fault there must not be able to hide itself here.
"""

import numpy as np

from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.plan import PlanRows
from mpdr_core.plant.situation import Situation
from mpdr_core.review.contract import balances, limits
from mpdr_core.review.contract.costs import cost_is_right
from mpdr_core.review.contract.published import Published


class BrokenPlan(Exception):
    """A fault in the planner, not in the input. The plan is not stored."""


def check_plan(
    rows: PlanRows, situation: Situation, outlook: Outlook, lower_bound: float
) -> tuple[str, ...]:
    """The promises that the plan keeps; raises if it misses any."""
    plan = Published(rows, situation, outlook)
    people, units = plan.crews, plan.units
    counts = [people[name] for name in ("headcount", "hires", "layoffs")]
    counts += [units[name] for name in ("production", "subcontracted", "lost", "demand")]
    figures = [*plan.totals.values(), *counts, *units.values(), rows.costs["amount"]]
    promises = {
        "every figure is finite": all(np.isfinite(values).all() for values in figures),
        "no count is negative": all((values >= 0).all() for values in (*counts, people["leavers"])),
        "people balance": balances.of_people(plan),
        "stock balances": balances.of_stock(plan),
        "hours add up": balances.of_hours(plan),
        "every limit is kept": limits.are_kept(plan),
        "the cost is that of the published figures": cost_is_right(plan),
        "the cost is not below its bound": rows.total_cost >= lower_bound - 1e-7 * abs(lower_bound),
    }
    if situation.plant.settings.plan.whole_numbers:
        promises["people and units are whole"] = all((v == v.round()).all() for v in counts)
    if missed := [promise for promise, kept in promises.items() if not kept]:
        raise BrokenPlan(f"The plan failed its own check that {'; and that '.join(missed)}.")
    return tuple(promises)
