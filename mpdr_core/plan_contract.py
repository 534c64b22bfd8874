"""What every plan must satisfy before it is stored, checked on the published figures alone."""

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.costs import monthly_costs, total
from mpdr_core.limits import broken
from mpdr_core.planner import Solution


class BrokenPlan(Exception):
    """A fault in the planner, not in the input. The plan is not stored."""


def check_plan(solution: Solution, whole: bool) -> tuple[str, ...]:
    """The promises that the plan keeps; raises if it misses any."""
    plan, problem = solution.plan, solution.problem
    counts = (
        plan.headcount,
        plan.hires,
        plan.layoffs,
        plan.production,
        plan.subcontracted,
        plan.demand,
    )
    figures = (*counts, plan.leavers, plan.closing_stock, *plan.costs.values())
    people = plan.opening_headcount + np.cumsum(plan.hires - plan.layoffs - plan.leavers)
    supply = plan.production + plan.subcontracted
    stock = plan.opening_stock[:, None] + np.cumsum(supply - plan.demand, axis=1)
    cost = total(monthly_costs(problem, plan.decisions))
    promises = {
        "every figure is finite": all(np.isfinite(values).all() for values in figures),
        "no count is negative": all((values >= 0).all() for values in (*counts, plan.leavers)),
        "people balance": _equal(people, plan.headcount),
        "stock balances": _equal(stock, plan.closing_stock),
        "every limit is kept": not broken(problem, plan.decisions),
        "the cost is that of the published figures": _equal(cost, plan.total_cost),
        "the cost is not below its bound": cost >= solution.lower_bound - 1e-7 * abs(cost),
    }
    if whole:
        promises["people and units are whole"] = all((v == v.round()).all() for v in counts)
    if missed := [promise for promise, kept in promises.items() if not kept]:
        raise BrokenPlan(f"The plan failed its own check that {'; and that '.join(missed)}.")
    return tuple(promises)


def _equal(left: Floats | float, right: Floats | float) -> bool:
    return np.allclose(left, right, rtol=1e-9, atol=1e-6)
